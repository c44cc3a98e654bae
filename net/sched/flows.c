// SPDX-License-Identifier: GPL-2.0
/* The steps of a flow's queue that few packets take. */
#include "ctl/stats.h"
#include "flows.h"
#include "signal.h"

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

int ared_flows_drop(struct sk_buff *skb, struct Qdisc *sch, u8 class, struct ared_losses *losses,
		    enum ared_pick cause)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	ared_counters_of(q->flows, class)->drops += ared_qdisc_segs(skb);
	return ared_drop(skb, sch, losses->to_free, cause);
}

/* The first packet goes, not the last: its sender learns of that sooner. */
void ared_flow_drop_first(struct Qdisc *sch, struct ared_flow *flow, struct ared_losses *losses,
			  enum ared_pick cause)
{
	ared_flows_drop(ared_flow_lose(sch, flow, NULL, losses), sch, flow->class, losses, cause);
}

void ared_flow_filter_acks(struct sk_buff *skb, struct Qdisc *sch, struct ared_flow *flow,
			   struct ared_losses *losses)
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
bool ared_flows_make_room(struct sk_buff *skb, struct Qdisc *sch, struct ared_losses *losses)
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

void ared_flows_update_avg(struct Qdisc *sch, u32 segs, u64 now)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 max_p = q->law.red.max_p;

	ared_law_update_avg(&q->law, q->held, segs, now);
	ared_report_max_p(sch, max_p);
}
