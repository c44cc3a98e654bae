/* SPDX-License-Identifier: GPL-2.0 */
/* The scheduler's packet lies in an skb's control block. */
#ifndef _ARED_TREE_SKB_H
#define _ARED_TREE_SKB_H

#include <net/sch_generic.h>

#include "sched.h"

static inline struct ared_packet *ared_skb_packet(const struct sk_buff *skb)
{
	qdisc_cb_private_validate(skb, sizeof(struct ared_packet));
	return (struct ared_packet *)qdisc_skb_cb(skb)->data;
}

static inline struct sk_buff *ared_packet_skb(struct ared_packet *p)
{
	return (void *)p - offsetof(struct qdisc_skb_cb, data) - offsetof(struct sk_buff, cb);
}

#endif /* _ARED_TREE_SKB_H */
