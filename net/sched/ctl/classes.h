/* SPDX-License-Identifier: GPL-2.0 */
/* What tc sees as classes. */
#ifndef _ARED_CTL_CLASSES_H
#define _ARED_CTL_CLASSES_H

#include <net/sch_generic.h>

extern const struct Qdisc_class_ops ared_class_ops;

#endif /* _ARED_CTL_CLASSES_H */
