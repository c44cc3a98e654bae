// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <linux/fib_rules.h>
#include <linux/rtnetlink.h>

#include "netlink/netlink.h"
#include "nexthop.h"

/* Reading takes RTNL, so it waits for a change. While changes go on it comes this far apart, and
 * gets at most this part of the time, as a full Internet table is slow to read.
 */
#define READ_GAP_US	MSEC(2000)
#define TIME_PART	100
#define EVENTS_MAX	256

/* A device that goes down, or loses its address, loses IPv4's routes with no event of theirs. */
#define IPV4_GROUPS	(RTMGRP_LINK | RTMGRP_IPV4_IFADDR | RTMGRP_IPV4_ROUTE | RTMGRP_IPV4_RULE)
#define IPV6_GROUPS	(RTMGRP_IPV6_IFADDR | RTMGRP_IPV6_ROUTE | 1U << (RTNLGRP_IPV6_RULE - 1))

bool nexthops_open(struct nexthops *hops, int family, int device)
{
	*hops = (struct nexthops){ .family = family, .device = device, .is_stale = true };
	hops->changes = open_netlink(NETLINK_ROUTE, family == AF_INET ? IPV4_GROUPS : IPV6_GROUPS);
	return hops->changes;
}

void nexthops_close(struct nexthops *hops)
{
	close_netlink(hops->changes);
	hops->changes = NULL;
}

static struct in6_addr address_in(const struct nlattr *attr)
{
	struct in6_addr address = {};

	if (attr_struct(attr, &address, sizeof(address)) == sizeof(struct in_addr))
		return address_of_ipv4(&address);
	return address;
}

static struct route_prefix prefix_in(const struct nlattr *attr, int family, unsigned int bits)
{
	if (bits && family == AF_INET)
		bits += 96;
	return (struct route_prefix){ address_in(attr), bits };
}

static bool covers(const struct route_prefix *prefix, const struct in6_addr *address)
{
	unsigned int whole = prefix->bits / 8, rest = prefix->bits % 8;
	const u8 *a = prefix->address.s6_addr, *b = address->s6_addr;

	return !memcmp(a, b, whole) && (!rest || !((a[whole] ^ b[whole]) >> (8 - rest)));
}

static int keep_gateway(const struct nlattr *attr, void *gateway)
{
	if (mnl_attr_get_type(attr) == RTA_GATEWAY)
		*(struct in6_addr *)gateway = address_in(attr);
	return MNL_CB_OK;
}

/* Whether the route, or one of its paths, goes by @device. */
static bool goes_by(const struct attrs *attrs, int device, struct in6_addr *gateway)
{
	const struct nlattr *paths = attrs->of[RTA_MULTIPATH];
	struct rtnexthop *path;
	int left;

	*gateway = address_in(attrs->of[RTA_GATEWAY]);
	if (!paths)
		return (int)attr_u32(attrs->of[RTA_OIF]) == device;
	left = mnl_attr_get_payload_len(paths);
	for (path = mnl_attr_get_payload(paths); left >= (int)sizeof(*path) && RTNH_OK(path, left);
	     left -= RTNH_ALIGN(path->rtnh_len), path = RTNH_NEXT(path)) {
		if (path->rtnh_ifindex != device)
			continue;
		mnl_attr_parse_payload(RTNH_DATA(path), path->rtnh_len - sizeof(*path),
				       keep_gateway, gateway);
		return true;
	}
	return false;
}

static void keep_route(const void *header, const struct attrs *attrs, void *arg)
{
	const struct rtmsg *route = header;
	struct nexthops *hops = arg;
	struct nexthop *narrowest = hops->of;
	struct nexthop hop = {
		.to = prefix_in(attrs->of[RTA_DST], hops->family, route->rtm_dst_len),
		.from = prefix_in(attrs->of[RTA_SRC], hops->family, route->rtm_src_len),
		.source = address_in(attrs->of[RTA_PREFSRC]),
		.table = attr_u32(attrs->of[RTA_TABLE]),
		.metric = attr_u32(attrs->of[RTA_PRIORITY]),
	};

	if (route->rtm_family != hops->family || route->rtm_type != RTN_UNICAST ||
	    (route->rtm_flags & RTM_F_CLONED) || !goes_by(attrs, hops->device, &hop.gateway))
		return;
	if (attrs->of[RTA_PREFSRC])
		hop.source_rank = INT32_MAX;
	if (hops->count < NEXTHOPS_MAX) {
		hops->of[hops->count++] = hop;
		return;
	}
	for (struct nexthop *h = hops->of; h < hops->of + hops->count; h++)
		if (h->to.bits > narrowest->to.bits)
			narrowest = h;
	if (hop.to.bits < narrowest->to.bits)
		*narrowest = hop;
}

