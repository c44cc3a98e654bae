// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <arpa/inet.h>

#include "kernel.h"

#include <linux/if_ether.h>
#include <linux/pkt_cls.h>
#include <linux/pkt_sched_ared.h>
#include <linux/rtnetlink.h>
#include <linux/tc_act/tc_mirred.h>

#include "log.h"
#include "netlink/netlink.h"
#include "run.h"
#include "service.h"

#define CREATE		(NLM_F_CREATE | NLM_F_EXCL)
#define INGRESS		TC_H_MAKE(TC_H_CLSACT, TC_H_MIN_INGRESS)
#define EGRESS		TC_H_MAKE(TC_H_CLSACT, TC_H_MIN_EGRESS)

/* One is built and sent at a time. */
static struct nlmsghdr *new_message(int type, int flags, const void *header, size_t size)
{
	static struct nlmsghdr buffer[1024 / sizeof(struct nlmsghdr)];
	struct nlmsghdr *message = mnl_nlmsg_put_header(memset(buffer, 0, sizeof(buffer)));

	message->nlmsg_type = type;
	message->nlmsg_flags = flags;
	memcpy(mnl_nlmsg_put_extra_header(message, size), header, size);
	return message;
}

static struct nlmsghdr *link_message(int type, int flags, int index)
{
	const struct ifinfomsg info = { .ifi_index = index };

	return new_message(type, flags, &info, sizeof(info));
}

static struct nlmsghdr *tc_message(int type, int flags, const struct link *link, __u32 parent,
				   __u32 info)
{
	const struct tcmsg tcm = {
		.tcm_ifindex = link->index,
		.tcm_parent = parent,
		.tcm_info = info,
	};

	return new_message(type, flags, &tcm, sizeof(tcm));
}

static bool change(struct nlmsghdr *message, const char *what, const char *name)
{
	return try_ask(message, 0, NULL, NULL) || fail("cannot %s %s: %s", what, name, refusal());
}

static void keep_link(const void *header, const struct attrs *attrs, void *arg)
{
	const struct ifinfomsg *info = header;
	struct link *link = arg;

	link->index = info->ifi_index;
	link->up = info->ifi_flags & IFF_UP;
	link->mtu = attr_u32(attrs->of[IFLA_MTU]);
	link->queues = attr_u32(attrs->of[IFLA_NUM_TX_QUEUES]);
	snprintf(link->name, sizeof(link->name), "%s", attr_string(attrs->of[IFLA_IFNAME]));
	snprintf(link->alias, sizeof(link->alias), "%s", attr_string(attrs->of[IFLA_IFALIAS]));
}

static bool get_link(struct nlmsghdr *message, struct link *link)
{
	*link = (struct link){};
	return try_ask(message, sizeof(struct ifinfomsg), keep_link, link) || errno == ENODEV ||
	       fail("cannot look for a device: %s", refusal());
}

bool link_by_name(const char *name, struct link *link)
{
	struct nlmsghdr *message = link_message(RTM_GETLINK, 0, 0);

	mnl_attr_put_strz(message, IFLA_IFNAME, name);
	if (!get_link(message, link))
		return false;
	/* The kernel also answers to a device's other names. */
	if (strcmp(link->name, name))
		*link = (struct link){};
	return true;
}

bool link_by_index(int index, struct link *link)
{
	return get_link(link_message(RTM_GETLINK, 0, index), link);
}

struct qdisc_query {
	int index;
	struct qdiscs *found;
};

static void keep_qdisc(const void *header, const struct attrs *attrs, void *arg)
{
	const char *kind = attr_string(attrs->of[TCA_KIND]);
	const struct qdisc_query *query = arg;
	struct qdiscs *q = query->found;
	const struct tcmsg *tcm = header;
	struct attrs options;

	if (tcm->tcm_ifindex != query->index)
		return;
	if (tcm->tcm_parent == TC_H_CLSACT) {
		q->clsact = !strcmp(kind, "clsact");
		q->hook = q->clsact || !strcmp(kind, "ingress");
	} else if (tcm->tcm_parent == TC_H_ROOT) {
		snprintf(q->root, sizeof(q->root), "%s", kind);
		q->handle = tcm->tcm_handle;
		q->spread = q->handle == SERVICE_MQ_HANDLE && !strcmp(kind, "mq");
		q->ours = q->spread || (q->handle == SERVICE_HANDLE && !strcmp(kind, "ared"));
	}
	if (strcmp(kind, "ared"))
		return;
	options = nested(attrs->of[TCA_OPTIONS]);
	if (tcm->tcm_handle == SERVICE_HANDLE)
		q->rate = attr_u64(options.of[TCA_ARED_RATE]);
	if (TC_H_MAJ(tcm->tcm_parent) == SERVICE_MQ_HANDLE &&
	    tcm->tcm_handle == SERVICE_QUEUE(TC_H_MIN(tcm->tcm_parent) - 1))
		q->sharers += attr_u32(options.of[TCA_ARED_SHARED]);
}

static bool dump_tc(int type, const struct link *link, __u32 parent, answer_fn each, void *arg)
{
	const struct tcmsg tcm = { .tcm_ifindex = link->index, .tcm_parent = parent };
	const struct request request = { NETLINK_ROUTE, type, &tcm, sizeof(tcm), sizeof(tcm) };

	return try_dump(&request, each, arg);
}

