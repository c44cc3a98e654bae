/* SPDX-License-Identifier: GPL-2.0 */
/* A packet joins the one queue. */
#ifndef _ARED_SINGLE_H
#define _ARED_SINGLE_H

#include "ctl/state.h"

int ared_single_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free);

#endif /* _ARED_SINGLE_H */
