// SPDX-License-Identifier: GPL-2.0
/* The steps of the one queue that few packets take. */
#include "single.h"

/* Marks or spares a picked packet. Returns false if it must be dropped. */
static bool ared_signal(struct sk_buff *skb, struct Qdisc *sch, enum ared_pick pick)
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

int ared_single_hand_down(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	u32 len = qdisc_pkt_len(skb), segs = ared_qdisc_segs(skb);
	struct ared_sched_data *q = qdisc_priv(sch);
	int ret;

	/* The child may free skb, or call us again with a copy. */
	ret = qdisc_enqueue(skb, q->child, to_free);
	if (likely(ret == NET_XMIT_SUCCESS)) {
		qstats_backlog_add(sch, len);
		qdisc_qlen_inc(sch);
	} else if (net_xmit_drop_count(ret)) {
		ared_count_drop(sch, len, segs, ARED_OVERFLOW);
		qdisc_qstats_drop(sch);
	}
	return ret;
}

/* For a packet that was picked, or is near a limit. The last of that is for handshakes. */
int ared_single_admit(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
		      enum ared_pick pick)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 len = qdisc_pkt_len(skb), backlog = ared_backlog(q);

	if (!ared_has_memory(q, skb))
		return ared_drop(skb, sch, to_free, ARED_OVERFLOW);
	if (!ared_law_fits(&q->law, backlog, len)) {
		if (!ared_config_fits(&q->law.config, backlog, len) || !ared_is_handshake(skb) ||
		    !ared_law_spare_handshake(&q->law, len))
			return ared_drop(skb, sch, to_free, ARED_OVERFLOW);
		q->counters.spared++;
	} else if (pick != ARED_UNPICKED && !ared_signal(skb, sch, pick)) {
		return ared_drop(skb, sch, to_free, pick);
	}
	return ared_single_store(skb, sch, to_free);
}

int ared_single_catch_up(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
			 u32 segs)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 backlog = ared_backlog(q), max_p = q->law.red.max_p;

	ared_law_catch_up(&q->law, backlog, segs, ktime_get_ns());
	ared_report_max_p(sch, max_p);
	return ared_single_judge(skb, sch, to_free, backlog, segs);
}
