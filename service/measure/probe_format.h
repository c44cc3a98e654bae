/* SPDX-License-Identifier: GPL-2.0 */
/* Whom the probes go to, and what they look like. */
#ifndef SERVICE_PROBE_FORMAT_H
#define SERVICE_PROBE_FORMAT_H

#include "address.h"

/* A probe is an echo request of so many bytes, with its IP header: some modems send packets
 * of up to 128 ahead of the queue. Its payload repeats one word, the cookie, since a NAT may
 * change its id.
 */
#define PROBE_BYTES	136
#define PROBE_TTL	64
#define PROBE_HOSTS	4

/* The setting. With no hosts, and not off, the line's own first hops are probed. */
struct probe_setting {
	bool off;
	unsigned int count;
	struct in6_addr hosts[PROBE_HOSTS];
};

#endif
