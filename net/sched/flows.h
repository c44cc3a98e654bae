/* SPDX-License-Identifier: GPL-2.0 */
/* A packet joins its flow's queue. */
#ifndef _ARED_FLOWS_H
#define _ARED_FLOWS_H

#include "classify/classify.h"
#include "ctl/state.h"

/* What an arrival has pushed out of the queue, of which the parents have yet to hear. */
struct ared_losses {
	struct sk_buff **to_free;
	u32 packets, bytes;
};

int ared_flows_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct ared_ticket *ticket,
		       struct ared_losses *losses);

#endif /* _ARED_FLOWS_H */
