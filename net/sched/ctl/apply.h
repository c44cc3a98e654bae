/* SPDX-License-Identifier: GPL-2.0 */
/* Putting settings, and a leased rate, in force. */
#ifndef _ARED_CTL_APPLY_H
#define _ARED_CTL_APPLY_H

#include "state.h"

void ared_apply(struct Qdisc *sch, const struct ared_config *asked, bool restart);
void ared_apply_to_exempt(struct ared_sched_data *q);
void ared_take_lease(struct ared_sched_data *q, const struct ared_lease *lease);
void ared_set_rate(struct Qdisc *sch, u64 rate, const struct ared_lease *lease);
void ared_end_lease(struct Qdisc *sch);

#endif /* _ARED_CTL_APPLY_H */
