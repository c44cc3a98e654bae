// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <string.h>

#include "events.h"

#include <linux/rtnetlink.h>

#include "log.h"

#define BUFFER_SIZE	8192
/* A storm of events must leave time for the line. */
#define READS_MAX	64

bool events_open(struct events *e, const struct device *dev)
{
	*e = (struct events){
		.socket = open_netlink(NETLINK_ROUTE, RTMGRP_LINK | RTMGRP_TC),
		.dev = dev,
	};
	return e->socket || fail("cannot listen for changes to %s: %s", dev->name, strerror(errno));
}

static bool is_watched(const struct events *e, int index)
{
	return index &&
	       (index == e->indices[0] || index == e->indices[1] || index == e->indices[2]);
}

static bool concerns_us(const struct events *e, const struct nlmsghdr *message)
{
	const struct ifinfomsg *info = mnl_nlmsg_get_payload(message);
	const struct tcmsg *tcm = mnl_nlmsg_get_payload(message);
	size_t len = mnl_nlmsg_get_payload_len(message);
	const char *name;

	if (message->nlmsg_type == RTM_NEWQDISC || message->nlmsg_type == RTM_DELQDISC)
		return len >= sizeof(*tcm) && is_watched(e, tcm->tcm_ifindex);
	if ((message->nlmsg_type != RTM_NEWLINK && message->nlmsg_type != RTM_DELLINK) ||
	    len < sizeof(*info))
		return false;
	name = attr_string(attrs_of(message, sizeof(*info)).of[IFLA_IFNAME]);
	return is_watched(e, info->ifi_index) || !strcmp(name, e->dev->name) ||
	       !strcmp(name, e->dev->ifb);
}

bool events_read(struct events *e, bool *news)
{
	struct nlmsghdr buffer[BUFFER_SIZE / sizeof(struct nlmsghdr)];

	for (int reads = 0; reads < READS_MAX; reads++) {
		int len = recv(mnl_socket_get_fd(e->socket), buffer, sizeof(buffer),
			       MSG_DONTWAIT | MSG_TRUNC);

		if (len < 0 && errno == EAGAIN)
			break;
		if (len < 0 && errno != ENOBUFS)
			return fail("cannot hear of changes to %s any more: %s", e->dev->name,
				    strerror(errno));
		/* Events were lost, or one was cut short: it may have been about anything. */
		if (len < 0 || len > (int)sizeof(buffer)) {
			*news = true;
			continue;
		}
		for (const struct nlmsghdr *message = buffer; mnl_nlmsg_ok(message, len);
		     message = mnl_nlmsg_next(message, &len))
			*news |= concerns_us(e, message);
	}
	return true;
}
