// SPDX-License-Identifier: GPL-2.0
#include <string.h>
#include <netinet/in.h>
#include <linux/inet_diag.h>
#include <linux/rtnetlink.h>
#include <linux/sock_diag.h>

#include "netlink/netlink.h"
#include "senders.h"

static unsigned int algorithm_bit(const char *name)
{
	for_each_module(m)
		if (m->algorithm && !strcmp(name, m->algorithm))
			return module_bit(m);
	return 0;
}

static void add_route(const void *header, const struct attrs *attrs, void *arg)
{
	struct attrs metrics = nested(attrs->of[RTA_METRICS]);
	struct senders *senders = arg;

	if (attr_u32(metrics.of[RTAX_FEATURES]) & RTAX_FEATURE_ECN)
		senders->some_route_asks = true;
	else
		senders->by_route |= algorithm_bit(attr_string(metrics.of[RTAX_CC_ALGO]));
}

static void add_socket(const void *header, const struct attrs *attrs, void *arg)
{
	struct senders *senders = arg;

	senders->by_socket |= algorithm_bit(attr_string(attrs->of[INET_DIAG_CONG]));
}

static bool some_algorithm_is_in_use(void)
{
	for_each_module(m)
		if (m->algorithm && read_number(str("/sys/module/%s/refcnt", m->name), 0))
			return true;
	return false;
}

static void read_sockets(struct senders *senders, int family)
{
	const struct inet_diag_req_v2 header = {
		.sdiag_family = family,
		.sdiag_protocol = IPPROTO_TCP,
		.idiag_ext = 1 << (INET_DIAG_CONG - 1),
		.idiag_states = ~0U,
	};
	const struct request request = {
		NETLINK_SOCK_DIAG, SOCK_DIAG_BY_FAMILY, &header, sizeof(header),
		sizeof(struct inet_diag_msg),
	};

	/* A kernel without IPv6 refuses, and has no such sockets. */
	try_dump(&request, add_socket, senders);
}

struct senders get_senders(void)
{
	struct senders senders = {
		.tcp_ecn = read_number("/proc/sys/net/ipv4/tcp_ecn", -1),
		.forwards = read_number("/proc/sys/net/ipv4/ip_forward", 0) ||
			    read_number("/proc/sys/net/ipv6/conf/all/forwarding", 0),
		.by_default = algorithm_bit(read_line(CONGESTION_CONTROL) ?: ""),
	};

	/* 3 and 4 are the modes that ask, on kernels with Accurate ECN. */
	senders.asks = senders.tcp_ecn == 1 || senders.tcp_ecn == 3 || senders.tcp_ecn == 4;
	/* A router may hold a million routes, and with that setting they decide nothing. */
	if (senders.asks)
		return senders;

	dump(RTM_GETROUTE, sizeof(struct rtmsg), add_route, &senders);
	/* Asking would make the kernel load tcp_diag, and ared-check loads nothing. */
	if (exists("/sys/module/tcp_diag") && some_algorithm_is_in_use()) {
		read_sockets(&senders, AF_INET);
		read_sockets(&senders, AF_INET6);
	}
	return senders;
}
