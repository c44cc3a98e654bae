/* SPDX-License-Identifier: GPL-2.0 */
/* A packet arrives. */
#ifndef _ARED_ENQUEUE_H
#define _ARED_ENQUEUE_H

#include <net/sch_generic.h>

int ared_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free);

#endif /* _ARED_ENQUEUE_H */
