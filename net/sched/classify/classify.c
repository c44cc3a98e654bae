// SPDX-License-Identifier: GPL-2.0
/* A packet's flow, hosts, class and kind of ECN: from its headers, unless a filter or a
 * mark says otherwise.
 */
#include <net/inet_ecn.h>

#include "classify.h"

enum { ARED_SRC = 1, ARED_DST = 2, ARED_BOTH = ARED_SRC | ARED_DST };

static const struct ared_isolation {
	bool by_ports;	/* a queue for each flow; else one for each value of @ends */
	u8 ends;	/* the addresses that tell a host */
} ared_isolations[__TC_ARED_ISOLATE_MAX] = {
	[TC_ARED_ISOLATE_FLOWS]		= { true },
	[TC_ARED_ISOLATE_NONE]		= { false },
	[TC_ARED_ISOLATE_SRC]		= { false, ARED_SRC },
	[TC_ARED_ISOLATE_DST]		= { false, ARED_DST },
	[TC_ARED_ISOLATE_PAIRS]		= { false, ARED_BOTH },
	[TC_ARED_ISOLATE_DUAL_SRC]	= { true, ARED_SRC },
	[TC_ARED_ISOLATE_DUAL_DST]	= { true, ARED_DST },
	[TC_ARED_ISOLATE_TRIPLE]	= { true, ARED_BOTH },
};

/* Returns NET_XMIT_SUCCESS if the packet is still ours. */
int ared_run_filters(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
		     struct tcf_proto *filters, u32 *classid)
{
	struct tcf_result result = {};
	int verdict = tcf_classify_qdisc(skb, filters, &result, false);

	switch (verdict) {
	case TC_ACT_STOLEN:
	case TC_ACT_QUEUED:
	case TC_ACT_TRAP:
		__qdisc_drop(skb, to_free);
		fallthrough;
	case TC_ACT_CONSUMED:
		return NET_XMIT_SUCCESS | __NET_XMIT_STOLEN;
	case TC_ACT_SHOT:
		qdisc_drop(skb, sch, to_free);
		return NET_XMIT_SUCCESS | __NET_XMIT_BYPASS;
	}
	*classid = verdict >= 0 ? result.classid : 0;
	return NET_XMIT_SUCCESS;
}

/* The tuple is at hand, and rules out nearly all that is not. */
static __always_inline bool ared_is_incoming_multicast(const struct sk_buff *skb,
						       const struct ared_config *c,
						       const struct ared_headers *h)
{
	const u8 *dst = (const u8 *)h->tuple.addresses + h->tuple.address_len;

	return c->ingress && unlikely(*dst >= ARED_MULTICAST_BYTE) && ared_is_multicast(skb);
}

static u8 ared_find_class(const struct sk_buff *skb, const struct ared_flows *fl,
			  const struct ared_config *c, const struct ared_ticket *ticket)
{
	u32 mark = c->fwmark ? (skb->mark & c->fwmark) >> __ffs(c->fwmark) : 0;
	u32 priority = ticket->priority, count = fl->sched.diffserv->count;
	const struct ared_headers *h = &ticket->headers;

	if (mark && mark <= count)
		return mark - 1;
	if (priority && priority <= count)
		return priority - 1;
	if (ared_is_incoming_multicast(skb, c, h))
		return ARED_MULTICAST;
	return fl->class_of[h->ethertype == htons(ETH_P_ARP) ? ARED_DSCP_CONTROL : h->dsfield >> 2];
}

/* A step that is shallow enough for L4S would starve it in a queue that others fill. */
static enum ared_ecn ared_find_ecn(const struct ared_config *c, u8 dsfield, bool own_queue)
{
	if (!c->ecn || INET_ECN_is_not_ect(dsfield))
		return ARED_NOT_ECT;
	return (dsfield & INET_ECN_MASK) == INET_ECN_ECT_1 && own_queue ? ARED_L4S : ARED_CLASSIC;
}

static __always_inline void ared_add_host(struct ared_ticket *ticket, const struct ared_tuple *t,
					  bool dst)
{
	struct ared_address *host = &ticket->hosts[ticket->host_count++];

	*host = (struct ared_address){ .len = t->address_len };
	if (host->len == sizeof(host->words))
		memcpy(host->words, t->addresses + dst * ARRAY_SIZE(host->words),
		       sizeof(host->words));
	else if (host->len)
		host->words[0] = t->addresses[dst];
}

/* Where hosts have the queues, this also gives the flow. */
void ared_classify_hosts(const struct sk_buff *skb, struct ared_flows *fl,
			 const struct ared_config *c, struct ared_ticket *ticket)
{
	const struct ared_isolation *isolation = &ared_isolations[c->isolation];
	struct ared_headers *h = &ticket->headers;
	u32 i, named = TC_H_MAJ(ticket->classid);

	if (named) {
		ticket->hosts[ticket->host_count++] = (struct ared_address){ { named } };
	} else {
		if (c->nat && ared_nat_applies(h))
			ared_nat_undo(&fl->nat, skb, h);
		else if (c->nat && h->ethertype == htons(ETH_P_IPV6))
			ared_nat6_undo(&fl->nat6, skb, &h->tuple);
		if (isolation->ends & ARED_DST)
			ared_add_host(ticket, &h->tuple, true);
		if (isolation->ends & ARED_SRC)
			ared_add_host(ticket, &h->tuple, false);
	}
	if (isolation->by_ports)
		return;
	for (i = 0; i < ticket->host_count; i++)
		ticket->flow = 3 * ticket->flow + ared_address_hash(&ticket->hosts[i]);
	/* A pair's share is its own, whoever else its two hosts talk to. */
	if (!ared_shares_by_host(c))
		ticket->host_count = 0;
}

/* Fills in the first part of @ticket, from the second. */
void ared_classify(const struct sk_buff *skb, struct ared_flows *fl, const struct ared_config *c,
		   struct ared_ticket *ticket)
{
	const struct ared_isolation *isolation = &ared_isolations[c->isolation];
	const struct ared_headers *h = &ticket->headers;
	u32 named = TC_H_MIN(ticket->classid);

	ticket->flow = 0;
	ticket->host_count = 0;
	if (c->diffserv != TC_ARED_BESTEFFORT) {
		ticket->class = ared_find_class(skb, fl, c, ticket);
	} else {
		ticket->class = ared_is_incoming_multicast(skb, c, h) ? ARED_MULTICAST : 0;
		named = ticket->priority ?: named;
	}

	ticket->ecn = ared_find_ecn(c, h->dsfield, isolation->by_ports && !named);
	if (isolation->by_ports)
		ticket->flow = named ? hash_32(named, 32) : ared_flow_hash(skb, h);
	ticket->has_peer = ared_shares_by_peer(c) && !named && !TC_H_MAJ(ticket->classid);
	if (isolation->ends && !ticket->has_peer)
		ared_classify_hosts(skb, fl, c, ticket);
}
