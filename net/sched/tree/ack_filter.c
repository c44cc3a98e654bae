// SPDX-License-Identifier: GPL-2.0
/* Which of a flow's queued ACKs can go. */
#include <linux/ip.h>
#include <linux/ipv6.h>
#include <net/inet_ecn.h>

#include "../packet/ack.h"
#include "ack_filter.h"

/* So many of a queue's first packets are looked at. */
#define ARED_ACK_SEARCH		32

/* The low 12 bits of the word that holds TCP's flags. */
#define ARED_TCP_FLAGS		0x0fff
/* ECE, CWR, and AE of Accurate ECN. */
#define ARED_TCP_ECN_FLAGS	0x01c0

struct ared_segment {
	struct ared_tuple tuple;
	struct ared_ack ack;
	u16 ecn_flags;
	bool bare;	/* it says nothing that a later ACK could not */
};

/* Returns false if there are others than timestamps and SACK. */
static bool ared_read_options(const u8 *option, int left, struct ared_ack *ack)
{
	bool known = true;
	int len, at;

	ack->block_count = 0;
	for (; left > 0 && *option != TCPOPT_EOL; option += len, left -= len) {
		len = 1;
		if (*option == TCPOPT_NOP)
			continue;
		if (left < 2 || option[1] < 2 || option[1] > left)
			return false;
		len = option[1];
		if (*option != TCPOPT_SACK) {
			known &= *option == TCPOPT_TIMESTAMP;
			continue;
		}
		for (at = TCPOLEN_SACK_BASE; at + TCPOLEN_SACK_PERBLOCK <= len &&
		     ack->block_count < ARED_SACK_BLOCKS; at += TCPOLEN_SACK_PERBLOCK)
			ack->blocks[ack->block_count++] = (struct ared_sack){
				get_unaligned_be32(option + at), get_unaligned_be32(option + at + 4)
			};
	}
	return known;
}

/* Where the IP packet ends, which in a short frame is before the padding. */
static int ared_ip_end(const struct sk_buff *skb, const struct ared_headers *h)
{
	bool ipv4 = h->ethertype == htons(ETH_P_IP);
	int field = ipv4 ? offsetof(struct iphdr, tot_len) : offsetof(struct ipv6hdr, payload_len);
	const void *len;
	__be16 copy;

	if ((!ipv4 && h->ethertype != htons(ETH_P_IPV6)) || skb_is_gso(skb))
		return skb->len;
	len = skb_header_pointer(skb, h->network + field, sizeof(copy), &copy);
	if (!len)
		return skb->len;
	return h->network + get_unaligned_be16(len) + (ipv4 ? 0 : sizeof(struct ipv6hdr));
}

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
static bool ared_read_segment(const struct sk_buff *skb, struct ared_segment *s)
{
	struct {
		struct tcphdr tcp;
		u8 options[MAX_TCP_OPTION_SPACE];
	} copy;
	const struct tcphdr *tcp;
	struct ared_headers h;
	int len, flags;

	ared_read_headers(skb, &h);
	if (h.tuple.protocol != IPPROTO_TCP || !h.tuple.transport || !h.tuple.address_len)
		return false;
	tcp = skb_header_pointer(skb, h.tuple.transport, sizeof(*tcp), &copy);
	if (!tcp || !tcp->ack || tcp->syn || tcp->rst)
		return false;
	/* The header is read once, as a packet socket's pages may change under us. */
	flags = get_unaligned_be16((const u8 *)tcp + offsetof(struct tcphdr, ack_seq) + 4);
	len = (flags >> 12) * 4;
	tcp = len < sizeof(*tcp) ? NULL : skb_header_pointer(skb, h.tuple.transport, len, &copy);
	if (!tcp)
		return false;

	s->tuple = h.tuple;
	s->ack.number = get_unaligned_be32(&tcp->ack_seq);
	s->ecn_flags = flags & ARED_TCP_ECN_FLAGS;
	s->bare = ared_read_options((const u8 *)(tcp + 1), len - sizeof(*tcp), &s->ack) &&
		  (flags & ARED_TCP_FLAGS) == (s->ecn_flags | TCPHDR_ACK) &&
		  !INET_ECN_is_ce(h.dsfield) && ared_ip_end(skb, &h) == h.tuple.transport + len;
	return true;
}

static bool ared_same_connection(const struct ared_tuple *a, const struct ared_tuple *b)
{
	return a->address_len == b->address_len && !memcmp(a->ports, b->ports, sizeof(a->ports)) &&
	       !memcmp(a->addresses, b->addresses, 2 * a->address_len);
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
	struct ared_segment arrival, old;
	int left = ARED_ACK_SEARCH;
	bool found = false;

	if (!ared_read_segment(skb, &arrival))
		return false;
	ared_skb_packet(skb)->bare_ack = arrival.bare;

	for (; p && left--; before = p, p = p->next) {
		if (!p->bare_ack || !ared_read_segment(ared_packet_skb(p), &old) ||
		    !ared_same_connection(&old.tuple, &arrival.tuple))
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
