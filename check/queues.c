// SPDX-License-Identifier: GPL-2.0
/* Is each ared placed where a queue forms, and does it mark rather than drop? */
#include <string.h>
#include <linux/pkt_sched.h>

#include "checks.h"

/* Fewer packets or drops than these prove nothing. */
#define ENOUGH_PACKETS	1000
#define ENOUGH_DROPS	10

static bool is_one_of(const char *word, const char *list)
{
	return strstr(list, str(" %s ", word));
}

static bool holds_packets_back(const struct qdisc *q)
{
	return is_one_of(q->kind, " htb tbf hfsc cbq cbs taprio netem cake fq plug ");
}

static const struct qdisc *parent_of(const struct qdiscs *list, const struct qdisc *child)
{
	for_each_qdisc(q, list)
		if (q->ifindex == child->ifindex && q->handle && child->parent != TC_H_ROOT &&
		    q->handle == TC_H_MAJ(child->parent) && q != child)
			return q;
	return NULL;
}

/* Above q, or below it: either way the packets wait inside ared. */
static const struct qdisc *find_shaper(const struct qdiscs *list, const struct qdisc *ared)
{
	for (const struct qdisc *q = ared; q; q = parent_of(list, q))
		if (holds_packets_back(q))
			return q;
	for_each_qdisc(q, list)
		if (q->ifindex == ared->ifindex && parent_of(list, q) == ared &&
		    holds_packets_back(q))
			return q;
	return NULL;
}

/* These hand each packet on at once, however fast it comes. */
static bool never_pushes_back(const char *kind)
{
	return is_one_of(kind, " loopback dummy veth bridge vlan macvlan ipvlan bond team ifb ") ||
	       is_one_of(kind, " vxlan geneve gre gretap ip6gre ip6tnl ipip sit vti xfrm ") ||
	       is_one_of(kind, " wireguard vrf netkit macsec ");
}

static const char *shaper_command(const char *dev)
{
	/* An unusual handle, since tc cannot change the kind of one that is in use. */
	return str("%s && %s && %s",
		   str("tc qdisc replace dev %s root handle 7ed: htb default 1", quoted(dev)),
		   str("tc class add dev %s classid 7ed:1 htb rate RATE quantum 1514", quoted(dev)),
		   str("tc qdisc add dev %s parent 7ed:1 ared", quoted(dev)));
}

static void check_queue(const struct qdiscs *list, const struct qdisc *q)
{
	const struct tc_ared_xstats *x = &q->xstats;
	unsigned long long marks = x->early_marks + x->forced_marks;
	unsigned long long drops = x->early_drops + x->forced_drops;
	unsigned long long overflow = x->overflow_drops, sent = q->packets;
	bool has_queued = marks || drops || overflow || q->backlog || x->avg_queue;
	const struct qdisc *shaper = find_shaper(list, q);
	const char *kind = shaper || has_queued ? "" : link_kind(q->ifindex);
	char place[PLACE_SIZE];
	const char *name = str("ared on %s (%s)", q->dev, qdisc_place(q, place));

	if (never_pushes_back(kind))
		report(WARNING, "no-queue", shaper_command(q->dev),
		       "%s does nothing: a %s device sends at once, so no queue forms. %s", name,
		       kind, "It needs a shaper above it; put the path's rate in place of RATE.");
	else if (!shaper && !has_queued && sent >= ENOUGH_PACKETS)
		report(NOTE, "no-queue", shaper_command(q->dev),
		       "%s has sent %llu packets and seen no queue. %s %s", name, sent,
		       "If the slow link is further on, as behind a modem, it needs a shaper",
		       "above it; put a little less than that link's rate in place of RATE.");
	else if (shaper && !has_queued && !sent && shaper->packets >= ENOUGH_PACKETS)
		report(NOTE, "bypassed", str("tc filter show dev %s", quoted(q->dev)),
		       "%s has had none of the packets that %s has sent. %s", name, shaper->kind,
		       "A filter, or the shaper's default class, has to lead to it.");
	else if (q->ecn && !marks && drops >= ENOUGH_DROPS)
		report(WARNING, "ecn-not-seen",
		       "sysctl -w net.ipv4.tcp_ecn=1  # on the hosts that open the connections",
		       "%s has dropped %llu packets and marked none: the traffic does not use ECN.",
		       name, drops);
	else if (overflow >= ENOUGH_DROPS && overflow > sent / 100)
		report(WARNING, "overflow",
		       str("tc qdisc change dev %s %s ared limit %u", quoted(q->dev),
			   qdisc_place(q, place),
			   q->limit > TC_ARED_BYTES_MAX / 2 ? TC_ARED_BYTES_MAX : 2 * q->limit),
		       "%s has lost %llu packets to a full queue, and sent %llu. %s",
		       name, overflow, sent,
		       "Either its limit is too small, or the senders do not slow down.");
	else
		report(OK, "qdisc", NULL, "%s has sent %llu packets, marked %llu and dropped %llu.",
		       name, sent, marks, drops + overflow);
}

void check_queues(const char *dev, int ifindex)
{
	struct qdiscs list = get_qdiscs(ifindex);
	bool found = false;

	for_each_qdisc(q, &list) {
		if (is_ared(q)) {
			check_queue(&list, q);
			found = true;
		}
	}

	if (found)
		return;
	if (!dev)
		report(NOTE, "no-qdisc", NULL, "No device has an ared qdisc.");
	else if (never_pushes_back(link_kind(ifindex)))
		report(ERROR, "no-qdisc", shaper_command(dev),
		       "%s has no ared qdisc. Put the path's rate in place of RATE.", dev);
	else
		report(ERROR, "no-qdisc", str("tc qdisc replace dev %s root ared", quoted(dev)),
		       "%s has no ared qdisc.", dev);
}