/* The first mark, and the first source prefix, that lead to each table but the main one. */
static void keep_rule(const void *header, const struct attrs *attrs, void *arg)
{
	const struct fib_rule_hdr *rule = header;
	u32 table = attr_u32(attrs->of[FRA_TABLE]);
	struct nexthops *hops = arg;

	if (rule->action != FR_ACT_TO_TBL || (rule->flags & FIB_RULE_INVERT) ||
	    table == RT_TABLE_MAIN)
		return;
	for (struct nexthop *h = hops->of; h < hops->of + hops->count; h++) {
		if (h->table != table)
			continue;
		h->mark = h->mark ?: attr_u32(attrs->of[FRA_FWMARK]);
		if (!h->from.bits)
			h->from = prefix_in(attrs->of[FRA_SRC], hops->family, rule->src_len);
	}
}

/* IPv6's source, after RFC 6724. A line often has no address of its own but a link-local one. */
static void keep_source(const void *header, const struct attrs *attrs, void *arg)
{
	const struct in6_addr address = address_in(attrs->of[IFA_LOCAL] ?: attrs->of[IFA_ADDRESS]);
	bool is_global = (address.s6_addr[0] & 0xfe) != 0xfc;
	const struct ifaddrmsg *ifa = header;
	struct nexthops *hops = arg;

	if (ifa->ifa_family != AF_INET6 || ifa->ifa_scope == RT_SCOPE_HOST ||
	    (ifa->ifa_flags & IFA_F_TENTATIVE))
		return;
	for (struct nexthop *h = hops->of; h < hops->of + hops->count; h++) {
		int rank = 1 + 8 * covers(&h->from, &address) +
			   4 * !(ifa->ifa_flags & IFA_F_DEPRECATED) +
			   2 * ((int)ifa->ifa_index == hops->device) + is_global;

		if (IN6_IS_ADDR_LINKLOCAL(&address) == IN6_IS_ADDR_LINKLOCAL(&h->to.address) &&
		    rank > h->source_rank) {
			h->source = address;
			h->source_rank = rank;
		}
	}
}

static bool dump(struct nexthops *hops, int type, size_t size, answer_fn each)
{
	/* All three headers start with the family, and none is longer. */
	const struct rtmsg header = { .rtm_family = hops->family };

	return try_dump(&(struct request){ NETLINK_ROUTE, type, &header, size, size }, each, hops);
}

static bool read_nexthops(struct nexthops *hops)
{
	hops->count = 0;
	if (!dump(hops, RTM_GETROUTE, sizeof(struct rtmsg), keep_route))
		return false;
	/* A kernel without policy routing refuses. */
	dump(hops, RTM_GETRULE, sizeof(struct fib_rule_hdr), keep_rule);
	return hops->family == AF_INET ||
	       dump(hops, RTM_GETADDR, sizeof(struct ifaddrmsg), keep_source);
}

/* Any event counts, unread, and so does the loss of some. */
static void refresh(struct nexthops *hops)
{
	int fd = mnl_socket_get_fd(hops->changes);
	s64 now = monotonic_us();

	if (now < hops->read_after)
		return;
	for (int i = 0; i < EVENTS_MAX; i++) {
		if (recv(fd, NULL, 0, MSG_DONTWAIT) < 0 && errno == EAGAIN)
			break;
		hops->is_stale = true;
	}
	if (!hops->is_stale)
		return;
	hops->is_stale = !read_nexthops(hops);
	hops->error = hops->is_stale ? errno : 0;
	hops->read_after = now + max(READ_GAP_US, TIME_PART * (monotonic_us() - now));
}

static bool is_better(const struct nexthop *a, const struct nexthop *b)
{
	if (a->to.bits != b->to.bits)
		return a->to.bits > b->to.bits;
	if (!a->mark != !b->mark)
		return a->mark;
	if (a->source_rank != b->source_rank)
		return a->source_rank > b->source_rank;
	return a->metric < b->metric;
}

const struct nexthop *find_nexthop(struct nexthops *hops, const struct in6_addr *to)
{
	const struct nexthop *best = NULL;

	refresh(hops);
	for (const struct nexthop *h = hops->of; h < hops->of + hops->count; h++)
		if (covers(&h->to, to) && (!best || is_better(h, best)))
			best = h;
	if (!best)
		errno = hops->error ?: ENETUNREACH;
	return best;
}
