/* SPDX-License-Identifier: GPL-2.0 */
/* Writable module parameters that refuse a bad value and log the range. They
 * may change under a live socket, so read one once and keep the copy. The
 * module's pr_fmt() names it in the log.
 */
#ifndef _ARED_CC_PARAM_H
#define _ARED_CC_PARAM_H

#include <linux/module.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include <ared/decimal.h>

#define CC_PARAM_ONE	1000000U

struct cc_param {
	u32 value;
	u32 q16;			/* a decimal again, in 16.16 */
	u32 lo, hi;
	u32 one;			/* CC_PARAM_ONE, or 1 for whole numbers */
	const char *name;
	const char *const *choices;	/* if set, value is an index into these */
};

#define cc_param(name)		READ_ONCE(cc_param_##name.value)
#define cc_param_q16(name)	READ_ONCE(cc_param_##name.q16)

static inline int cc_param_set_number(struct cc_param *p, const char *text)
{
	char lo[ARED_DECIMAL_LEN], hi[ARED_DECIMAL_LEN];
	u64 value;

	if (!ared_parse_decimal(text, p->one, &value) && value >= p->lo && value <= p->hi &&
	    (p->one > 1 || !strchr(text, '.'))) {
		WRITE_ONCE(p->value, value);
		WRITE_ONCE(p->q16, div_u64((value << 16) + CC_PARAM_ONE / 2, CC_PARAM_ONE));
		return 0;
	}

	ared_format_decimal(lo, sizeof(lo), p->lo, p->one);
	ared_format_decimal(hi, sizeof(hi), p->hi, p->one);
	pr_err("%s must be a %s from %s to %s\n", p->name,
	       p->one > 1 ? "number" : "whole number", lo, hi);
	return -EINVAL;
}

static inline int cc_param_set_choice(struct cc_param *p, const char *text)
{
	char list[80];
	int len = 0;
	u32 i;

	for (i = 0; i <= p->hi; i++) {
		if (sysfs_streq(text, p->choices[i])) {
			WRITE_ONCE(p->value, i);
			return 0;
		}
		len += scnprintf(list + len, sizeof(list) - len, " %s", p->choices[i]);
	}
	pr_err("%s must be one of:%s\n", p->name, list);
	return -EINVAL;
}

static int cc_param_set(const char *text, const struct kernel_param *kp)
{
	struct cc_param *p = kp->arg;

	if (!text)
		text = "";
	return p->choices ? cc_param_set_choice(p, text) : cc_param_set_number(p, text);
}

static int cc_param_get(char *buf, const struct kernel_param *kp)
{
	const struct cc_param *p = kp->arg;
	char number[ARED_DECIMAL_LEN];

	ared_format_decimal(number, sizeof(number), p->value, p->one);
	return scnprintf(buf, PAGE_SIZE, "%s\n", p->choices ? p->choices[p->value] : number);
}

static const struct kernel_param_ops cc_param_ops = {
	.flags	= KERNEL_PARAM_OPS_FL_NOARG,
	.set	= cc_param_set,
	.get	= cc_param_get,
};

#define CC_PARAM(id, dflt, desc, ...)						\
	static struct cc_param cc_param_##id __read_mostly = {			\
		.name	= #id,							\
		.value	= (dflt),						\
		.q16	= (((u64)(dflt) << 16) + CC_PARAM_ONE / 2) / CC_PARAM_ONE, \
		__VA_ARGS__							\
	};									\
	module_param_cb(id, &cc_param_ops, &cc_param_##id, 0644);		\
	MODULE_PARM_DESC(id, desc)

/* @dflt, @low and @high are in millionths. */
#define CC_PARAM_DECIMAL(id, dflt, low, high, desc)				\
	CC_PARAM(id, dflt, desc, .lo = (low), .hi = (high), .one = CC_PARAM_ONE)

#define CC_PARAM_UINT(id, dflt, low, high, desc)				\
	CC_PARAM(id, dflt, desc, .lo = (low), .hi = (high), .one = 1)

#define CC_PARAM_CHOICE(id, dflt, names, desc)					\
	CC_PARAM(id, dflt, desc, .choices = (names), .hi = ARRAY_SIZE(names) - 1, .one = 1)

#endif /* _ARED_CC_PARAM_H */
