// SPDX-License-Identifier: GPL-2.0
#include <string.h>
#include <net/ethernet.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <linux/rtnetlink.h>

#include "links.h"
#include "netlink/netlink.h"
#include "util.h"

static struct link *links;
static size_t count;

#define for_each_link(l)	for (struct link *(l) = links; (l) < links + count; (l)++)

static void add_link(const void *header, const struct attrs *attrs, void *arg)
{
	const char *kind = attr_string(nested(attrs->of[IFLA_LINKINFO]).of[IFLA_INFO_KIND]);
	const struct ifinfomsg *info = header;
	bool is_loopback = info->ifi_flags & IFF_LOOPBACK;

	links = resize(links, (count + 1) * sizeof(*links));
	links[count++] = (struct link){
		.ifindex = info->ifi_index,
		.name = str("%s", attr_string(attrs->of[IFLA_IFNAME])),
		.kind = is_loopback ? "loopback" : str("%s", kind),
		.alias = str("%s", attr_string(attrs->of[IFLA_IFALIAS])),
		/* As the qdisc sees it: loopback's is no packet that a limit has to hold. */
		.mtu = is_loopback ? ETH_DATA_LEN : attr_u32(attrs->of[IFLA_MTU]),
		/* A veth's link is its peer. */
		.lower = strcmp(kind, "veth") ? attr_u32(attrs->of[IFLA_LINK]) : 0,
		.is_ethernet = info->ifi_type == ARPHRD_ETHER,
		.is_port = attrs->of[IFLA_MASTER],
	};
}

static void add_address(const void *header, const struct attrs *attrs, void *arg)
{
	const struct ifaddrmsg *address = header;

	for_each_link(link)
		if (link->ifindex == (int)address->ifa_index && address->ifa_scope != RT_SCOPE_LINK)
			link->has_address = true;
}

const struct link *get_link(int ifindex)
{
	static const struct link gone = { .name = "", .kind = "", .alias = "" };

	if (!links) {
		dump(RTM_GETLINK, sizeof(struct ifinfomsg), add_link, NULL);
		dump(RTM_GETADDR, sizeof(struct ifaddrmsg), add_address, NULL);
	}
	for_each_link(link)
		if (link->ifindex == ifindex)
			return link;
	return &gone;
}

static bool here_or_above(const struct link *link, bool (*holds)(const struct link *))
{
	for_each_link(upper)
		if (upper->lower && upper->lower == link->ifindex && holds(upper))
			return true;
	return holds(link);
}

/* Each line is a session's id, its peer, and a device's name padded with blanks. */
static bool has_session(const struct link *link)
{
	const char *sessions = read_file("/proc/self/net/pppoe", NULL);
	const char *rows = sessions ? strchr(sessions, '\n') : NULL;

	return rows && strstr(rows, str(" %s\n", link->name));
}

bool carries_pppoe(const struct link *link)
{
	return here_or_above(link, has_session);
}

static bool is_configured(const struct link *link)
{
	return link->has_address || link->is_port;
}

bool carries_ip(const struct link *link)
{
	return !link->is_ethernet || !strcmp(link->kind, "ifb") ||
	       here_or_above(link, is_configured);
}
