// SPDX-License-Identifier: GPL-2.0
/* The marks and drops that the laws have decided on. */
#include "ctl/stats.h"
#include "signal.h"

int ared_drop(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
	      enum ared_pick cause)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	ared_shaper_charge(&q->shaper, skb, q->law.config.limit);
	ared_count_drop(sch, qdisc_pkt_len(skb), ared_qdisc_segs(skb), cause);
	ared_qdisc_drop(skb, sch, to_free, cause == ARED_OVERFLOW);
	/* CN tells a local TCP to slow down, and to count the packet as sent. */
	return cause == ARED_OVERFLOW ? NET_XMIT_DROP : NET_XMIT_CN;
}

/* Marks or spares a picked packet. Returns false if it must be dropped. */
bool ared_signal_arrival(struct sk_buff *skb, struct Qdisc *sch, enum ared_pick pick)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 len = qdisc_pkt_len(skb);
	struct ared_law *law = &q->law;
	bool may_mark, spared;

	qdisc_qstats_overlimit(sch);
	ared_red_picked(&law->red);

	may_mark = ared_law_may_mark(law, pick);
	if (may_mark && ared_mark(skb)) {
		ared_count_mark(sch, skb, pick);
		return true;
	}

	if (may_mark && law->config.nodrop)
		spared = true;
	else if (law->config.ecn && ared_is_handshake(skb))
		spared = ared_law_spare_handshake(law, len);
	else
		spared = may_mark && ared_law_spare_other(law, len);
	if (spared)
		q->counters.spared += ared_qdisc_segs(skb);
	return spared;
}

/* Marks a picked packet that leaves, or has its flow owe a drop. */
void ared_signal_departure(struct sk_buff *skb, struct Qdisc *sch, struct ared_flow *flow,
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
