// SPDX-License-Identifier: GPL-2.0
/* Options to and from netlink. */
#include <string.h>

#include "../../net/sched/ctl/merge.h"
#include "options.h"

static size_t attr_size(int attr)
{
	return attr == TCA_ARED_LINE_RATE ? sizeof(__u64) : ared_fields[attr].size ?: sizeof(__u32);
}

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

void options_put(struct nlmsghdr *n, const struct options *o)
{
	unsigned int start = NLMSG_ALIGN(n->nlmsg_len);
	struct rtattr *nest = put_attr(n, TCA_OPTIONS | NLA_F_NESTED, 0);

	for (int attr = 0; attr <= TCA_ARED_ATTR_MAX; attr++)
		if (is_present(o, attr))
			put_value(n, attr, o->value[attr]);
	if (o->derived)
		put_value(n, TCA_ARED_AUTO, o->derived);
	nest->rta_len = n->nlmsg_len - start;
}

/* The module may be newer. An attribute that is unknown or has another size is left out rather
 * than guessed at.
 */
struct options options_get(const void *payload, size_t size)
{
	struct options o = {};
	int len = size;

	for (const struct rtattr *a = payload; RTA_OK(a, len); a = RTA_NEXT(a, len)) {
		int attr = a->rta_type;
		__u32 narrow;

		if (attr > TCA_ARED_ATTR_MAX || a->rta_len != RTA_LENGTH(attr_size(attr)))
			continue;
		if (attr_size(attr) == sizeof(narrow)) {
			memcpy(&narrow, RTA_DATA(a), sizeof(narrow));
			o.value[attr] = ared_widen(attr, narrow);
		} else {
			memcpy(&o.value[attr], RTA_DATA(a), sizeof(o.value[attr]));
		}
		if (ared_fields[attr].size)
			o.present |= TC_ARED_BIT(attr);
	}
	o.derived = o.value[TCA_ARED_AUTO] & TC_ARED_AUTO_MASK;
	return o;
}
