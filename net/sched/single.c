// SPDX-License-Identifier: GPL-2.0
/* One queue for all packets, the qdisc's own list or a child. RED picks them as they arrive. */
#include "ctl/stats.h"
#include "signal.h"
#include "single.h"

static noinline int ared_hand_down(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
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

/* For a packet that is near the limit, the last of which is for handshakes. */
static bool ared_takes_reserve(const struct sk_buff *skb, struct ared_sched_data *q, u32 backlog)
{
	u32 len = qdisc_pkt_len(skb);

	if (!ared_config_fits(&q->law.config, backlog, len) || !ared_is_handshake(skb) ||
	    !ared_law_spare_handshake(&q->law, len))
		return false;
	q->counters.spared++;
	return true;
}

static noinline void ared_catch_up(struct Qdisc *sch, u32 backlog, u32 segs)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 max_p = q->law.red.max_p;

	ared_law_catch_up(&q->law, backlog, segs, ktime_get_ns());
	ared_report_max_p(sch, max_p);
}

int ared_single_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 backlog = ared_backlog(q), segs = ared_qdisc_segs(skb);
	enum ared_pick pick;

	if (unlikely(ared_law_due(&q->law, backlog)))
		ared_catch_up(sch, backlog, segs);
	else
		ared_law_arrive(&q->law, backlog, segs);
	pick = ared_red_pick(&q->law.red, segs);

	if (unlikely(!ared_has_memory(q, skb)))
		return ared_drop(skb, sch, to_free, ARED_OVERFLOW);
	if (unlikely(!ared_law_fits(&q->law, backlog, qdisc_pkt_len(skb)))) {
		if (!ared_takes_reserve(skb, q, backlog))
			return ared_drop(skb, sch, to_free, ARED_OVERFLOW);
	} else if (unlikely(pick != ARED_UNPICKED) && !ared_signal_arrival(skb, sch, pick)) {
		return ared_drop(skb, sch, to_free, pick);
	}

	if (q->child)
		return ared_hand_down(skb, sch, to_free);
	ared_hold(sch, skb);
	__qdisc_enqueue_tail(skb, &sch->q);
	return NET_XMIT_SUCCESS;
}
