// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <sys/socket.h>
#include <linux/gen_stats.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>

#include "netlink.h"
#include "util.h"

/* The payload of a message or an attribute. */
struct span {
	const char *data;
	size_t len;
};

static struct span find_attr(struct span in, int type)
{
	const struct rtattr *a = (const void *)in.data;

	for (int len = in.len; RTA_OK(a, len); a = RTA_NEXT(a, len))
		if ((a->rta_type & NLA_TYPE_MASK) == type)
			return (struct span){ RTA_DATA(a), RTA_PAYLOAD(a) };
	return (struct span){};
}

static struct span attrs_after(struct span message, size_t header)
{
	return (struct span){ message.data + header, message.len - header };
}

/* Leaves the value alone if the attribute is missing or short. */
static bool get_attr(struct span in, int type, void *value, size_t size)
{
	struct span attr = find_attr(in, type);

	if (!attr.data || attr.len < size)
		return false;
	memcpy(value, attr.data, size);
	return true;
}

static void get_string(struct span in, int type, char *text, size_t size)
{
	struct span attr = find_attr(in, type);

	snprintf(text, size, "%.*s", (int)attr.len, attr.data ?: "");
}

/* Calls each() with every answer, which starts with a header of that size. */
static void dump(int type, size_t header, void (*each)(struct span, void *), void *arg)
{
	static struct nlmsghdr buffer[32768 / sizeof(struct nlmsghdr)];
	int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
	struct nlmsghdr request[4] = { {
		.nlmsg_len = NLMSG_LENGTH(header),
		.nlmsg_type = type,
		.nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP,
	} };
	int len;

	if (fd < 0 || send(fd, request, request->nlmsg_len, 0) < 0)
		die("cannot ask the kernel: %s", strerror(errno));

	while ((len = recv(fd, buffer, sizeof(buffer), 0)) > 0) {
		for (struct nlmsghdr *n = buffer; NLMSG_OK(n, len); n = NLMSG_NEXT(n, len)) {
			struct span message = { NLMSG_DATA(n), NLMSG_PAYLOAD(n, 0) };

			if (n->nlmsg_type == NLMSG_DONE || n->nlmsg_type == NLMSG_ERROR) {
				const int *error = NLMSG_DATA(n);

				if (message.len >= sizeof(*error) && *error < 0)
					die("the kernel refused to answer: %s", strerror(-*error));
				close(fd);
				return;
			}
			if (message.len >= header)
				each(message, arg);
		}
	}
	die("cannot hear the kernel: %s", strerror(errno));
}

bool is_ared(const struct qdisc *q)
{
	return !strcmp(q->kind, "ared");
}

static void read_ared(struct qdisc *q, struct span options, struct span stats)
{
	__u32 ecn = 0;

	if (q->handle || q->parent == TC_H_ROOT)
		snprintf(q->name, sizeof(q->name), "%x:", q->handle >> 16);
	else
		snprintf(q->name, sizeof(q->name), "%x:%x", q->parent >> 16, TC_H_MIN(q->parent));

	get_attr(options, TCA_ARED_LIMIT, &q->limit, sizeof(q->limit));
	get_attr(options, TCA_ARED_MIN, &q->min, sizeof(q->min));
	get_attr(options, TCA_ARED_MAX, &q->max, sizeof(q->max));
	get_attr(options, TCA_ARED_ECN, &ecn, sizeof(ecn));
	q->ecn = ecn;
	/* Up to the last field that every module sends, and that we use. */
	q->has_xstats = get_attr(stats, TCA_STATS_APP, &q->xstats,
				 offsetof(struct tc_ared_xstats, cur_max_p) + sizeof(__u32));
}

struct qdisc_query {
	int ifindex;
	struct qdiscs list;
};

static void add_qdisc(struct span message, void *arg)
{
	struct span attrs = attrs_after(message, sizeof(struct tcmsg));
	struct span stats = find_attr(attrs, TCA_STATS2);
	const struct tcmsg *tcm = (const void *)message.data;
	struct qdisc q = {
		.ifindex = tcm->tcm_ifindex,
		.handle = tcm->tcm_handle,
		.parent = tcm->tcm_parent,
	};
	struct qdisc_query *query = arg;
	struct qdiscs *list = &query->list;
	struct gnet_stats_basic basic = {};
	struct gnet_stats_queue queue = {};

	if (query->ifindex && q.ifindex != query->ifindex)
		return;

	get_string(attrs, TCA_KIND, q.kind, sizeof(q.kind));
	get_attr(stats, TCA_STATS_BASIC, &basic, sizeof(basic.bytes) + sizeof(basic.packets));
	get_attr(stats, TCA_STATS_QUEUE, &queue, sizeof(queue));
	q.bytes = basic.bytes;
	q.packets = basic.packets;
	q.backlog = queue.backlog;
	get_attr(stats, TCA_STATS_PKT64, &q.packets, sizeof(q.packets));
	if (is_ared(&q)) {
		if (!if_indextoname(q.ifindex, q.dev))
			return;		/* it has just gone */
		read_ared(&q, find_attr(attrs, TCA_OPTIONS), stats);
	}

	list->all = resize(list->all, (list->count + 1) * sizeof(q));
	list->all[list->count++] = q;
}

struct qdiscs get_qdiscs(int ifindex)
{
	struct qdisc_query query = { .ifindex = ifindex };

	dump(RTM_GETQDISC, sizeof(struct tcmsg), add_qdisc, &query);
	return query.list;
}

const char *qdisc_place(const struct qdisc *q, char place[PLACE_SIZE])
{
	if (q->parent == TC_H_ROOT)
		return "root";
	snprintf(place, PLACE_SIZE, "parent %x:%x", TC_H_MAJ(q->parent) >> 16, TC_H_MIN(q->parent));
	return place;
}

struct link_query {
	int ifindex;
	char kind[32];
};

static void match_link(struct span message, void *arg)
{
	struct span info = find_attr(attrs_after(message, sizeof(struct ifinfomsg)), IFLA_LINKINFO);
	const struct ifinfomsg *link = (const void *)message.data;
	struct link_query *query = arg;

	if (link->ifi_index != query->ifindex)
		return;
	if (link->ifi_flags & IFF_LOOPBACK)
		strcpy(query->kind, "loopback");
	else
		get_string(info, IFLA_INFO_KIND, query->kind, sizeof(query->kind));
}

const char *link_kind(int ifindex)
{
	struct link_query query = { .ifindex = ifindex };

	dump(RTM_GETLINK, sizeof(struct ifinfomsg), match_link, &query);
	return str("%s", query.kind);
}

static void add_route_features(struct span message, void *arg)
{
	struct span metrics = find_attr(attrs_after(message, sizeof(struct rtmsg)), RTA_METRICS);
	__u32 features = 0, *all = arg;

	get_attr(metrics, RTAX_FEATURES, &features, sizeof(features));
	*all |= features;
}

bool some_route_asks_for_ecn(void)
{
	__u32 features = 0;

	dump(RTM_GETROUTE, sizeof(struct rtmsg), add_route_features, &features);
	return features & RTAX_FEATURE_ECN;
}
