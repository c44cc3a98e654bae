/* SPDX-License-Identifier: GPL-2.0 */
/* One queue for all packets, the qdisc's own list or a child. RED picks them as they arrive. */
#ifndef _ARED_SINGLE_H
#define _ARED_SINGLE_H

#include "ctl/state.h"

void ared_single_catch_up(struct Qdisc *sch, u32 segs);
int ared_single_judge(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
		      enum ared_pick pick);
int ared_single_hand_down(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free);

static __always_inline int ared_single_enqueue(struct sk_buff *skb, struct Qdisc *sch,
					       struct sk_buff **to_free, u32 segs)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 backlog = ared_backlog(q);
	enum ared_pick pick;
	int ret;

	if (unlikely(ared_law_due(&q->law, backlog)))
		ared_single_catch_up(sch, segs);
	else
		ared_law_arrive(&q->law, backlog, segs);
	pick = ared_red_pick(&q->law.red, segs);
	if (unlikely(pick != ARED_UNPICKED || (u64)backlog + qdisc_pkt_len(skb) > q->law.room ||
		     !ared_has_memory(q, skb))) {
		ret = ared_single_judge(skb, sch, to_free, pick);
		if (ret != NET_XMIT_SUCCESS)
			return ret;
	}
	if (q->child)
		return ared_single_hand_down(skb, sch, to_free);
	ared_hold(sch, skb);
	__qdisc_enqueue_tail(skb, &sch->q);
	return NET_XMIT_SUCCESS;
}

#endif /* _ARED_SINGLE_H */
