// SPDX-License-Identifier: GPL-2.0
/* The tc plugin for sch_ared: tc's entry points, and settings to and from
 * netlink.
 */
#include <string.h>
#include <linux/pkt_sched.h>

#include "q_ared.h"
#include "tc_api.h"

/* What tc's own qdiscs assume of the request's buffer. */
#define REQUEST_SIZE	1024
#define OPTIONS_SIZE	(RTA_SPACE(0) + __TCA_ARED_MAX * RTA_SPACE(sizeof(__u64)))

static struct rtattr *put_attr(struct nlmsghdr *n, int type, size_t size)
{
	struct rtattr *a = (struct rtattr *)((char *)n + NLMSG_ALIGN(n->nlmsg_len));

	*a = (struct rtattr){ .rta_len = RTA_LENGTH(size), .rta_type = type };
	n->nlmsg_len = NLMSG_ALIGN(n->nlmsg_len) + RTA_SPACE(size);
	return a;
}

static void put_value(struct nlmsghdr *n, int attr, __u64 value)
{
	__u32 narrow = value;
	size_t size = attr_size(attr);

	memcpy(RTA_DATA(put_attr(n, attr, size)), size == sizeof(value) ? (void *)&value : &narrow,
	       size);
}

/* Only what was typed is sent: a change must leave the rest alone, and an older
 * module must not meet attributes that nobody asked for.
 */
static int put_settings(struct nlmsghdr *n, const struct settings *s)
{
	unsigned int start = NLMSG_ALIGN(n->nlmsg_len);
	struct rtattr *nest;

	if (start + OPTIONS_SIZE > REQUEST_SIZE) {
		fputs("ared: the options do not fit in tc's request\n", stderr);
		return -1;
	}
	nest = put_attr(n, TCA_OPTIONS | NLA_F_NESTED, 0);
	for_each_parameter(p)
		if (is_present(s, p->attr))
			put_value(n, p->attr, s->value[p->attr]);
	if (s->derived)
		put_value(n, TCA_ARED_AUTO, s->derived);
	nest->rta_len = n->nlmsg_len - start;
	return 0;
}

/* The module may be older or newer. An attribute that is unknown or has another
 * size is left out rather than guessed at.
 */
static void get_settings(struct rtattr *nest, struct settings *s)
{
	int len = RTA_PAYLOAD(nest);

	for (struct rtattr *a = RTA_DATA(nest); RTA_OK(a, len); a = RTA_NEXT(a, len)) {
		int attr = a->rta_type;
		__u32 narrow;

		if (attr > TCA_ARED_ATTR_MAX || a->rta_len != RTA_LENGTH(attr_size(attr)))
			continue;
		if (attr_size(attr) == sizeof(narrow)) {
			memcpy(&narrow, RTA_DATA(a), sizeof(narrow));
			s->value[attr] = attr == TCA_ARED_OVERHEAD ? (__u64)(__s32)narrow : narrow;
		} else {
			memcpy(&s->value[attr], RTA_DATA(a), sizeof(s->value[attr]));
		}
		s->present |= TC_ARED_BIT(attr);
	}
	s->derived = s->value[TCA_ARED_AUTO] & TC_ARED_AUTO_MASK;
}

/* A change may name no parent at all. */
static bool names_a_parent(struct nlmsghdr *n)
{
	const struct tcmsg *t = NLMSG_DATA(n);

	return n->nlmsg_len >= NLMSG_LENGTH(sizeof(*t)) && t->tcm_parent != TC_H_UNSPEC &&
	       t->tcm_parent != TC_H_ROOT;
}

static int ared_parse_qopt(const struct qdisc_util *qu, int argc, char **argv,
			   struct nlmsghdr *n, const char *dev)
{
	struct settings s = {};

	if (ared_parse(argc, argv, dev, names_a_parent(n), &s))
		return -1;
	return put_settings(n, &s);
}

static int ared_print_qopt(const struct qdisc_util *qu, FILE *f, struct rtattr *opt)
{
	struct settings s = {};

	if (!opt || opt->rta_len < RTA_LENGTH(0))
		return 0;
	get_settings(opt, &s);
	ared_print_settings(f, &s);
	return 0;
}

static int ared_print_xstats(const struct qdisc_util *qu, FILE *f, struct rtattr *xstats)
{
	if (xstats && xstats->rta_len >= RTA_LENGTH(0))
		ared_print_stats(f, RTA_DATA(xstats), RTA_PAYLOAD(xstats));
	return 0;
}

static int ared_print_copt(const struct qdisc_util *qu, FILE *f, struct rtattr *opt)
{
	if (opt && opt->rta_len >= RTA_LENGTH(0))
		ared_print_host(f, opt);
	return 0;
}

__attribute__((__visibility__("default")))
struct qdisc_util ared_qdisc_util = {
	.id		= "ared",
	.parse_qopt	= ared_parse_qopt,
	.print_qopt	= ared_print_qopt,
	.print_xstats	= ared_print_xstats,
	.print_copt	= ared_print_copt,
};
