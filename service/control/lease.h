/* SPDX-License-Identifier: GPL-2.0 */
/* Reads a shaper's counters, and leases it a rate, by the module's generic netlink. */
#ifndef SERVICE_LEASE_H
#define SERVICE_LEASE_H

#include <ared/fixed.h>

#include "netlink/netlink.h"
#include "site.h"

struct module {
	struct mnl_socket *socket;
	int family;
};

struct counters {
	u64 bytes;		/* that have crossed the line */
	u64 drops;
	u64 rate;		/* that holds without a lease */
	u32 waiting;		/* packets */
};

struct lease {
	u64 rate, usual;	/* bytes a second: now, and once the lease has run out */
	u32 queue;		/* microseconds */
	u32 basis, flows;
	u32 probe;		/* enum tc_ared_probe */
	bool idle;		/* it starts to run when a packet next leaves */
};

/* These return false, with errno set, if they cannot. */
bool open_module(struct module *m);
void close_module(struct module *m);

/* With no more than the shaper's name; see new_message(). */
struct nlmsghdr *shaper_message(const struct module *m, u8 command, const struct shaper *shaper);

/* Of all queues together. A device that is down has no shaper. */
bool read_shaper(const struct module *m, const struct shaper *shaper, struct counters *counters);
bool send_lease(const struct module *m, const struct shaper *shaper, const struct lease *lease);

#endif
