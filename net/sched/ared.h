/* SPDX-License-Identifier: GPL-2.0 */
/* What the files of sch_ared share. */
#ifndef _ARED_H
#define _ARED_H

#include <ared/compat.h>

#include "ared_law.h"
#include "ared_shaper.h"

/* A drop that RED did not pick. */
#define ARED_OVERFLOW	ARED_UNPICKED

/* Packets wait in a child, or else in the qdisc's own list and, after those, in
 * the table. Under flows the list holds only what was peeked at, or was queued
 * before a change. All of it is guarded by the root qdisc's lock.
 */
struct ared_sched_data {
	struct Qdisc *child;
	u32 held;			/* bytes in the list and the table; void under a child */
	struct ared_law law;
	struct ared_table *table;	/* under flows, and under a child that suspends it */
	struct tc_ared_xstats stats;
	struct ared_shaper shaper;
};

/* The bytes that the law sees. sch->qstats.backlog will not do: a driver's requeue
 * adds a GSO packet's whole length for each of its segments, and some children
 * swap one packet for another without telling their parents.
 */
static inline u32 ared_backlog(const struct ared_sched_data *q)
{
	if (!q->child)
		return q->held;
	return q->child->q.qlen ? q->child->qstats.backlog : 0;
}

/* Appends a packet that is already counted to the qdisc's own list. */
static inline void ared_list_again(struct Qdisc *sch, struct sk_buff *skb)
{
	qdisc_qlen_dec(sch);
	__qdisc_enqueue_tail(skb, &sch->q);
}

static inline u32 ared_clock_us(void)
{
	return div_u64(ktime_get_ns(), NSEC_PER_USEC);
}

/* ared_queue.c */
int ared_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free);
struct sk_buff *ared_dequeue(struct Qdisc *sch);
struct sk_buff *ared_peek(struct Qdisc *sch);
int ared_drop(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
	      enum ared_pick cause);
void ared_count_mark(struct Qdisc *sch, const struct sk_buff *skb, enum ared_pick cause);
void ared_report_max_p(struct Qdisc *sch, u32 old);

/* ared_flows.c */
int ared_flows_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free);
struct sk_buff *ared_flows_next(struct Qdisc *sch);
void ared_flows_flush(struct Qdisc *sch);

/* ared_netlink.c */
int ared_parse(struct nlattr *opt, struct ared_config *config, bool *restart,
	       struct netlink_ext_ack *extack);
int ared_dump(struct Qdisc *sch, struct sk_buff *skb);
int ared_dump_stats(struct Qdisc *sch, struct gnet_dump *d);

/* ared_packet.c */
bool ared_mark(struct sk_buff *skb);
bool ared_is_handshake(const struct sk_buff *skb);
u32 ared_flow_hash(const struct sk_buff *skb);
void ared_packet_init(void);

#endif /* _ARED_H */
