// SPDX-License-Identifier: GPL-2.0
#include <string.h>
#include <linux/gen_stats.h>
#include <linux/if_link.h>
#include <linux/pkt_sched.h>
#include <linux/pkt_sched_ared.h>
#include <linux/rtnetlink.h>

#include "lease.h"
#include "service.h"

#define BUFFER_SIZE	8192

union buffer {
	struct nlmsghdr header;
	char bytes[BUFFER_SIZE];
};

/* Unlike try_ask() this keeps its socket, as it runs 200 times a second. The kernel has
 * answered by the time that a request is sent, so nothing is waited for.
 */
static bool ask(struct mnl_socket *kernel, union buffer *b, mnl_cb_t hear, void *arg)
{
	static u32 sequence;
	bool good = true;
	ssize_t len;
	int error = 0;

	b->header.nlmsg_seq = ++sequence;
	if (mnl_socket_sendto(kernel, b, b->header.nlmsg_len) < 0)
		return false;
	while ((len = recv(mnl_socket_get_fd(kernel), b, sizeof(*b), MSG_DONTWAIT)) > 0) {
		if (mnl_cb_run(b, len, sequence, 0, hear, arg) != MNL_CB_ERROR)
			continue;
		good = false;
		error = errno;
	}
	errno = error;
	return good;
}

static void put_qdisc(union buffer *b, int type, int flags, int device, u32 handle)
{
	struct nlmsghdr *message = mnl_nlmsg_put_header(b);
	struct tcmsg *tcm = mnl_nlmsg_put_extra_header(message, sizeof(*tcm));

	message->nlmsg_type = type;
	message->nlmsg_flags = NLM_F_REQUEST | flags;
	tcm->tcm_ifindex = device;
	tcm->tcm_handle = handle;
}

struct answer {
	struct counters *counters;
	bool sent;
	int error;
	bool shared;
};

static int hear_shaper(const struct nlmsghdr *message, void *arg)
{
	struct gnet_stats_queue queue = {};
	struct attrs attrs = attrs_of(message, sizeof(struct tcmsg)), stats, options;
	struct answer *answer = arg;
	struct counters *sum = answer->counters;
	struct tc_ared_xstats x;

	if (strcmp(attr_string(attrs.of[TCA_KIND]), "ared"))
		return MNL_CB_OK;
	stats = nested(attrs.of[TCA_STATS2]);
	answer->error = EPROTO;
	if (attr_struct(stats.of[TCA_STATS_APP], &x, sizeof(x)) < offsetof(typeof(x), unused2))
		return MNL_CB_OK;

	attr_struct(stats.of[TCA_STATS_QUEUE], &queue, sizeof(queue));
	sum->bytes += x.wire_bytes;
	sum->drops += x.early_drops + x.forced_drops + x.overflow_drops;
	options = nested(attrs.of[TCA_OPTIONS]);
	sum->rate = attr_u64(options.of[TCA_ARED_RATE]);
	sum->waiting |= queue.qlen;
	answer->shared = attr_u32(options.of[TCA_ARED_SHARED]);
	answer->error = sum->rate ? 0 : ENOENT;
	return MNL_CB_OK;
}

static bool read_queue(struct mnl_socket *kernel, int device, u32 queue, struct answer *answer)
{
	union buffer b;

	answer->error = ENOENT;
	put_qdisc(&b, RTM_GETQDISC, NLM_F_ECHO, device, SERVICE_QUEUE(queue));
	if (!ask(kernel, &b, hear_shaper, answer))
		return false;
	errno = answer->error;
	return !answer->error;
}

bool read_shaper(struct mnl_socket *kernel, int device, struct counters *counters)
{
	struct counters sum = {};
	struct answer answer = { .counters = &sum };

	if (!read_queue(kernel, device, 0, &answer))
		return false;
	for (u32 queue = 1; answer.shared && queue < SERVICE_QUEUES_MAX; queue++) {
		if (read_queue(kernel, device, queue, &answer))
			continue;
		/* With some left out, the next sum would pass for a flood of traffic. */
		if (errno != ENOENT)
			return false;
		break;
	}
	*counters = sum;
	return true;
}

static int hear_device(const struct nlmsghdr *message, void *arg)
{
	struct attrs attrs = attrs_of(message, sizeof(struct if_stats_msg));
	struct rtnl_link_stats64 stats = {};
	struct answer *answer = arg;

	if (attr_struct(attrs.of[IFLA_STATS_LINK_64], &stats, sizeof(stats)))
		answer->error = 0;
	*answer->counters = (struct counters){
		.bytes = answer->sent ? stats.tx_bytes : stats.rx_bytes,
	};
	return MNL_CB_OK;
}

bool read_device(struct mnl_socket *kernel, int device, bool sent, struct counters *counters)
{
	struct answer answer = { .counters = counters, .sent = sent, .error = ENODEV };
	struct if_stats_msg *request;
	union buffer b;

	mnl_nlmsg_put_header(&b);
	b.header.nlmsg_type = RTM_GETSTATS;
	b.header.nlmsg_flags = NLM_F_REQUEST;
	request = mnl_nlmsg_put_extra_header(&b.header, sizeof(*request));
	request->ifindex = device;
	request->filter_mask = IFLA_STATS_FILTER_BIT(IFLA_STATS_LINK_64);
	if (!ask(kernel, &b, hear_device, &answer))
		return false;
	errno = answer.error;
	return !answer.error;
}

bool send_lease(struct mnl_socket *kernel, int device, const struct lease *lease)
{
	struct nlattr *options;
	union buffer b;

	put_qdisc(&b, RTM_NEWQDISC, 0, device, SERVICE_HANDLE);
	mnl_attr_put_strz(&b.header, TCA_KIND, "ared");
	options = mnl_attr_nest_start(&b.header, TCA_OPTIONS);
	mnl_attr_put_u64(&b.header, TCA_ARED_RATE, lease->usual);
	mnl_attr_put_u64(&b.header, TCA_ARED_LINE_RATE, lease->rate);
	mnl_attr_put_u32(&b.header, TCA_ARED_LINE_QUEUE, lease->queue);
	mnl_attr_put_u32(&b.header, TCA_ARED_LINE_BASIS, lease->basis);
	mnl_attr_put_u32(&b.header, TCA_ARED_LINE_FLOWS, lease->flows);
	mnl_attr_nest_end(&b.header, options);
	return ask(kernel, &b, NULL, NULL);
}