/* By a dump: the answer to a request for one qdisc may go to every listener. */
bool read_qdiscs(const struct link *link, struct qdiscs *qdiscs)
{
	struct qdisc_query query = { link->index, qdiscs };

	*qdiscs = (struct qdiscs){};
	return dump_tc(RTM_GETQDISC, link, 0, keep_qdisc, &query) ||
	       fail("cannot list the qdiscs: %s", refusal());
}

static void note_filter(const void *header, const struct attrs *attrs, void *arg)
{
	*(bool *)arg = true;
}

bool has_filters(const struct link *link)
{
	bool found = false;

	return !dump_tc(RTM_GETTFILTER, link, INGRESS, note_filter, &found) ||
	       !dump_tc(RTM_GETTFILTER, link, EGRESS, note_filter, &found) || found;
}

/* Without an address it sends nothing of its own. A kernel without IPv6 refuses. */
static void forgo_ipv6(const struct link *link)
{
	struct nlmsghdr *message = link_message(RTM_SETLINK, 0, link->index);
	struct nlattr *families = mnl_attr_nest_start(message, IFLA_AF_SPEC);
	struct nlattr *ipv6 = mnl_attr_nest_start(message, AF_INET6);

	mnl_attr_put_u8(message, IFLA_INET6_ADDR_GEN_MODE, IN6_ADDR_GEN_MODE_NONE);
	mnl_attr_nest_end(message, ipv6);
	mnl_attr_nest_end(message, families);
	try_ask(message, 0, NULL, NULL);
}

bool add_ifb(const char *name, const char *alias, unsigned int queues, struct link *ifb)
{
	struct nlmsghdr *message = link_message(RTM_NEWLINK, CREATE, 0);
	char output[OUTPUT_SIZE];
	struct nlattr *info;

	/* Left to load by itself, the module would make two spare devices. */
	if (access("/sys/module/ifb", F_OK))
		run(WORDS("modprobe -q ifb numifbs=0"), output);
	mnl_attr_put_strz(message, IFLA_IFNAME, name);
	mnl_attr_put_u32(message, IFLA_NUM_TX_QUEUES, queues);
	info = mnl_attr_nest_start(message, IFLA_LINKINFO);
	mnl_attr_put_strz(message, IFLA_INFO_KIND, "ifb");
	mnl_attr_nest_end(message, info);
	if (!change(message, "add the device", name) || !link_by_name(name, ifb))
		return false;

	forgo_ipv6(ifb);
	message = link_message(RTM_SETLINK, 0, ifb->index);
	mnl_attr_put_str(message, IFLA_IFALIAS, alias);
	if (change(message, "set the alias of", name))
		return true;
	/* It could never be told for ours. */
	delete_link(ifb);
	return false;
}

bool bring_up(const struct link *link, unsigned int mtu)
{
	const struct ifinfomsg info = {
		.ifi_index = link->index,
		.ifi_flags = IFF_UP,
		.ifi_change = IFF_UP,
	};
	struct nlmsghdr *message = new_message(RTM_SETLINK, 0, &info, sizeof(info));

	mnl_attr_put_u32(message, IFLA_MTU, mtu);
	return change(message, "bring up", link->name);
}

bool delete_link(const struct link *link)
{
	return change(link_message(RTM_DELLINK, 0, link->index), "delete", link->name);
}

bool delete_root(const struct link *link)
{
	return change(tc_message(RTM_DELQDISC, 0, link, TC_H_ROOT, 0), "delete the qdisc of",
		      link->name);
}

bool add_clsact(const struct link *link)
{
	struct nlmsghdr *message = tc_message(RTM_NEWQDISC, CREATE, link, TC_H_CLSACT, 0);
	struct tcmsg *tcm = mnl_nlmsg_get_payload(message);

	tcm->tcm_handle = TC_H_MAJ(TC_H_CLSACT);
	mnl_attr_put_strz(message, TCA_KIND, "clsact");
	return change(message, "add a clsact qdisc to", link->name);
}

bool delete_clsact(const struct link *link)
{
	return change(tc_message(RTM_DELQDISC, 0, link, TC_H_CLSACT, 0),
		      "delete the clsact qdisc of", link->name);
}

bool add_redirect(const struct link *link, const struct link *ifb)
{
	struct nlmsghdr *message = tc_message(RTM_NEWTFILTER, CREATE, link, INGRESS,
					      SERVICE_PRIORITY << 16 | htons(ETH_P_ALL));
	const struct tc_mirred mirred = {
		.action = TC_ACT_STOLEN,
		.eaction = TCA_EGRESS_REDIR,
		.ifindex = ifb->index,
	};
	struct nlattr *options, *actions, *first, *parameters;

	mnl_attr_put_strz(message, TCA_KIND, "matchall");
	options = mnl_attr_nest_start(message, TCA_OPTIONS);
	actions = mnl_attr_nest_start(message, TCA_MATCHALL_ACT);
	first = mnl_attr_nest_start(message, 1);
	mnl_attr_put_strz(message, TCA_ACT_KIND, "mirred");
	parameters = mnl_attr_nest_start(message, TCA_ACT_OPTIONS);
	mnl_attr_put(message, TCA_MIRRED_PARMS, sizeof(mirred), &mirred);
	mnl_attr_nest_end(message, parameters);
	mnl_attr_nest_end(message, first);
	mnl_attr_nest_end(message, actions);
	mnl_attr_nest_end(message, options);
	return change(message, "add a filter to", link->name);
}

void delete_redirect(const struct link *link)
{
	try_ask(tc_message(RTM_DELTFILTER, 0, link, INGRESS, SERVICE_PRIORITY << 16), 0, NULL,
		NULL);
}
