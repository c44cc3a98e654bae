// SPDX-License-Identifier: GPL-2.0
/* Which of a flow's queued ACKs can go. */
#include <net/inet_ecn.h>

#include "../packet/tcp.h"
#include "ack_filter.h"

/* So many of a queue's first packets are looked at. */
#define ARED_ACK_SEARCH		32

struct ared_candidate {
	struct ared_tuple tuple;
	struct ared_ack ack;
	u16 ecn_flags;
	bool bare;	/* it says nothing that a later ACK could not */
};

/* Most packets carry data, and find no ACK in their queue. They are spared the reading. */
bool ared_ack_filter_applies(const struct sk_buff *skb, const struct ared_headers *h,
			     struct ared_flow *flow)
{
	int longest = sizeof(struct tcphdr) + MAX_TCP_OPTION_SPACE;

	if (h->tuple.protocol != IPPROTO_TCP)
		return false;
	flow->has_acks = (flow->has_acks && flow->head) ||
			 ared_ip_end(skb, h) <= h->tuple.transport + longest;
	return flow->has_acks;
}

/* Returns false unless it is TCP, and acknowledges. */
static bool ared_read_candidate(const struct sk_buff *skb, struct ared_candidate *c)
{
	struct ared_options options;
	struct ared_segment s;
	struct ared_headers h;

	ared_read_headers(skb, &h);
	if (!ared_read_segment(skb, &h, &s) ||
	    (s.flags & (ARED_ACK | ARED_SYN | ARED_RST)) != ARED_ACK)
		return false;
	ared_read_options(skb, h.tuple.transport, &s, &options);
	c->tuple = h.tuple;
	c->ack = options.ack;
	c->ack.number = s.ack;
	c->ecn_flags = s.flags & ARED_ECN_FLAGS;
	c->bare = ared_segment_is_bare(&s) && !INET_ECN_is_ce(h.dsfield) &&
		  !(options.kinds & ~(ARED_OPTION(TIMESTAMP) | ARED_OPTION(SACK)));
	return true;
}

/* @skb is about to join @flow. Returns whether a packet there can go, which is the one after
 * @previous, or the first. Unless @aggressive, one needless ACK stays, in case of a loss.
 *
 * An ACK goes only if the next has the same ECN flags, so the sender sees each change.
 */
bool ared_ack_filter(struct sk_buff *skb, const struct ared_flow *flow, bool aggressive,
		     struct ared_packet **previous)
{
	struct ared_packet *p = flow->head, *before = NULL;
	struct ared_candidate arrival, old;
	int left = ARED_ACK_SEARCH;
	bool found = false;

	if (!ared_read_candidate(skb, &arrival))
		return false;
	ared_skb_packet(skb)->bare_ack = arrival.bare;

	for (; p && left--; before = p, p = p->next) {
		if (!p->bare_ack || !ared_read_candidate(ared_packet_skb(p), &old) ||
		    !ared_same_tuple(&old.tuple, &arrival.tuple))
			continue;
		if (old.ecn_flags != arrival.ecn_flags) {
			found = false;
		} else if (ared_ack_supersedes(&arrival.ack, &old.ack)) {
			if (found)
				return true;
			*previous = before;
			found = true;
		}
	}
	return found && aggressive && !p;
}
