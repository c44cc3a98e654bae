/* SPDX-License-Identifier: GPL-2.0 */
/* Sends the probes. It reads nothing: the sampler sees their answers. */
#ifndef SERVICE_PROBE_H
#define SERVICE_PROBE_H

#include "nexthop.h"
#include "probe_format.h"

/* One that is all zeros is closed. */
struct probe {
	bool open;
	u32 cookie;		/* its lower half is also the echo's id */
	u16 sequence;		/* of the last one that was sent */
	struct probe_family {
		int fd;		/* -1 if the kernel lacks the family */
		struct nexthops hops;
	} ipv4, ipv6;
};

/* These return false, with errno set, if they cannot. */
bool probe_open(struct probe *p, int device, u32 cookie);
/* ENETUNREACH: no route by the device, in any table. EADDRNOTAVAIL: no address to send from.
 * EPERM: the firewall forbids it. EAGAIN: too many earlier ones have yet to leave.
 */
bool probe_send(struct probe *p, const struct in6_addr *to, u8 ttl);
void probe_close(struct probe *p);

#endif
