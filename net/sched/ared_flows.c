// SPDX-License-Identifier: GPL-2.0
/* A queue for each flow. This file moves the packets: ared_table.c finds their
 * flow, ared_fair.h gives the turns, and ared_flow_law.h picks the signals.
 *
 * Packets are marked as they leave, but dropped only as others arrive. So a
 * dequeue never has to tell the parents of a loss.
 */
#include "ared.h"
#include "ared_table.h"

/* Arrivals push no packet out of so short a queue. A parent that has yet to count
 * the arrival would otherwise see it empty, and stop asking.
 */
#define ARED_KEPT_PACKETS	2

static u32 *ared_arrived_us(struct sk_buff *skb)
{
	qdisc_cb_private_validate(skb, sizeof(u32));
	return (u32 *)qdisc_skb_cb(skb)->data;
}

static __always_inline void ared_flow_wait(struct ared_table *t, struct ared_flow *flow)
{
	ared_fair_enter(&t->fair, ared_flow_id(t, flow), ared_flow_age(flow),
			qdisc_pkt_len(flow->head), flow->bytes);
}

static void ared_flow_push(struct ared_table *t, struct ared_flow *flow, struct sk_buff *skb)
{
	u32 id = ared_flow_id(t, flow);

	skb->next = NULL;
	flow->bytes += qdisc_pkt_len(skb);
	if (flow->head) {
		flow->tail->next = skb;
		ared_fair_append(&t->fair, id, ared_flow_age(flow), qdisc_pkt_len(skb));
	} else {
		flow->head = skb;
		flow->behind = ared_fair_behind(&t->fair, id);
		list_del(&flow->idle);
		ared_flow_wait(t, flow);
	}
	flow->tail = skb;
}

/* The flow is then neither waiting nor idle, until ared_flow_settle(). */
static __always_inline struct sk_buff *ared_flow_pop(struct ared_table *t, struct ared_flow *flow)
{
	struct sk_buff *skb = flow->head;

	ared_fair_leave(&t->fair, ared_flow_id(t, flow), ared_flow_age(flow), qdisc_pkt_len(skb),
			flow->bytes);
	flow->bytes -= qdisc_pkt_len(skb);
	flow->head = skb->next;
	skb_mark_not_on_list(skb);
	return skb;
}

static __always_inline void ared_flow_settle(struct ared_table *t, struct ared_flow *flow)
{
	flow->behind = false;
	if (flow->head)
		ared_flow_wait(t, flow);
	else
		list_add_tail(&flow->idle, &t->idle[ared_flow_age(flow)]);
}

/* Counts no further than matters. */
static u32 ared_flow_waiting(const struct ared_flow *flow)
{
	const struct sk_buff *skb = flow->head;
	u32 n;

	for (n = 0; skb && n < ARED_GREEDY_PACKETS; n++)
		skb = skb->next;
	return n;
}

/* The first packet goes, not the last: its sender learns of that sooner. */
static void ared_flow_drop(struct Qdisc *sch, struct ared_flow *flow, struct sk_buff **to_free,
			   enum ared_pick cause)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct sk_buff *skb = ared_flow_pop(q->table, flow);
	u32 len = qdisc_pkt_len(skb);

	ared_flow_settle(q->table, flow);
	ared_drop(skb, sch, to_free, cause);
	q->held -= len;
	qstats_backlog_sub(sch, len);
	qdisc_qlen_dec(sch);
	qdisc_tree_reduce_backlog(sch, 1, len);
}

/* Returns false if the arriving packet, of @len, is the one to go. */
static bool ared_flows_make_room(struct Qdisc *sch, struct ared_flow *flow, u32 len,
				 struct sk_buff **to_free)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_table *t = q->table;
	struct ared_flow *victim;
	u32 found = q->held;

	/* Above a limit that was lowered, a packet need only make room for itself. */
	while (!ared_config_fits(&q->law.config, q->held, len) && found - q->held < len) {
		if (len > q->law.config.limit || sch->q.qlen <= ARED_KEPT_PACKETS ||
		    ared_fair_empty(&t->fair))
			return false;
		victim = &t->flow[ared_fair_victim(&t->fair, ared_flow_id(t, flow),
						   ared_flow_age(flow), flow->head, len)];
		if (!victim->head)
			return false;
		ared_flow_drop(sch, victim, to_free, ARED_OVERFLOW);
	}
	return true;
}

