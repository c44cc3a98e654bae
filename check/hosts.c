// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>
#include <arpa/inet.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>

#include "hosts.h"
#include "netlink/netlink.h"
#include "util.h"

struct query {
	__u32 handle;
	struct hosts hosts;
};

static void read_address(struct host *host, const struct nlattr *attr)
{
	size_t size = attr ? mnl_attr_get_payload_len(attr) : 0;

	if (size == sizeof(struct in_addr) || size == sizeof(struct in6_addr))
		inet_ntop(size == sizeof(struct in_addr) ? AF_INET : AF_INET6,
			  mnl_attr_get_payload(attr), host->address, sizeof(host->address));
}

/* NULL if there is no room. Hosts without an address cannot be told to be the same. */
static struct host *entry_for(struct hosts *hosts, const struct host *host)
{
	for (size_t i = 0; *host->address && i < hosts->count; i++)
		if (!strcmp(hosts->all[i].address, host->address))
			return &hosts->all[i];
	if (hosts->count == COUNT(hosts->all))
		return NULL;
	hosts->all[hosts->count] = *host;
	return &hosts->all[hosts->count++];
}

static void add_class(const void *header, const struct attrs *attrs, void *arg)
{
	const struct tcmsg *tcm = header;
	struct host named = {}, *host;
	struct query *query = arg;
	struct attrs options;

	if (TC_H_MAJ(tcm->tcm_handle) != query->handle ||
	    strcmp(attr_string(attrs->of[TCA_KIND]), "ared"))
		return;
	options = nested(attrs->of[TCA_OPTIONS]);
	if (!options.of[TCA_ARED_HOST_CLASS])
		return;		/* the child's place */

	read_address(&named, options.of[TCA_ARED_HOST_ADDRESS]);
	host = entry_for(&query->hosts, &named);
	if (!host)
		return;
	host->rate += attr_u64(options.of[TCA_ARED_HOST_RATE]);
	host->bytes += attr_u64(options.of[TCA_ARED_HOST_BYTES]);
	host->backlog += attr_u32(options.of[TCA_ARED_HOST_BACKLOG]);
}

static int busier_first(const void *a, const void *b)
{
	const struct host *one = a, *other = b;

	return (one->rate < other->rate) - (one->rate > other->rate);
}

static bool tells_hosts_apart(const struct qdisc *q)
{
	__u64 isolation = option(q, TCA_ARED_ISOLATION);

	return option(q, TCA_ARED_FLOWS) && isolation != TC_ARED_ISOLATE_FLOWS &&
	       isolation != TC_ARED_ISOLATE_NONE;
}

struct hosts get_hosts(const struct qdisc *q)
{
	const struct tcmsg tcm = { .tcm_ifindex = q->link->ifindex, .tcm_parent = q->handle };
	const struct request request = {
		NETLINK_ROUTE, RTM_GETTCLASS, &tcm, sizeof(tcm), sizeof(tcm)
	};
	struct query query = { .handle = q->handle };

	/* A device that has just gone has no hosts, which is no error. */
	if (tells_hosts_apart(q))
		try_dump(&request, add_class, &query);
	qsort(query.hosts.all, query.hosts.count, sizeof(struct host), busier_first);
	return query.hosts;
}
