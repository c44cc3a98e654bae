// SPDX-License-Identifier: GPL-2.0
/* A queue for each flow: the steps that not every packet takes. This file makes a flow's
 * entry, finds its host, and carries out the marks and drops that the scheduler decides on.
 *
 * Packets are marked as they leave, but dropped only as others arrive. So a
 * dequeue never has to tell the parents of a loss.
 */
#include "flow_path.h"

/* The most in a shared queue, which a new flow has to search. */
#define ARED_SHARED_PACKETS	128

static struct sk_buff *ared_flow_remove(struct ared_flows *fl, struct ared_flow *flow,
					struct ared_packet *previous)
{
	struct ared_packet *p = ared_sched_remove(&fl->sched, flow, previous);

	ared_flow_settle(fl, flow);
	return ared_packet_skb(p);
}

/* Takes a queued packet out for the caller to drop. */
static struct sk_buff *ared_flow_lose(struct Qdisc *sch, struct ared_flow *flow,
				      struct ared_packet *previous, struct ared_losses *losses)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct sk_buff *skb = ared_flow_remove(q->flows, flow, previous);

	ared_release(sch, skb);
	qdisc_qlen_dec(sch);
	losses->packets++;
	losses->bytes += qdisc_pkt_len(skb);
	return skb;
}

static int ared_flows_drop(struct sk_buff *skb, struct Qdisc *sch, u8 class,
			   struct ared_losses *losses, enum ared_pick cause)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	ared_counters_of(q->flows, class)->drops += ared_qdisc_segs(skb);
	return ared_drop(skb, sch, losses->to_free, cause);
}

/* The first packet goes, not the last: its sender learns of that sooner. */
static void ared_flow_drop_first(struct Qdisc *sch, struct ared_flow *flow,
				 struct ared_losses *losses, enum ared_pick cause)
{
	ared_flows_drop(ared_flow_lose(sch, flow, NULL, losses), sch, flow->class, losses, cause);
}

/* A new flow fetches its packets from the queue that it has shared, lest it overtake them. */
static void ared_flow_move_in(struct ared_sched_data *q, struct ared_flow *flow,
			      struct ared_flow *shared, const struct ared_ticket *ticket)
{
	struct ared_packet *previous = NULL, *p;

	while ((p = previous ? previous->next : shared->head)) {
		if (p->hash == ticket->flow) {
			ared_sched_remove(&q->flows->sched, shared, previous);
			ared_flow_push(q, flow, p, ticket->class, NULL);
		} else {
			previous = p;
		}
	}
}

/* With no entry to be had, the flow shares a queue, or gets NULL if that is full. */
static noinline struct ared_flow *ared_flow_create(struct ared_sched_data *q,
						   const struct ared_ticket *ticket, u64 now)
{
	struct ared_flows *fl = q->flows;
	struct ared_flow *flow, *shared = &fl->shared[ticket->flow % ARED_SHARED_QUEUES];
	struct ared_entry *e;

	e = ared_flows_claim(fl, ARED_FLOW_TABLE, ticket->flow, ticket->class, now);
	if (!e)
		return shared->packets < ARED_SHARED_PACKETS ? shared : NULL;
	flow = &container_of(e, struct ared_flow_entry, entry)->flow;
	ared_flow_init(flow, ared_us(now));
	ared_flow_move_in(q, flow, shared, ticket);
	return flow;
}

static noinline void ared_flow_filter_acks(struct sk_buff *skb, struct Qdisc *sch,
					   struct ared_flow *flow, struct ared_losses *losses)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	const struct ared_config *c = &q->law.config;
	struct ared_packet *previous;

	if (!ared_ack_filter(skb, flow, c->ack_filter == TC_ARED_ACK_FILTER_AGGRESSIVE, &previous))
		return;
	skb = ared_flow_lose(sch, flow, previous, losses);
	if (c->ingress && c->rate)
		ared_shaper_charge(&q->shaper, c, skb);
	q->counters.ack_drops++;
	qdisc_drop(skb, sch, losses->to_free);
}

/* @skb is in its flow's queue, but not yet counted. Returns false if it is the one to go.
 * Above a limit that was lowered, a packet need only make room for itself.
 */
