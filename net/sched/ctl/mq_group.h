/* SPDX-License-Identifier: GPL-2.0 */
/* The instances on one device that share a rate. */
#ifndef _ARED_CTL_MQ_GROUP_H
#define _ARED_CTL_MQ_GROUP_H

#include "state.h"

struct ared_wire *ared_mq_group_join(struct Qdisc *sch);
void ared_mq_group_leave(struct Qdisc *sch);
struct Qdisc *ared_mq_group_next(struct Qdisc *sch);

#endif /* _ARED_CTL_MQ_GROUP_H */
