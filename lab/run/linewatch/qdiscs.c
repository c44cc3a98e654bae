// SPDX-License-Identifier: GPL-2.0
/* Samples of root qdiscs, over netlink: their counters, and the rate that ared has in force. */
#include "linewatch.h"

#include <net/if.h>
#include <stdio.h>
#include <string.h>
#include <linux/gen_stats.h>
#include <linux/pkt_sched.h>
#include <linux/pkt_sched_ared.h>
#include <linux/rtnetlink.h>

#define MAX_QDISCS	4

enum { BYTES, PACKETS, DROPS, BACKLOG, RATE, LINE_QUEUE, BASIS, FIGURES };

static const char * const figure_names[FIGURES] = {
	"bytes", "packets", "drops", "backlog", "rate_bps", "line_queue_us", "basis"
};

static struct qdisc {
	const char *name, *dev;
	int fd, ifindex;
	struct series figures[FIGURES];
} qdiscs[MAX_QDISCS];

static int nqdiscs;
static struct series times;

void qdisc_add(const char *name, const char *ns, const char *dev)
{
	struct qdisc *q = &qdiscs[nqdiscs];

	if (++nqdiscs > MAX_QDISCS)
		errx(2, "there can be only %d qdiscs", MAX_QDISCS);
	netns_enter(netns_get(ns));
	q->name = name;
	q->dev = dev;
	q->ifindex = if_nametoindex(dev);
	q->fd = socket(AF_NETLINK, SOCK_RAW, NETLINK_ROUTE);
	if (!q->ifindex || q->fd < 0)
		err(1, "device %s", dev);
}

static const struct rtattr *find(const struct rtattr *a, int len, int type)
{
	for (; RTA_OK(a, len); a = RTA_NEXT(a, len))
		if ((a->rta_type & NLA_TYPE_MASK) == type)
			return a;
	return NULL;
}

/* Leaves @to alone where the attribute is missing or short. */
static void copy(void *to, size_t size, const struct rtattr *nest, int type)
{
	const struct rtattr *a = nest ? find(RTA_DATA(nest), RTA_PAYLOAD(nest), type) : NULL;

	if (a)
		memcpy(to, RTA_DATA(a), RTA_PAYLOAD(a) < size ? RTA_PAYLOAD(a) : size);
}

static void record(struct qdisc *q, const struct rtattr *attributes, int len)
{
	const struct rtattr *kind = find(attributes, len, TCA_KIND);
	const struct rtattr *stats = find(attributes, len, TCA_STATS2);
	struct gnet_stats_basic basic = { };
	struct gnet_stats_queue queue = { };
	struct tc_ared_xstats ared = { };
	uint64_t rate = 0;

	copy(&basic, sizeof(basic), stats, TCA_STATS_BASIC);
	copy(&queue, sizeof(queue), stats, TCA_STATS_QUEUE);
	if (kind && !strcmp(RTA_DATA(kind), "ared")) {
		copy(&ared, sizeof(ared), stats, TCA_STATS_APP);
		copy(&rate, sizeof(rate), find(attributes, len, TCA_OPTIONS), TCA_ARED_RATE);
	}
	series_add(&q->figures[BYTES], basic.bytes);
	series_add(&q->figures[PACKETS], basic.packets);
	series_add(&q->figures[DROPS], queue.drops);
	series_add(&q->figures[BACKLOG], queue.backlog);
	series_add(&q->figures[RATE], 8.0 * (ared.line_rate ?: rate));
	series_add(&q->figures[LINE_QUEUE], ared.line_queue);
	series_add(&q->figures[BASIS], ared.line_basis);
}

/* NULL unless the answer is of that type. */
static struct nlmsghdr *ask(const struct qdisc *q, const struct nlmsghdr *request, int type)
{
	static union {
		struct nlmsghdr hdr;
		char bytes[16384];
	} reply;

	if (send(q->fd, request, request->nlmsg_len, 0) < 0)
		err(1, "cannot read the qdisc %s", q->name);
	if (recv(q->fd, &reply, sizeof(reply), MSG_DONTWAIT) < 0 || reply.hdr.nlmsg_type != type)
		return NULL;
	return &reply.hdr;
}

/* For a missing device if_nametoindex() would run modprobe, during which virtual time leaps. */
static void find_device_again(struct qdisc *q)
{
	struct {
		struct nlmsghdr hdr;
		struct ifinfomsg link;
		struct rtattr attribute;
		char name[IFNAMSIZ];
	} request = {
		.hdr.nlmsg_len = sizeof(request),
		.hdr.nlmsg_type = RTM_GETLINK,
		.hdr.nlmsg_flags = NLM_F_REQUEST,
		.attribute = { RTA_LENGTH(IFNAMSIZ), IFLA_IFNAME },
	};
	struct nlmsghdr *reply;

	snprintf(request.name, sizeof(request.name), "%s", q->dev);
	reply = ask(q, &request.hdr, RTM_NEWLINK);
	if (reply)
		q->ifindex = ((struct ifinfomsg *)NLMSG_DATA(reply))->ifi_index;
}

/* While a gateway restarts, its qdisc and its device are gone: all figures are 0 then. */
static void sample(struct qdisc *q)
{
	const struct {
		struct nlmsghdr hdr;
		struct tcmsg tc;
	} request = {
		.hdr.nlmsg_len = sizeof(request),
		.hdr.nlmsg_type = RTM_GETQDISC,
		.hdr.nlmsg_flags = NLM_F_REQUEST | NLM_F_ECHO,
		.tc.tcm_ifindex = q->ifindex,
		.tc.tcm_parent = TC_H_ROOT,
	};
	struct nlmsghdr *reply = ask(q, &request.hdr, RTM_NEWQDISC);

	if (reply) {
		record(q, TCA_RTA(NLMSG_DATA(reply)), TCA_PAYLOAD(reply));
	} else {
		record(q, NULL, 0);
		find_device_again(q);
	}
}

void qdiscs_sample(void)
{
	series_add(&times, now());
	for (int i = 0; i < nqdiscs; i++)
		sample(&qdiscs[i]);
}

void qdiscs_report(void)
{
	put_series("t", &times, 0.001);
	for (const struct qdisc *q = qdiscs; q < qdiscs + nqdiscs; q++) {
		open_json(q->name, '{');
		for (int i = 0; i < FIGURES; i++)
			put_series(figure_names[i], &q->figures[i], 1);
		close_json('}');
	}
}
