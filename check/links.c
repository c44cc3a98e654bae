// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <net/ethernet.h>
#include <net/if_arp.h>
#include <linux/ared.h>
#include <linux/rtnetlink.h>

#include "links.h"
#include "util.h"

static void add_link(const void *header, const struct attrs *attrs, void *arg)
{
	const char *kind = attr_string(nested(attrs->of[IFLA_LINKINFO]).of[IFLA_INFO_KIND]);
	const struct ifinfomsg *info = header;
	bool is_loopback = info->ifi_flags & IFF_LOOPBACK;
	struct link link = {
		.ifindex = info->ifi_index,
		/* As the qdisc sees it: loopback's is no packet that a limit has to hold. */
		.mtu = is_loopback ? ETH_DATA_LEN : attr_u32(attrs->of[IFLA_MTU]),
		/* Another namespace's index means nothing here. */
		.lower = attrs->of[IFLA_LINK_NETNSID] ? 0 : attr_u32(attrs->of[IFLA_LINK]),
		.is_ethernet = info->ifi_type == ARPHRD_ETHER,
		.is_port = attrs->of[IFLA_MASTER],
		.is_up = info->ifi_flags & IFF_UP,
	};
	struct rtnl_link_stats64 stats = {};
	struct links *links = arg;

	attr_struct(attrs->of[IFLA_STATS64], &stats, sizeof(stats));
	link.received = stats.rx_packets;
	snprintf(link.name, sizeof(link.name), "%s", attr_string(attrs->of[IFLA_IFNAME]));
	snprintf(link.kind, sizeof(link.kind), "%s", is_loopback ? "loopback" : kind);
	links->all = resize(links->all, (links->count + 1) * sizeof(link));
	links->all[links->count++] = link;
}

static int by_ifindex(const void *a, const void *b)
{
	return ((const struct link *)a)->ifindex - ((const struct link *)b)->ifindex;
}

const struct link *find_link(const struct links *links, int ifindex)
{
	const struct link key = { .ifindex = ifindex };

	return bsearch(&key, links->all, links->count, sizeof(key), by_ifindex);
}

static bool is_ours(const struct link *link)
{
	return !strcmp(link->kind, ARED_LINK_KIND);
}

struct links get_links(void)
{
	struct links links = {};

	dump(RTM_GETLINK, sizeof(struct ifinfomsg), add_link, &links);
	qsort(links.all, links.count, sizeof(*links.all), by_ifindex);
	for_each_link(link, &links)
		link->line = is_ours(link) ? find_link(&links, link->lower) ?: link : link;
	return links;
}

const char *direction_of(const struct link *link)
{
	if (is_download(link))
		return "download";
	return is_ours(link) || !strcmp(link->kind, "ifb") ? NULL : "upload";
}
