// SPDX-License-Identifier: GPL-2.0
/* The steps of the one queue that few packets take. */
#include "ctl/stats.h"
#include "signal.h"
#include "single.h"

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

/* For a packet that was picked, or is near a limit. The last of that is for handshakes. Returns
 * NET_XMIT_SUCCESS unless it has been dropped.
 */
int ared_single_judge(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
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
	} else if (pick != ARED_UNPICKED && !ared_signal_arrival(skb, sch, pick)) {
		return ared_drop(skb, sch, to_free, pick);
	}
	return NET_XMIT_SUCCESS;
}

void ared_single_catch_up(struct Qdisc *sch, u32 segs)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 max_p = q->law.red.max_p;

	ared_law_catch_up(&q->law, ared_backlog(q), segs, ktime_get_ns());
	ared_report_max_p(sch, max_p);
}
