/* SPDX-License-Identifier: GPL-2.0 */
/* What is found out about a packet as it arrives. */
#ifndef _ARED_CLASSIFY_H
#define _ARED_CLASSIFY_H

#include <net/inet_ecn.h>

#include "tables.h"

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

/* What the filters have made of a packet. */
struct ared_verdict {
	int ret;	/* NET_XMIT_SUCCESS if it is still ours */
	u32 classid;
};

/* All that the flows need to know of a packet, found once. */
struct ared_ticket {
	u64 now;		/* ns */
	u32 flow;		/* a hash */
	u8 class;
	u8 ecn;			/* enum ared_ecn */
	u8 host_count;		/* of two hosts, the busier counts */
	bool has_peer;		/* its flow is between two hosts, found only if needed */
	struct ared_address hosts[2];
	struct ared_conn_ref conn;

	/* What that was found from. */
	struct ared_headers headers;
	u32 classid;		/* a filter's host:flow, where 0 leaves either to the headers */
	u32 priority;		/* from ared_priority() */
};

u8 ared_find_class(const struct sk_buff *skb, const struct ared_flows *fl,
		   const struct ared_config *c, const struct ared_ticket *ticket);
void ared_classify_hosts(const struct sk_buff *skb, struct ared_flows *fl,
			 const struct ared_config *c, struct ared_ticket *ticket);
struct ared_verdict ared_run_filters(struct sk_buff *skb, struct Qdisc *sch,
				     struct sk_buff **to_free, struct tcf_proto *filters);

/* The minor number of a priority that names this qdisc, or 0. */
static inline u32 ared_priority(const struct sk_buff *skb, const struct Qdisc *sch)
{
	return TC_H_MAJ(skb->priority) == sch->handle && sch->handle ? TC_H_MIN(skb->priority) : 0;
}

/* The tuple is at hand, and rules out nearly all that is not. */
static __always_inline bool ared_is_incoming_multicast(const struct sk_buff *skb,
						       const struct ared_config *c,
						       const struct ared_headers *h)
{
	const u8 *dst = (const u8 *)h->tuple.addresses + h->tuple.address_len;

	return c->ingress && unlikely(*dst >= ARED_MULTICAST_BYTE) && ared_is_multicast(skb);
}

/* A step that is shallow enough for L4S would starve it in a queue that others fill. */
static inline enum ared_ecn ared_find_ecn(const struct ared_config *c, u8 dsfield, bool own_queue)
{
	if (!c->ecn || INET_ECN_is_not_ect(dsfield))
		return ARED_NOT_ECT;
	return (dsfield & INET_ECN_MASK) == INET_ECN_ECT_1 && own_queue ? ARED_L4S : ARED_CLASSIC;
}

/* Fills in the first part of @ticket, from the second. */
static __always_inline void ared_classify(const struct sk_buff *skb, struct ared_flows *fl,
					  const struct ared_config *c, struct ared_ticket *ticket)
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

#endif /* _ARED_CLASSIFY_H */
