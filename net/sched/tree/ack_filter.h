/* SPDX-License-Identifier: GPL-2.0 */
/* The ACK filter: finds a queued ACK that an arriving segment makes needless. */
#ifndef _ARED_TREE_ACK_FILTER_H
#define _ARED_TREE_ACK_FILTER_H

#include "../packet/headers.h"
#include "skb.h"

bool ared_ack_filter_applies(const struct sk_buff *skb, const struct ared_headers *h,
			     struct ared_flow *flow);
bool ared_ack_filter(struct sk_buff *skb, const struct ared_flow *flow, bool aggressive,
		     struct ared_packet **previous);

#endif /* _ARED_TREE_ACK_FILTER_H */
