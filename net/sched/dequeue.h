/* SPDX-License-Identifier: GPL-2.0 */
/* A packet leaves. */
#ifndef _ARED_DEQUEUE_H
#define _ARED_DEQUEUE_H

#include <net/sch_generic.h>

struct sk_buff *ared_dequeue(struct Qdisc *sch);
struct sk_buff *ared_peek(struct Qdisc *sch);

#endif /* _ARED_DEQUEUE_H */
