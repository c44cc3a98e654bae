/* SPDX-License-Identifier: GPL-2.0 */
/* The queue for packets that do not cross the line; see struct ared_exempt. */
#ifndef _ARED_EXEMPT_H
#define _ARED_EXEMPT_H

#include "state.h"
#include "../classify/prefixes.h"

int ared_exempt_set(struct Qdisc *sch, struct ared_prefixes *prefixes);
void ared_exempt_configure(struct ared_sched_data *q);
int ared_exempt_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free);
struct sk_buff *ared_exempt_dequeue(struct Qdisc *sch);
void ared_exempt_reset(struct ared_exempt *e);
void ared_exempt_destroy(struct ared_exempt *e);

/* With no rate there is nothing to be exempt from. */
static inline bool ared_is_exempt(const struct ared_sched_data *q, const struct sk_buff *skb)
{
	return unlikely(q->exempt.prefixes) && q->law.config.rate &&
	       ared_prefixes_match(q->exempt.prefixes, skb);
}

#endif /* _ARED_EXEMPT_H */
