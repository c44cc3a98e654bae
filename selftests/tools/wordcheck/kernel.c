// SPDX-License-Identifier: GPL-2.0
/* The requests to an ared that is a device's root, 1:. */
#include <err.h>
#include <string.h>
#include <linux/gen_stats.h>

#include "wordcheck.h"

#define HANDLE	0x10000

char said[256];
static struct nlmsghdr message[512];
static int netlink;

void kernel_open(void)
{
	int on = 1;

	netlink = socket(AF_NETLINK, SOCK_RAW, NETLINK_ROUTE);
	if (setsockopt(netlink, SOL_NETLINK, NETLINK_EXT_ACK, &on, sizeof(on)) ||
	    setsockopt(netlink, SOL_NETLINK, NETLINK_CAP_ACK, &on, sizeof(on)))
		err(2, "netlink");
}

static struct rtattr *find(void *attrs, int len, int type)
{
	for (struct rtattr *a = attrs; RTA_OK(a, len); a = RTA_NEXT(a, len))
		if ((a->rta_type & NLA_TYPE_MASK) == type)
			return a;
	return NULL;
}

static void begin(int type, int flags, int ifindex, __u32 parent, const char *kind)
{
	struct tcmsg *t = NLMSG_DATA(message);
	struct rtattr *a = TCA_RTA(t);

	*t = (struct tcmsg){ .tcm_ifindex = ifindex, .tcm_parent = parent,
			     .tcm_handle = parent == TC_H_ROOT ? HANDLE : 0 };
	*a = (struct rtattr){ RTA_LENGTH(strlen(kind) + 1), TCA_KIND };
	strcpy(RTA_DATA(a), kind);
	*message = (struct nlmsghdr){ NLMSG_LENGTH(sizeof(*t)) + RTA_ALIGN(a->rta_len), type,
				      NLM_F_REQUEST | NLM_F_ACK | flags, 0, 0 };
}

static void read_qdisc(struct shown *shown)
{
	struct rtattr *all = TCA_RTA(NLMSG_DATA(message));
	struct rtattr *options = find(all, TCA_PAYLOAD(message), TCA_OPTIONS);
	struct rtattr *stats = find(all, TCA_PAYLOAD(message), TCA_XSTATS);

	if (!options || !stats)
		errx(1, "the dump has no options or no statistics");
	shown->options = options_get(RTA_DATA(options), RTA_PAYLOAD(options));
	memcpy(&shown->class_count, RTA_DATA(stats) + offsetof(struct tc_ared_xstats, class_count),
	       sizeof(shown->class_count));
}

static bool finish(struct shown *shown)
{
	struct nlmsgerr *error = NLMSG_DATA(message);
	struct rtattr *text;

	if (send(netlink, message, message->nlmsg_len, 0) < 0)
		err(2, "sending");
	do {
		if (recv(netlink, message, sizeof(message), 0) < 0)
			err(2, "receiving");
		if (message->nlmsg_type == RTM_NEWQDISC && shown)
			read_qdisc(shown);
	} while (message->nlmsg_type != NLMSG_ERROR);

	text = find(error + 1, message->nlmsg_len - NLMSG_LENGTH(sizeof(*error)),
		    NLMSGERR_ATTR_MSG);
	if (!shown)
		snprintf(said, sizeof(said), "%s", text ? (char *)RTA_DATA(text) : "");
	return !error->error;
}

void kernel_renew(int ifindex)
{
	begin(RTM_DELQDISC, 0, ifindex, TC_H_ROOT, "ared");
	finish(NULL);
	begin(RTM_NEWQDISC, NLM_F_CREATE | NLM_F_EXCL, ifindex, TC_H_ROOT, "ared");
	if (!finish(NULL))
		errx(2, "no ared can be added: %s", said);
}

bool kernel_change(int ifindex, const struct options *o)
{
	begin(RTM_NEWQDISC, 0, ifindex, TC_H_ROOT, "ared");
	options_put(message, o);
	return finish(NULL);
}

bool kernel_graft(int ifindex, bool child)
{
	begin(child ? RTM_NEWQDISC : RTM_DELQDISC, child ? NLM_F_CREATE : 0, ifindex, HANDLE | 1,
	      "pfifo");
	return finish(NULL);
}

struct shown kernel_show(int ifindex)
{
	struct shown shown = {};

	begin(RTM_GETQDISC, NLM_F_ECHO, ifindex, TC_H_ROOT, "ared");
	if (!finish(&shown) || !shown.options.present)
		errx(1, "the qdisc is not shown");
	return shown;
}
