// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "kernel.h"

#include <linux/pkt_sched.h>

#include "log.h"
#include "netlink/netlink.h"
#include "service.h"

_Static_assert(NLMSG_SPACE(sizeof(struct tcmsg)) + RTA_SPACE(IF_NAMESIZE) + OPTIONS_SPACE <=
	       MESSAGE_SIZE, "a qdisc's options must fit a message");

bool has_module(void)
{
	if (find_family(ARED_GENL_NAME))
		return true;
	if (access("/sys/module/sch_ared", F_OK))
		return fail("the module sch_ared cannot be loaded; see ared-check");
	return fail("the sch_ared that is loaded is older than this program: %s",
		    "stop all that uses it, run \"modprobe -r sch_ared\", and start again");
}

static struct nlmsghdr *link_message(int type, int flags, int index)
{
	const struct ifinfomsg info = { .ifi_index = index };

	return new_message(type, flags, &info, sizeof(info));
}

static void put_kind(struct nlmsghdr *message)
{
	struct nlattr *info = mnl_attr_nest_start(message, IFLA_LINKINFO);

	mnl_attr_put_strz(message, IFLA_INFO_KIND, ARED_LINK_KIND);
	mnl_attr_nest_end(message, info);
}

static struct nlmsghdr *tc_message(int type, int flags, const struct link *link, struct tcmsg tcm)
{
	tcm.tcm_ifindex = link->index;
	return new_message(type, flags, &tcm, sizeof(tcm));
}

static bool change(struct nlmsghdr *message, const char *what, const char *name)
{
	return try_ask(message, 0, NULL, NULL) || fail("cannot %s %s: %s", what, name, refusal());
}

static void keep_link(const void *header, const struct attrs *attrs, void *arg)
{
	struct attrs kind = nested(attrs->of[IFLA_LINKINFO]), data;
	const struct ifinfomsg *info = header;
	struct link *link = arg;

	*link = (struct link){
		.index = info->ifi_index,
		.up = info->ifi_flags & IFF_UP,
		.mtu = attr_u32(attrs->of[IFLA_MTU]),
		.queues = attr_u32(attrs->of[IFLA_NUM_TX_QUEUES]),
	};
	snprintf(link->name, sizeof(link->name), "%s", attr_string(attrs->of[IFLA_IFNAME]));
	snprintf(link->kind, sizeof(link->kind), "%s", attr_string(kind.of[IFLA_INFO_KIND]));
	snprintf(link->alias, sizeof(link->alias), "%s", attr_string(attrs->of[IFLA_IFALIAS]));
	if (strcmp(link->kind, ARED_LINK_KIND))
		return;
	data = nested(kind.of[IFLA_INFO_DATA]);
	link->line = attr_u32(attrs->of[IFLA_LINK]);
	link->port = attr_u32(data.of[IFLA_ARED_PORT]);
	attr_struct(data.of[IFLA_ARED_VLANS], link->vlans, sizeof(link->vlans));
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
	*link = (struct link){};
	return !index || get_link(link_message(RTM_GETLINK, 0, index), link);
}

static void keep_ifb(const void *header, const struct attrs *attrs, void *arg)
{
	struct link *ifb = arg, link;

	keep_link(header, attrs, &link);
	if (link.line == ifb->line)
		*ifb = link;
}

bool ifb_of(const struct link *link, struct link *ifb)
{
	struct nlmsghdr *message = link_message(RTM_GETLINK, NLM_F_DUMP, 0);

	*ifb = (struct link){ .line = link->index };
	put_kind(message);
	return try_ask(message, sizeof(struct ifinfomsg), keep_ifb, ifb) ||
	       fail("cannot list the devices: %s", refusal());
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
	if (tcm->tcm_parent == TC_H_ROOT) {
		snprintf(q->root, sizeof(q->root), "%s", kind);
		q->handle = tcm->tcm_handle;
		q->spread = q->handle == SERVICE_MQ_HANDLE && !strcmp(kind, ARED_MQ_KIND);
		q->ours = q->spread || (q->handle == SERVICE_HANDLE && !strcmp(kind, "ared"));
	}
	q->grafted |= is_service_shaper(TC_H_MAJ(tcm->tcm_parent));
	if (strcmp(kind, "ared"))
		return;
	options = nested(attrs->of[TCA_OPTIONS]);
	if (tcm->tcm_handle == SERVICE_HANDLE)
		q->rate = attr_u64(options.of[TCA_ARED_RATE]);
	if (TC_H_MAJ(tcm->tcm_parent) == SERVICE_MQ_HANDLE)
		q->sharers += attr_u32(options.of[TCA_ARED_SHARED]);
}

