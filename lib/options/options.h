/* SPDX-License-Identifier: GPL-2.0 */
/* The qdisc's options: from words, to words, to and from netlink, and what the kernel makes of
 * them. It needs libc alone, and prints no complaint.
 */
#ifndef ARED_OPTIONS_H
#define ARED_OPTIONS_H

#include <stdbool.h>
#include <stdio.h>
#include <sys/socket.h>
#include <linux/rtnetlink.h>

#include "../../net/sched/aqm/config.h"

/* The contents of one netlink message. The masks hold TC_ARED_BIT()s. */
struct options {
	__u64 value[__TCA_ARED_MAX];
	__u64 present;
	__u64 derived;
};

/* Why a call has returned false. After true, it is a warning or empty. */
struct complaint {
	char text[512];
	bool is_warning;
	bool wants_usage;	/* a word is like none that is known */
};

/* Adds the words to o. dev, which may be NULL, is for a rate given as a share of its speed. */
bool options_parse(int argc, char **argv, const char *dev, bool is_child, struct options *o,
		   struct complaint *c);

/* As words that give the same qdisc, each followed by a space. */
void options_print(FILE *f, const struct options *o, bool details);

/* Changes config as the kernel would, or leaves it as it was. A new qdisc starts from
 * ARED_CONFIG_DEFAULT, with mtu set.
 */
bool options_merge(struct ared_config *config, const struct options *o, struct complaint *c);

/* The change that gives any ared exactly these settings. A dump then has each of its values,
 * and the same mask of derived ones.
 */
struct options options_of(const struct ared_config *config);

/* Appends TCA_OPTIONS, for which n must have so many bytes of room. */
#define OPTIONS_SPACE	(RTA_SPACE(0) + __TCA_ARED_MAX * RTA_SPACE(sizeof(__u64)))
void options_put(struct nlmsghdr *n, const struct options *o);

/* From the payload of a dump's TCA_OPTIONS. Derived values are present too. */
struct options options_get(const void *payload, size_t size);

static inline bool is_present(const struct options *o, int attr)
{
	return o->present & TC_ARED_BIT(attr);
}

static inline bool is_derived(const struct options *o, int attr)
{
	return o->derived & TC_ARED_BIT(attr);
}

static inline void set_value(struct options *o, int attr, __u64 value)
{
	o->value[attr] = value;
	o->present |= TC_ARED_BIT(attr);
	o->derived &= ~TC_ARED_BIT(attr);
}

#endif