int ared_flows_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 len = qdisc_pkt_len(skb), now_us = ared_clock_us();
	struct ared_table *t = q->table;
	struct ared_flow *flow;

	t->fair.credit = ared_tag_of(ARED_CREDIT_PACKETS * ared_config_packet(&q->law.config));
	flow = ared_table_find(t, ared_flow_hash(skb), now_us);
	if (!flow)
		return ared_drop(skb, sch, to_free, ARED_OVERFLOW);
	if (ared_flow_owes(&flow->law) && sch->q.qlen > ARED_KEPT_PACKETS &&
	    ared_flow_pay(&flow->law, ared_flow_waiting(flow)))
		ared_flow_drop(sch, flow, to_free, ARED_EARLY);
	if (!ared_flows_make_room(sch, flow, len, to_free))
		return ared_drop(skb, sch, to_free, ARED_OVERFLOW);

	*ared_arrived_us(skb) = now_us;
	ared_flow_push(t, flow, skb);
	q->held += len;
	qstats_backlog_add(sch, len);
	qdisc_qlen_inc(sch);
	return NET_XMIT_SUCCESS;
}

static void ared_flow_signal(struct sk_buff *skb, struct Qdisc *sch, struct ared_flow *flow,
			     enum ared_pick pick)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	bool may_mark = ared_law_may_mark(&q->law, pick);

	qdisc_qstats_overlimit(sch);
	if (may_mark && ared_mark(skb)) {
		ared_flow_marked(&flow->law);
		ared_count_mark(sch, skb, pick);
	} else if ((may_mark && q->law.config.nodrop) || !ared_flow_owe(&flow->law)) {
		q->stats.spared += ared_qdisc_segs(skb);
	}
}

/* Takes the next packet from its flow. The qdisc's counters still include it. */
struct sk_buff *ared_flows_next(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_table *t = q->table;
	struct ared_flow *flow;
	struct sk_buff *skb;
	enum ared_pick pick;
	enum ared_age age;
	u32 id, now_us;

	if (ared_fair_empty(&t->fair))
		return NULL;
	id = ared_fair_next(&t->fair);
	flow = &t->flow[id];
	age = ared_flow_age(flow);
	skb = ared_flow_pop(t, flow);
	ared_fair_charge(&t->fair, id, age, qdisc_pkt_len(skb));
	now_us = ared_clock_us();
	ared_fair_surcharge(&t->fair, id,
			    ared_flow_surcharge(&flow->law, qdisc_pkt_len(skb), now_us));

	if (age == ARED_ESTABLISHED)
		ared_law_count(&q->law, flow->law.left_us, now_us);
	/* What a flow under its share has waited for is the others' queue. */
	pick = ared_flow_depart(&flow->law, &q->law.band,
				flow->behind ? 0 : now_us - *ared_arrived_us(skb),
				ared_qdisc_segs(skb), now_us, &q->law.flow_level);
	if (pick != ARED_UNPICKED)
		ared_flow_signal(skb, sch, flow, pick);

	/* Guests do not establish an entry, or a flood would. Only a departure ends
	 * their stay: after a drop, one may be about to enter.
	 */
	if (flow->shared) {
		flow->shared = flow->head;
	} else if (flow->young && !ared_flow_young(&flow->law)) {
		flow->young = false;
		t->established++;
	}
	ared_flow_settle(t, flow);
	return skb;
}

/* Moves every packet to the qdisc's own list, each flow's in their order. */
void ared_flows_flush(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_table *t = q->table;

	while (t && !ared_fair_empty(&t->fair)) {
		struct ared_flow *flow = &t->flow[ared_fair_next(&t->fair)];

		while (flow->head) {
			ared_list_again(sch, ared_flow_pop(t, flow));
			ared_flow_settle(t, flow);
		}
	}
}