/* By a dump: the answer to a request for one qdisc may go to every listener. */
bool read_qdiscs(const struct link *link, struct qdiscs *qdiscs)
{
	struct qdisc_query query = { link->index, qdiscs };

	*qdiscs = (struct qdiscs){};
	return try_ask(tc_message(RTM_GETQDISC, NLM_F_DUMP, link, (struct tcmsg){}),
		       sizeof(struct tcmsg), keep_qdisc, &query) ||
	       fail("cannot list the qdiscs: %s", refusal());
}

bool add_ifb(const char *name, const struct link *link, unsigned int queues, struct link *ifb)
{
	struct nlmsghdr *message = link_message(RTM_NEWLINK, NLM_F_CREATE | NLM_F_EXCL, 0);

	mnl_attr_put_strz(message, IFLA_IFNAME, name);
	mnl_attr_put_u32(message, IFLA_LINK, link->index);
	mnl_attr_put_u32(message, IFLA_NUM_TX_QUEUES, queues);
	put_kind(message);
	if (try_ask(message, 0, NULL, NULL))
		return link_by_name(name, ifb);
	return fail("cannot add the device %s: %s", name, errno != EOPNOTSUPP ? refusal() :
		    "the kernel lacks CONFIG_NETFILTER_INGRESS or CONFIG_NET_CLS_ACT");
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

bool bring_up(const struct link *ifb, unsigned int mtu)
{
	const struct ifinfomsg info = {
		.ifi_index = ifb->index,
		.ifi_flags = IFF_UP,
		.ifi_change = IFF_UP,
	};
	struct nlmsghdr *message;

	if (!ifb->up)
		forgo_ipv6(ifb);
	message = new_message(RTM_SETLINK, 0, &info, sizeof(info));
	mnl_attr_put_u32(message, IFLA_MTU, mtu);
	return change(message, "bring up", ifb->name);
}

/* It may have gone meanwhile. */
bool delete_link(const struct link *link)
{
	return try_ask(link_message(RTM_DELLINK, 0, link->index), 0, NULL, NULL) ||
	       errno == ENODEV || fail("cannot delete %s: %s", link->name, refusal());
}

bool set_root(const struct link *link, bool spread, const struct options *options)
{
	const struct tcmsg tcm = {
		.tcm_parent = TC_H_ROOT,
		.tcm_handle = spread ? SERVICE_MQ_HANDLE : SERVICE_HANDLE,
	};
	struct nlmsghdr *message;

	message = tc_message(RTM_NEWQDISC, NLM_F_CREATE | NLM_F_REPLACE, link, tcm);
	mnl_attr_put_strz(message, TCA_KIND, spread ? ARED_MQ_KIND : "ared");
	options_put(message, options);
	return change(message, "set the qdisc of", link->name);
}

bool delete_root(const struct link *link)
{
	const struct tcmsg tcm = { .tcm_parent = TC_H_ROOT };

	return try_ask(tc_message(RTM_DELQDISC, 0, link, tcm), 0, NULL, NULL) || errno == ENODEV ||
	       fail("cannot delete the qdisc of %s: %s", link->name, refusal());
}

void delete_ingress_filter(const struct link *link, unsigned int priority)
{
	const struct tcmsg tcm = {
		.tcm_parent = TC_H_MAKE(TC_H_CLSACT, TC_H_MIN_INGRESS),
		.tcm_info = priority << 16,
	};

	try_ask(tc_message(RTM_DELTFILTER, 0, link, tcm), 0, NULL, NULL);
}
