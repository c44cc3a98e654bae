/* SPDX-License-Identifier: GPL-2.0 */
/* What the files of sch_ared share. */
#ifndef _ARED_H
#define _ARED_H

#include <ared/compat.h>

#include "ared_law.h"

/* All of it is guarded by the root qdisc's lock. */
struct ared_sched_data {
	struct Qdisc *child;	/* NULL: packets wait in the qdisc's own list */
	u32 listed;		/* bytes in that list */
	struct ared_law law;
	struct tc_ared_xstats stats;
};

/* The bytes that the law sees. sch->qstats.backlog will not do: a driver's requeue
 * adds a GSO packet's whole length for each of its segments, and some children
 * swap one packet for another without telling their parents.
 */
static inline u32 ared_backlog(const struct ared_sched_data *q)
{
	if (!q->child)
		return q->listed;
	return q->child->q.qlen ? q->child->qstats.backlog : 0;
}

/* ared_netlink.c */
int ared_parse(struct nlattr *opt, struct ared_config *config, bool *restart,
	       struct netlink_ext_ack *extack);
int ared_dump(struct Qdisc *sch, struct sk_buff *skb);
int ared_dump_stats(struct Qdisc *sch, struct gnet_dump *d);

/* ared_packet.c */
void ared_packet_init(void);
bool ared_mark(struct sk_buff *skb);
bool ared_is_handshake(const struct sk_buff *skb);

#endif /* _ARED_H */
