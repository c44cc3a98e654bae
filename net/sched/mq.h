/* SPDX-License-Identifier: GPL-2.0 */
/* The root that makes an ared for each transmit queue. */
#ifndef _ARED_MQ_H
#define _ARED_MQ_H

#include <net/sch_generic.h>

extern struct Qdisc_ops ared_mq_ops;

#endif /* _ARED_MQ_H */
