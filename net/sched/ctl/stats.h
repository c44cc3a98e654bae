/* SPDX-License-Identifier: GPL-2.0 */
/* Counters and tracepoints. */
#ifndef _ARED_CTL_STATS_H
#define _ARED_CTL_STATS_H

#include "state.h"

void ared_count_mark(struct Qdisc *sch, const struct sk_buff *skb, enum ared_pick cause);
void ared_count_drop(struct Qdisc *sch, u32 len, u32 segs, enum ared_pick cause);
void ared_report_max_p(struct Qdisc *sch, u32 old);
u32 ared_look(struct ared_law *copy, bool empty);
int ared_dump_stats(struct Qdisc *sch, struct gnet_dump *d);

#endif /* _ARED_CTL_STATS_H */
