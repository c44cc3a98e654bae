/* SPDX-License-Identifier: GPL-2.0 */
/* The integer arithmetic that the control laws may use: the kernel's own, or,
 * for the unit tests and the plugin, the same names in plain C.
 */
#ifndef _ARED_FIXED_H
#define _ARED_FIXED_H

#ifdef __KERNEL__
#include <linux/atomic.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/log2.h>
#include <linux/math64.h>
#include <linux/time64.h>
#include <linux/types.h>
#else
#include "user.h"
#endif

#endif /* _ARED_FIXED_H */
