// SPDX-License-Identifier: GPL-2.0
/* A packet's flow, hosts, class and kind of ECN: from its headers, unless a filter or a
 * mark says otherwise.
 */
#include "classify.h"

struct ared_verdict ared_run_filters(struct sk_buff *skb, struct Qdisc *sch,
				     struct sk_buff **to_free, struct tcf_proto *filters)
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
		return (struct ared_verdict){ NET_XMIT_SUCCESS | __NET_XMIT_STOLEN };
	case TC_ACT_SHOT:
		qdisc_drop(skb, sch, to_free);
		return (struct ared_verdict){ NET_XMIT_SUCCESS | __NET_XMIT_BYPASS };
	}
	return (struct ared_verdict){ NET_XMIT_SUCCESS, verdict >= 0 ? result.classid : 0 };
}

u8 ared_find_class(const struct sk_buff *skb, const struct ared_flows *fl,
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
