// SPDX-License-Identifier: GPL-2.0
/* What is around an ared qdisc: the device, a shaper, the service that made it. */
#include <string.h>

#include "queue.h"
#include "service.h"

static bool is_one_of(const char *word, const char *list)
{
	return strstr(list, str(" %s ", word));
}

/* These hand each packet on at once, however fast it comes. */
bool never_pushes_back(const struct link *link)
{
	const char *kind = link->kind;

	return is_one_of(kind, " loopback dummy veth bridge vlan macvlan ipvlan bond team ifb ") ||
	       is_one_of(kind, " vxlan geneve gre gretap ip6gre ip6tnl ipip sit vti xfrm ") ||
	       is_one_of(kind, " wireguard vrf netkit macsec ");
}

static bool holds_packets_back(const struct qdisc *q)
{
	return q->rate || is_one_of(q->kind, " htb tbf hfsc cbq cbs taprio netem cake fq plug ");
}

/* Itself, above it, or below it: either way the packets wait inside ared. */
const struct qdisc *find_shaper(const struct queue *queue)
{
	for (const struct qdisc *q = queue->q; q; q = parent_of(queue->list, q))
		if (holds_packets_back(q))
			return q;
	for (const struct qdisc *q = queue->q; q; q = child_of(queue->list, q))
		if (holds_packets_back(q))
			return q;
	return NULL;
}

const char *service_file(const struct link *link)
{
	const char *dev = line_after(link->alias, SERVICE_ALIAS) ?: link->name;
	const char *path = str("/etc/ared/%s.conf", dev);

	return exists(path) ? path : NULL;
}

/* Unlike "change", "replace" also takes a qdisc that the kernel made by default. */
const char *change_command(const struct queue *queue, const char *options)
{
	const struct qdisc *q = queue->q;
	const char *file = is_service_shaper(q->handle) ? service_file(queue->link) : NULL;

	return str("tc qdisc %s dev %s %s ared %s%s", q->handle ? "change" : "replace",
		   quoted(q->dev), qdisc_place(q), options,
		   file ? str("  # and in %s, to keep it", file) : "");
}
