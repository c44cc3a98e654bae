// SPDX-License-Identifier: GPL-2.0
/* Might a device carry PPPoE, inside which nothing can be marked? */
#include <string.h>
#include <linux/rtnetlink.h>

#include "queue.h"

static bool here_or_above(const struct link *link, bool (*holds)(const struct link *))
{
	struct links links = get_links();

	for_each_link(upper, &links)
		if (upper->lower == link->ifindex && holds(upper))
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

static void strike_off(const void *header, const struct attrs *attrs, void *ifindex)
{
	const struct ifaddrmsg *address = header;

	if (*(int *)ifindex == (int)address->ifa_index && address->ifa_scope != RT_SCOPE_LINK)
		*(int *)ifindex = 0;
}

static bool is_configured(const struct link *link)
{
	int ifindex = link->ifindex;

	dump(RTM_GETADDR, sizeof(struct ifaddrmsg), strike_off, &ifindex);
	return !ifindex || link->is_port;
}

bool carries_ip(const struct link *link)
{
	return !link->is_ethernet || !strcmp(link->kind, "ifb") ||
	       here_or_above(link, is_configured);
}
