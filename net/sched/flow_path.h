/* SPDX-License-Identifier: GPL-2.0 */
/* A queue for each flow. Here are the steps that every packet takes, between the table and
 * the scheduler of tree/sched.h; flows.c has the others.
 */
#ifndef _ARED_FLOW_PATH_H
#define _ARED_FLOW_PATH_H

#include "classify/tables.h"

static inline struct ared_entry *ared_flow_entry(struct ared_flow *flow)
{
	return &container_of(flow, struct ared_flow_entry, flow)->entry;
}

static __always_inline void ared_host_settle(struct ared_flows *fl, struct ared_host *host)
{
	for (; unlikely(host) && !host->member.bytes; host = host->parent)
		ared_table_rest(&fl->tables[host->parent ? ARED_PEER_TABLE : ARED_HOST_TABLE],
				ared_host_entry(host));
}

/* After a packet is taken from it: a flow or a host with no more may lose its entry. */
static __always_inline void ared_flow_settle(struct ared_flows *fl, struct ared_flow *flow)
{
	if (flow->head || flow->shared)
		return;
	ared_table_rest(&fl->tables[ARED_FLOW_TABLE], ared_flow_entry(flow));
	ared_host_settle(fl, flow->member.pool->host);
}

static __always_inline void ared_flow_push(struct ared_sched_data *q, struct ared_flow *flow,
					   struct ared_packet *p, u8 class, struct ared_host *host)
{
	struct ared_pool *from = flow->head ? flow->member.pool : NULL;

	ared_sched_push(&q->flows->sched, &q->law, flow, p, class, host);
	if (flow->member.pool == from || flow->shared)
		return;
	for (; host; host = host->parent)
		ared_table_hold(ared_host_entry(host));
	if (from)
		ared_host_settle(q->flows, from->host);
	else
		ared_table_hold(ared_flow_entry(flow));
}

static __always_inline struct ared_flow *ared_flow_find(struct ared_flows *fl, u32 hash, u8 class,
							u64 now)
{
	struct ared_entry *e = ared_table_find(&fl->tables[ARED_FLOW_TABLE], hash, class, now);

	return e ? &container_of(e, struct ared_flow_entry, entry)->flow : NULL;
}

static __always_inline void ared_packet_fill(struct sk_buff *skb, const struct ared_sched_data *q,
					     u32 hash, enum ared_ecn ecn, u64 now)
{
	u32 len = ared_shaper_bytes(&q->shaper, &q->law.config, skb);

	*ared_skb_packet(skb) = (struct ared_packet){
		.len		= likely(len - 1 < ARED_LEN_MAX) ? len : len ? ARED_LEN_MAX : 1,
		.ecn		= ecn,
		.arrived_us	= ared_us(now),
		.hash		= hash,
	};
}

/* What ared_classify() and ared_flows_enqueue() come to for most packets: plain TCP or UDP, with
 * room for it, of a flow that has an entry and owes no drop. Returns false for any other.
 */
static __always_inline bool ared_flows_enqueue_plain(struct sk_buff *skb, struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	const struct ared_config *c = &q->law.config;
	struct ared_headers h __uninitialized;
	struct ared_flow *flow;
	enum ared_ecn ecn;
	u32 hash;
	u64 now;

	if (unlikely((u64)q->held + qdisc_pkt_len(skb) > c->limit || !ared_has_memory(q, skb) ||
		     ared_class_full(q->flows->sched.classes) || ared_priority(skb, sch) ||
		     !ared_read_plain(skb, &h) || ared_may_be_tunnel(skb, &h.tuple)))
		return false;
	hash = ared_tuple_hash(&h.tuple, 0);
	ecn = ared_find_ecn(c, h.dsfield, true);
	now = ared_shaper_clock(&q->shaper);
	flow = ared_flow_find(q->flows, hash, 0, now);
	if (unlikely(!flow || flow->law.owes))
		return false;

	if (unlikely(!ared_law_skip(&q->law, q->held)))
		ared_flows_glance(sch, 1, now);
	ared_hold(sch, skb);
	qdisc_qlen_inc(sch);
	ared_packet_fill(skb, q, hash, ecn, now);
	ared_flow_push(q, flow, ared_skb_packet(skb), 0, NULL);
	return true;
}

/* Takes the next packet, which must be there, and stands for so many @segs. The qdisc's counters
 * still include it.
 */
static __always_inline struct sk_buff *ared_flows_next(struct Qdisc *sch, u64 now, u32 *segs)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_flows *fl = q->flows;
	struct ared_departure d = ared_sched_pop(&fl->sched, &q->law, q->held, ared_us(now));
	struct ared_class_counters *counters = ared_counters_of(fl, d.flow->class);
	struct sk_buff *skb = ared_packet_skb(d.packet);

	*segs = ared_qdisc_segs(skb);
	if (unlikely(*segs > 1))
		ared_flow_age(&d.flow->law, *segs - 1);
	if (unlikely(d.pick != ARED_UNPICKED))
		ared_flow_signal(skb, sch, d.flow, d.pick);
	if (!d.flow->member.is_new)
		ared_table_establish(&fl->tables[ARED_FLOW_TABLE], ared_flow_entry(d.flow));
	ared_flow_settle(fl, d.flow);

	counters->bytes += qdisc_pkt_len(skb);
	ared_waits_add(&counters->waits, d.wait_us, *segs, now);
	skb_mark_not_on_list(skb);
	return skb;
}

#endif /* _ARED_FLOW_PATH_H */