static noinline bool ared_flows_make_room(struct sk_buff *skb, struct Qdisc *sch,
					  struct ared_losses *losses)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 held = q->held, len = qdisc_pkt_len(skb);
	u64 used = q->memory_used;
	struct ared_flow *victim;

	while ((!ared_config_fits(&q->law.config, q->held, len) && held - q->held < len) ||
	       (!ared_has_memory(q, skb) && used - q->memory_used < skb->truesize)) {
		victim = ared_sched_victim(&q->flows->sched);
		if (victim->head == ared_skb_packet(skb)) {
			ared_flow_remove(q->flows, victim, NULL);
			return false;
		}
		ared_flow_drop_first(sch, victim, losses, ARED_OVERFLOW);
	}
	return true;
}

void ared_flows_glance(struct Qdisc *sch, u32 segs, u64 now)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 max_p = q->law.red.max_p;

	ared_law_glance(&q->law, q->held, segs, now);
	ared_report_max_p(sch, max_p);
}

int ared_flows_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct ared_ticket *ticket,
		       struct ared_losses *losses)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	const struct ared_config *c = &q->law.config;
	struct ared_flows *fl = q->flows;
	u32 len = qdisc_pkt_len(skb);
	struct ared_host *host = NULL;
	u64 now = q->shaper.now;
	struct ared_flow *flow;

	if (!ared_law_skip(&q->law, q->held))
		ared_flows_glance(sch, ared_qdisc_segs(skb), now);
	if ((len > c->limit && !ared_config_fits(c, q->held, len)) ||
	    ared_class_full(&fl->sched.classes[ticket->class]))
		goto overflow;

	flow = ared_flow_find(fl, ticket->flow, ticket->class, now) ?:
	       ared_flow_create(q, ticket, now);
	if (!flow)
		goto overflow;
	if ((ticket->has_peer || ticket->host_count) && !flow->shared)
		host = ared_hosts_find(skb, q, ticket, flow);

	ared_packet_fill(skb, q, ticket->flow, ticket->ecn, now);
	if (c->ack_filter && ared_ack_filter_applies(skb, &ticket->headers, flow))
		ared_flow_filter_acks(skb, sch, flow, losses);
	if (ared_sched_collect(&q->law, flow))
		ared_flow_drop_first(sch, flow, losses, ARED_EARLY);
	ared_flow_push(q, flow, ared_skb_packet(skb), ticket->class, host);
	if ((!ared_config_fits(c, q->held, len) || !ared_has_memory(q, skb)) &&
	    !ared_flows_make_room(skb, sch, losses))
		goto overflow;

	ared_hold(sch, skb);
	qdisc_qlen_inc(sch);
	return NET_XMIT_SUCCESS;

overflow:
	return ared_flows_drop(skb, sch, ticket->class, losses, ARED_OVERFLOW);
}

void ared_flow_signal(struct sk_buff *skb, struct Qdisc *sch, struct ared_flow *flow,
		      enum ared_pick pick)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	bool may_mark = ared_law_may_mark(&q->law, pick);
	u32 segs = ared_qdisc_segs(skb);

	qdisc_qstats_overlimit(sch);
	/* To mark a packet may be to copy its head. */
	q->memory_used -= skb->truesize;
	if (may_mark && ared_mark(skb)) {
		ared_flow_marked(&flow->law);
		ared_count_mark(sch, skb, pick);
		ared_counters_of(q->flows, flow->class)->marks += segs;
		if (ared_skb_packet(skb)->ecn == ARED_L4S)
			q->counters.l4s_marks += segs;
	} else if ((may_mark && q->law.config.nodrop) || !ared_flow_owe(&flow->law)) {
		q->counters.spared += segs;
	}
	q->memory_used += skb->truesize;
}

/* Moves every packet to the qdisc's own list, in the order of their turns. */
void ared_flows_flush(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_flows *fl = q->flows;
	struct ared_flow *flow;
	struct sk_buff *skb;

	while (ared_flows_waiting(fl)) {
		flow = ared_sched_next(&fl->sched, &q->law);
		ared_fair_charge(&flow->member, flow->head->len, flow->head->len);
		skb = ared_flow_remove(fl, flow, NULL);
		skb_mark_not_on_list(skb);
		ared_list_again(sch, skb);
	}
}

/* No packet may be waiting. */
void ared_flows_set_classes(struct ared_flows *fl, u32 diffserv)
{
	u8 dscp;

	fl->sched.diffserv = ared_diffserv_of(diffserv);
	for (dscp = 0; dscp < ARED_DSCPS; dscp++)
		fl->class_of[dscp] = ared_diffserv_class(fl->sched.diffserv, dscp);
	memset(fl->counters, 0, sizeof(fl->counters));
}
