/* SPDX-License-Identifier: GPL-2.0 */
/* The qdisc ared. */
#ifndef _ARED_QDISC_H
#define _ARED_QDISC_H

#include <net/sch_generic.h>

extern struct Qdisc_ops ared_qdisc_ops;

#endif /* _ARED_QDISC_H */
