/* SPDX-License-Identifier: GPL-2.0 */
/* How to reach a host by one device, whichever table has the route and whatever rule picks it. */
#ifndef SERVICE_NEXTHOP_H
#define SERVICE_NEXTHOP_H

#include "address.h"
#include "clock.h"

/* Of more routes than these, the widest are kept. */
#define NEXTHOPS_MAX	32

struct route_prefix {
	struct in6_addr address;
	unsigned int bits;		/* of all 128 */
};

/* An address that the route does not give is all zeros. */
struct nexthop {
	struct route_prefix to, from;
	struct in6_addr gateway, source;
	u32 table, metric;
	u32 mark;			/* that picks its table, or 0 */
	int source_rank;
};

/* One family's routes by a device. */
struct nexthops {
	int family, device;
	struct mnl_socket *changes;
	bool is_stale;
	s64 read_after;
	int error;			/* of the last reading */
	unsigned int count;
	struct nexthop of[NEXTHOPS_MAX];
};

/* False, with errno set, if it cannot. Closing takes one that is all zeros too. */
bool nexthops_open(struct nexthops *hops, int family, int device);
void nexthops_close(struct nexthops *hops);

/* It may be a few seconds out of date. NULL, with errno set, if there is none. */
const struct nexthop *find_nexthop(struct nexthops *hops, const struct in6_addr *to);

#endif
