/* SPDX-License-Identifier: GPL-2.0 */
/* One queue for all packets, the qdisc's own list or a child. RED picks them as they
 * arrive. Here are the steps that every packet takes; single.c has the others.
 */
#ifndef _ARED_SINGLE_H
#define _ARED_SINGLE_H

#include "ctl/state.h"

int ared_single_catch_up(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
			 u32 segs);
int ared_single_admit(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
		      enum ared_pick pick);
int ared_single_hand_down(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free);

static __always_inline int ared_single_store(struct sk_buff *skb, struct Qdisc *sch,
					     struct sk_buff **to_free)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (q->child)
		return ared_single_hand_down(skb, sch, to_free);
	ared_hold(sch, skb);
	__qdisc_enqueue_tail(skb, &sch->q);
	return NET_XMIT_SUCCESS;
}

static __always_inline int ared_single_judge(struct sk_buff *skb, struct Qdisc *sch,
					     struct sk_buff **to_free, u32 backlog, u32 segs)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	enum ared_pick pick = ared_red_pick(&q->law.red, segs);

	if (pick != ARED_UNPICKED || (u64)backlog + qdisc_pkt_len(skb) > q->law.room ||
	    q->memory_used + skb->truesize > q->law.config.memlimit)
		return ared_single_admit(skb, sch, to_free, pick);
	return ared_single_store(skb, sch, to_free);
}

static __always_inline int ared_single_enqueue(struct sk_buff *skb, struct Qdisc *sch,
					       struct sk_buff **to_free, u32 segs)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 backlog = ared_backlog(q);

	if (ared_law_due(&q->law, backlog))
		return ared_single_catch_up(skb, sch, to_free, segs);
	ared_law_arrive(&q->law, backlog, segs);
	return ared_single_judge(skb, sch, to_free, backlog, segs);
}

#endif /* _ARED_SINGLE_H */
