// SPDX-License-Identifier: GPL-2.0
/* One queue for all packets, the qdisc's own list or a child. RED picks them as they arrive. */
#include "ared.h"
#include "ared_headers.h"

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

static noinline int ared_enqueue_child(struct sk_buff *skb, struct Qdisc *sch,
				       struct sk_buff **to_free)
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

static __always_inline int ared_store(struct sk_buff *skb, struct Qdisc *sch,
				      struct sk_buff **to_free)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (q->child)
		return ared_enqueue_child(skb, sch, to_free);
	ared_hold(sch, skb);
	__qdisc_enqueue_tail(skb, &sch->q);
	return NET_XMIT_SUCCESS;
}

/* For a packet that was picked, or is near a limit. The last of that is for handshakes. */
static noinline int ared_admit(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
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
	return ared_store(skb, sch, to_free);
}

int ared_single_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_law *law = &q->law;
	u32 backlog = ared_backlog(q), segs = ared_qdisc_segs(skb), max_p;
	enum ared_pick pick;

	if (ared_law_due(law, backlog)) {
		max_p = law->red.max_p;
		ared_law_tick(law, !backlog, ktime_get_ns());
		ared_report_max_p(sch, max_p);
	}
	ared_law_arrive(law, backlog, segs);
	if (law->config.adapt == TC_ARED_ADAPT_FENG) {
		max_p = law->red.max_p;
		ared_law_cross(law);
		ared_report_max_p(sch, max_p);
	}

	pick = ared_red_pick(&law->red, segs);
	if (pick != ARED_UNPICKED || (u64)backlog + qdisc_pkt_len(skb) > law->room ||
	    !ared_has_memory(q, skb))
		return ared_admit(skb, sch, to_free, pick);
	return ared_store(skb, sch, to_free);
}
