/* SPDX-License-Identifier: GPL-2.0 */
/* Marking and dropping. */
#ifndef _ARED_SIGNAL_H
#define _ARED_SIGNAL_H

#include "ctl/state.h"

int ared_drop(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
	      enum ared_pick cause);
bool ared_signal_arrival(struct sk_buff *skb, struct Qdisc *sch, enum ared_pick pick);
void ared_signal_departure(struct sk_buff *skb, struct Qdisc *sch, struct ared_flow *flow,
			   enum ared_pick pick);

#endif /* _ARED_SIGNAL_H */
