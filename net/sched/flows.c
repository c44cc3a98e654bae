// SPDX-License-Identifier: GPL-2.0
/* A queue for each flow. Packets are marked as they leave, but dropped only as others arrive. So a
 * dequeue never has to tell the parents of a loss.
 */
#include "classify/flows.h"
#include "classify/hosts.h"
#include "ctl/stats.h"
#include "flows.h"
#include "signal.h"
#include "tree/ack_filter.h"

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

static noinline void ared_flow_filter_acks(struct sk_buff *skb, struct Qdisc *sch,
					   struct ared_flow *flow, struct ared_losses *losses)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	const struct ared_config *c = &q->law.config;
	struct ared_packet *previous;

	if (!ared_ack_filter(skb, flow, c->ack_filter == TC_ARED_ACK_FILTER_AGGRESSIVE, &previous))
		return;
	skb = ared_flow_lose(sch, flow, previous, losses);
	ared_shaper_charge(&q->shaper, skb, c->limit);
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

static noinline void ared_flows_update_avg(struct Qdisc *sch, u32 segs, u64 now)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 max_p = q->law.red.max_p;

	ared_law_update_avg(&q->law, q->held, segs, now);
	ared_report_max_p(sch, max_p);
}

int ared_flows_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct ared_ticket *ticket,
		       struct ared_losses *losses)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	const struct ared_config *c = &q->law.config;
	struct ared_flows *fl = q->flows;
	u32 len = qdisc_pkt_len(skb), wire = ared_shaper_bytes(&q->shaper, skb);
	struct ared_packet *p = ared_skb_packet(skb);
	struct ared_host *host = NULL;
	struct ared_flow *flow;

	if (!ared_law_skip(&q->law, q->held))
		ared_flows_update_avg(sch, ared_qdisc_segs(skb), ticket->now);
	if ((len > c->limit && !ared_config_fits(c, q->held, len)) ||
	    ared_class_full(&fl->sched.classes[ticket->class]))
		goto overflow;

	flow = ared_flow_find(fl, &q->law, ticket);
	if (!flow)
		goto overflow;
	if ((ticket->has_peer || ticket->host_count) && !flow->shared)
		host = ared_hosts_find(skb, fl, c, ticket, flow);

	*p = (struct ared_packet){
		.len		= clamp(wire, 1U, ARED_LEN_MAX),
		.ecn		= ticket->ecn,
		.arrived_us	= ared_us(ticket->now),
		.hash		= ticket->flow,
	};
	if (ticket->conn.entry && !flow->shared) {
		p->has_conn = true;
		p->conn = ticket->conn;
		ared_steering_queue(fl->steering, p->conn, p->len);
	}
	if (c->ack_filter && ared_ack_filter_applies(skb, &ticket->headers, flow))
		ared_flow_filter_acks(skb, sch, flow, losses);
	if (ared_sched_collect(&q->law, flow))
		ared_flow_drop_first(sch, flow, losses, ARED_EARLY);
	ared_flow_push(fl, &q->law, flow, p, ticket->class, host);
	if ((!ared_config_fits(c, q->held, len) || !ared_has_memory(q, skb)) &&
	    !ared_flows_make_room(skb, sch, losses))
		goto overflow;

	ared_hold(sch, skb);
	qdisc_qlen_inc(sch);
	return NET_XMIT_SUCCESS;

overflow:
	return ared_flows_drop(skb, sch, ticket->class, losses, ARED_OVERFLOW);
}
