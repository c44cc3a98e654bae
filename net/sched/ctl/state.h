/* SPDX-License-Identifier: GPL-2.0 */
/* The qdisc's private area. */
#ifndef _ARED_STATE_H
#define _ARED_STATE_H

#include <ared/compat.h>

#include "../classify/tables.h"
#include "../shaper/shaper.h"

/* A drop that RED did not pick. */
#define ARED_OVERFLOW	ARED_UNPICKED

/* In wire packets; see struct tc_ared_xstats. */
struct ared_counters {
	u64 early_marks, forced_marks, l4s_marks;
	u64 early_drops, forced_drops, overflow_drops, ack_drops;
	u64 spared;
	u32 maxpacket;
};

/* What a change has said of the line; see TC_ARED_LEASE_MS. */
struct ared_lease {
	u64 rate;
	u64 ends;	/* ns; 0 until a packet leaves, for one that was given to an idle line */
	u32 queue, basis, flows, probe;
};

#define ARED_LEASE_NS	((u64)TC_ARED_LEASE_MS * NSEC_PER_MSEC)

static inline bool ared_lease_is_idle(const struct ared_lease *lease)
{
	return lease->rate && !lease->ends;
}

static inline bool ared_lease_holds(const struct ared_lease *lease, u64 now)
{
	return now < lease->ends || ared_lease_is_idle(lease);
}

/* What a netlink message asks for. */
struct ared_request {
	struct ared_config config;
	struct ared_lease lease;
	bool restart;		/* max_p is to start afresh */
	bool rated;		/* it gives a rate, or a lease */
};

/* Packets that do not cross the line have a queue of their own: an inner ared with no rate, which
 * is empty unless the device is the bottleneck. They are in the outer qdisc's qlen and backlog, and
 * in nothing that its law or its shaper sees.
 */
struct ared_exempt {
	u32 qlen;
	s32 lead;		/* over the line's, in bytes; below 0 it is their turn */
	struct ared_prefixes *prefixes;
	struct Qdisc *queue;	/* from the first prefix on */
	u64 packets, bytes;	/* sent */
};

/* The line's packets wait in a child, or else in the qdisc's own list and, after those, in
 * their flows' queues. Under flows the list holds only what was peeked at, or was
 * queued before a change. All of it is guarded by the root qdisc's lock.
 */
struct ared_sched_data {
	struct Qdisc *child;
	struct ared_flows *flows;	/* under flows, and under a child that suspends it */
	u32 held;			/* bytes in the list and the flows; void under a child */
	u64 memory_used;		/* by those packets */
	struct tcf_proto __rcu *filters;
	struct ared_exempt exempt;
	struct tcf_block *block;
	struct ared_law law;
	struct ared_counters counters;
	struct ared_shaper shaper;
	struct ared_lease lease;

	/* Under RTNL alone. */
	struct ared_mq_group *mq_group;
	struct list_head member;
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

/* Whether any packet is queued that is not exempt. */
static inline bool ared_line_waits(struct Qdisc *sch)
{
	const struct ared_sched_data *q = qdisc_priv(sch);

	return sch->q.qlen != q->exempt.qlen;
}

/* The inner qdisc has no parent to tell of its losses. Its counts are copied instead. */
static inline void ared_exempt_recount(struct Qdisc *sch, u32 old_backlog)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_exempt *e = &q->exempt;

	WRITE_ONCE(sch->q.qlen, sch->q.qlen - e->qlen + e->queue->q.qlen);
	e->qlen = e->queue->q.qlen;
	qstats_backlog_sub(sch, old_backlog);
	qstats_backlog_add(sch, e->queue->qstats.backlog);
}

static inline u64 ared_drops(const struct ared_counters *c)
{
	return c->early_drops + c->forced_drops + c->overflow_drops;
}

/* An empty queue takes any one packet. */
static inline bool ared_has_memory(const struct ared_sched_data *q, const struct sk_buff *skb)
{
	return likely(q->memory_used + skb->truesize <= q->law.config.memlimit) || !q->memory_used;
}

/* These two count a packet in and out of the qdisc's own queues, but for qlen. */
static inline void ared_hold(struct Qdisc *sch, const struct sk_buff *skb)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 len = qdisc_pkt_len(skb);

	q->memory_used += skb->truesize;
	q->held += len;
	qstats_backlog_add(sch, len);
}

static inline void ared_release(struct Qdisc *sch, const struct sk_buff *skb)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 len = qdisc_pkt_len(skb);

	q->memory_used -= skb->truesize;
	q->held -= len;
	qstats_backlog_sub(sch, len);
}

/* Appends a packet that is already counted to the qdisc's own list. */
static inline void ared_list_again(struct Qdisc *sch, struct sk_buff *skb)
{
	qdisc_qlen_dec(sch);
	__qdisc_enqueue_tail(skb, &sch->q);
}

#endif /* _ARED_STATE_H */
