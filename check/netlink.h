/* SPDX-License-Identifier: GPL-2.0 */
/* What the kernel says of this network namespace. Asked directly, so that the
 * answers do not depend on tc finding its plugin.
 */
#ifndef CHECK_NETLINK_H
#define CHECK_NETLINK_H

#include <stdbool.h>
#include <stddef.h>
#include <net/if.h>
#include <linux/pkt_sched_ared.h>

struct qdisc {
	int ifindex;
	char kind[IF_NAMESIZE];
	__u32 handle, parent;
	__u64 bytes, packets;		/* sent */
	__u32 backlog;			/* bytes */

	/* For ared alone; 0 where the module does not send them. */
	char dev[IF_NAMESIZE];
	char name[12];			/* its handle; without one, its parent */
	__u32 limit, min, max;
	bool ecn;
	bool has_xstats;
	struct tc_ared_xstats xstats;
};

struct qdiscs {
	struct qdisc *all;		/* the caller's to free */
	size_t count;
};

#define for_each_qdisc(q, list) \
	for (const struct qdisc *(q) = (list)->all; (q) < (list)->all + (list)->count; (q)++)

/* Of one device, or of all if ifindex is 0. */
struct qdiscs get_qdiscs(int ifindex);
bool is_ared(const struct qdisc *q);

/* "root", or "parent 1:2", as tc takes it. */
#define PLACE_SIZE	24
const char *qdisc_place(const struct qdisc *q, char place[PLACE_SIZE]);

/* "veth", "loopback" and so on; empty for hardware. */
const char *link_kind(int ifindex);

bool some_route_asks_for_ecn(void);

#endif
