// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stddef.h>
#include <string.h>
#include <arpa/inet.h>

#include "events.h"

#include <linux/filter.h>
#include <linux/rtnetlink.h>

#include "log.h"
#include "service.h"

#define BUFFER_SIZE	8192
/* A storm of events must leave time for the line. */
#define READS_MAX	64
/* Where a message has that byte of the handle, counted from the lowest. */
#define HANDLE_BYTE(n)	(NLMSG_HDRLEN + offsetof(struct tcmsg, tcm_handle) +	\
			 (htonl(1) == 1 ? 3 - (n) : (n)))

/* Each lease, and each look at a shaper, is announced as a change of it, so those are dropped in
 * the kernel. Where another qdisc takes its place, the datagram starts with the deletion, and
 * passes.
 */
static bool ignore_leases(int fd)
{
	struct sock_filter code[] = {
		BPF_STMT(BPF_LD | BPF_H | BPF_ABS, offsetof(struct nlmsghdr, nlmsg_type)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, htons(RTM_NEWQDISC), 0, 8),
		BPF_STMT(BPF_LD | BPF_B | BPF_ABS, HANDLE_BYTE(3)),
		BPF_STMT(BPF_ALU | BPF_LSH | BPF_K, 8),
		BPF_STMT(BPF_MISC | BPF_TAX, 0),
		BPF_STMT(BPF_LD | BPF_B | BPF_ABS, HANDLE_BYTE(2)),
		BPF_STMT(BPF_ALU | BPF_OR | BPF_X, 0),
		BPF_STMT(BPF_ALU | BPF_SUB | BPF_K, SERVICE_HANDLE >> 16),
		BPF_JUMP(BPF_JMP | BPF_JGE | BPF_K, SERVICE_QUEUES_MAX, 1, 0),
		BPF_STMT(BPF_RET | BPF_K, 0),
		BPF_STMT(BPF_RET | BPF_K, ~0U),
	};
	const struct sock_fprog program = { sizeof(code) / sizeof(*code), code };

	return !setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof(program));
}

bool monitor_open(struct monitor *m, const struct device *dev)
{
	*m = (struct monitor){
		.socket = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC | SOCK_NONBLOCK),
		.dev = dev,
	};
	if (m->socket && ignore_leases(mnl_socket_get_fd(m->socket)) &&
	    !mnl_socket_bind(m->socket, RTMGRP_LINK | RTMGRP_TC, MNL_SOCKET_AUTOPID))
		return true;
	return fail("cannot listen for changes to %s: %s", dev->name, strerror(errno));
}

static bool is_watched(const struct monitor *m, int index)
{
	return index && (index == m->index || index == m->ifb);
}

static bool concerns_us(const struct monitor *m, const struct nlmsghdr *message)
{
	const struct ifinfomsg *info = mnl_nlmsg_get_payload(message);
	const struct tcmsg *tcm = mnl_nlmsg_get_payload(message);
	size_t len = mnl_nlmsg_get_payload_len(message);
	const char *name;

	if (message->nlmsg_type != RTM_NEWLINK && message->nlmsg_type != RTM_DELLINK)
		return len >= sizeof(*tcm) && is_watched(m, tcm->tcm_ifindex);
	name = attr_string(attrs_of(message, sizeof(*info)).of[IFLA_IFNAME]);
	return len >= sizeof(*info) && (is_watched(m, info->ifi_index) ||
					!strcmp(name, m->dev->name) || !strcmp(name, m->dev->ifb));
}

bool monitor_read(struct monitor *m, bool *news)
{
	struct nlmsghdr buffer[BUFFER_SIZE / sizeof(struct nlmsghdr)];

	for (int reads = 0; reads < READS_MAX; reads++) {
		int len = mnl_socket_recvfrom(m->socket, buffer, sizeof(buffer));

		if (len < 0 && errno == EAGAIN)
			break;
		/* Events were lost, or one was cut short: it may have been about anything. */
		if (len < 0 && (errno == ENOBUFS || errno == ENOSPC))
			*news = true;
		else if (len < 0)
			return fail("cannot hear of changes to %s any more: %s", m->dev->name,
				    strerror(errno));
		for (const struct nlmsghdr *message = buffer; mnl_nlmsg_ok(message, len);
		     message = mnl_nlmsg_next(message, &len))
			*news |= concerns_us(m, message);
	}
	return true;
}
