/* SPDX-License-Identifier: GPL-2.0 */
/* A queue for each flow. Packets are marked as they leave, but dropped only as others arrive. So a
 * dequeue never has to tell the parents of a loss.
 */
#ifndef _ARED_FLOWS_H
#define _ARED_FLOWS_H

#include "classify/flows.h"
#include "classify/hosts.h"
#include "ctl/state.h"
#include "tree/ack_filter.h"

/* What an arrival has pushed out of the queue, of which the parents have yet to hear. */
struct ared_losses {
	struct sk_buff **to_free;
	u32 packets, bytes;
};

int ared_flows_drop(struct sk_buff *skb, struct Qdisc *sch, u8 class, struct ared_losses *losses,
		    enum ared_pick cause);
void ared_flow_drop_first(struct Qdisc *sch, struct ared_flow *flow, struct ared_losses *losses,
			  enum ared_pick cause);
void ared_flow_filter_acks(struct sk_buff *skb, struct Qdisc *sch, struct ared_flow *flow,
			   struct ared_losses *losses);
bool ared_flows_make_room(struct sk_buff *skb, struct Qdisc *sch, struct ared_losses *losses);
void ared_flows_update_avg(struct Qdisc *sch, u32 segs, u64 now);

static __always_inline int ared_flows_enqueue(struct sk_buff *skb, struct Qdisc *sch,
					      struct ared_ticket *ticket,
					      struct ared_losses *losses)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	const struct ared_config *c = &q->law.config;
	struct ared_flows *fl = q->flows;
	u32 len = qdisc_pkt_len(skb), wire = ared_shaper_bytes(&q->shaper, skb);
	struct ared_packet *p = ared_skb_packet(skb);
	struct ared_host *host = NULL;
	struct ared_flow *flow;

	if (unlikely(!ared_law_skip(&q->law, q->held)))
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
		ared_steering_account(fl->steering, p->conn, p->len, 1);
	}
	if (c->ack_filter && ared_ack_filter_applies(skb, &ticket->headers, flow))
		ared_flow_filter_acks(skb, sch, flow, losses);
	if (unlikely(ared_sched_collect(&q->law, flow)))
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

#endif /* _ARED_FLOWS_H */
