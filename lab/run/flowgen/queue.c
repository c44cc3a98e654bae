// SPDX-License-Identifier: GPL-2.0
/* Reading one qdisc's statistics over netlink. */
#include "flowgen.h"

#include <net/if.h>
#include <stdio.h>
#include <string.h>
#include <linux/gen_stats.h>
#include <linux/pkt_sched_ared.h>
#include <linux/rtnetlink.h>

/* Attributes are aligned to four bytes only, and may be shorter than we know. */
static void copy_payload(void *to, size_t size, const struct rtattr *a)
{
	size_t len = RTA_PAYLOAD(a);

	memset(to, 0, size);
	memcpy(to, RTA_DATA(a), len < size ? len : size);
}

static void parse_stats(struct queue *q, struct rtattr *a, int len)
{
	struct gnet_stats_basic basic;
	struct gnet_stats_queue queue;
	struct tc_ared_xstats ared;

	for (; RTA_OK(a, len); a = RTA_NEXT(a, len)) {
		if (a->rta_type == TCA_STATS_BASIC) {
			copy_payload(&basic, sizeof(basic), a);
			q->total.bytes = basic.bytes;
			q->total.packets = basic.packets;
		} else if (a->rta_type == TCA_STATS_QUEUE) {
			copy_payload(&queue, sizeof(queue), a);
			q->total.backlog = queue.backlog;
			q->total.drops = queue.drops;
		} else if (a->rta_type == TCA_STATS_APP && !strcmp(q->kind, "ared")) {
			copy_payload(&ared, sizeof(ared), a);
			q->total.avg = ared.avg_queue;
			q->total.max_p = (double)ared.cur_max_p / TC_ARED_PROB_ONE;
		}
	}
}

void queue_update(struct queue *q)
{
	struct {
		struct nlmsghdr hdr;
		struct tcmsg tc;
	} request = {
		.hdr.nlmsg_len = sizeof(request),
		.hdr.nlmsg_type = RTM_GETQDISC,
		.hdr.nlmsg_flags = NLM_F_REQUEST | NLM_F_ECHO,
		.tc.tcm_ifindex = q->ifindex,
		.tc.tcm_handle = q->handle,
	};
	static union {
		struct nlmsghdr hdr;
		char bytes[16384];
	} reply;
	struct rtattr *a = TCA_RTA(NLMSG_DATA(&reply.hdr));
	int len;

	if (send(q->fd, &request, sizeof(request), 0) < 0 ||
	    recv(q->fd, &reply, sizeof(reply), MSG_DONTWAIT) < 0)
		err(1, "cannot read qdisc %x: on %s", q->handle >> 16, q->dev);
	if (reply.hdr.nlmsg_type != RTM_NEWQDISC)
		errx(2, "no qdisc %x: on %s", q->handle >> 16, q->dev);

	for (len = TCA_PAYLOAD(&reply.hdr); RTA_OK(a, len); a = RTA_NEXT(a, len)) {
		if (a->rta_type == TCA_KIND)
			copy_payload(q->kind, sizeof(q->kind) - 1, a);
		else if ((a->rta_type & NLA_TYPE_MASK) == TCA_STATS2)
			parse_stats(q, RTA_DATA(a), RTA_PAYLOAD(a));
	}
}

void queue_prepare(struct queue *q)
{
	netns_enter(q->ns);
	q->ifindex = if_nametoindex(q->dev);
	if (!q->ifindex)
		err(2, "device %s", q->dev);
	q->fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
	if (q->fd < 0)
		err(1, "netlink socket");
	queue_update(q);
	q->first = q->total;
}
