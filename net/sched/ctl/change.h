/* SPDX-License-Identifier: GPL-2.0 */
/* The qdisc's life: it is made, changed and destroyed. */
#ifndef _ARED_CTL_CHANGE_H
#define _ARED_CTL_CHANGE_H

#include "state.h"

int ared_init(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack);
int ared_change(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack);
void ared_reset(struct Qdisc *sch);
void ared_destroy(struct Qdisc *sch);
struct Qdisc *ared_create_inner(struct Qdisc *outer);

#endif /* _ARED_CTL_CHANGE_H */
