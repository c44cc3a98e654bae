/* SPDX-License-Identifier: GPL-2.0 */
/* A packet's TCP header. */
#ifndef _ARED_PACKET_TCP_H
#define _ARED_PACKET_TCP_H

#include "headers.h"
#include "segment.h"

void ared_read_options(const struct sk_buff *skb, int transport, const struct ared_segment *s,
		       struct ared_options *o);
bool ared_set_window(struct sk_buff *skb, int transport, u16 window);

#define ARED_TCP_FLAGS		0x0fff

/* Where the IP packet ends, which in a short frame is before the padding. */
static __always_inline int ared_ip_end(const struct sk_buff *skb, const struct ared_headers *h)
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

/* Returns false unless it is TCP, and whole. */
static __always_inline bool ared_read_segment(const struct sk_buff *skb,
					      const struct ared_headers *h, struct ared_segment *s)
{
	struct tcphdr copy __uninitialized;
	const struct tcphdr *tcp;
	int word, len, end;

	if (h->tuple.protocol != IPPROTO_TCP || !h->tuple.transport || !h->tuple.address_len)
		return false;
	tcp = skb_header_pointer(skb, h->tuple.transport, sizeof(copy), &copy);
	if (!tcp)
		return false;
	/* Each field is read once, as a packet socket's pages may change under us. */
	word = get_unaligned_be16((const u8 *)tcp + offsetof(struct tcphdr, ack_seq) + 4);
	len = (word >> 12) * 4;
	end = ared_ip_end(skb, h);
	if (len < ARED_TCP_HEADER || h->tuple.transport + len > end || end > skb->len)
		return false;

	s->seq = get_unaligned_be32(&tcp->seq);
	s->ack = get_unaligned_be32(&tcp->ack_seq);
	s->payload = end - h->tuple.transport - len;
	s->longest = min_t(u32, s->payload, skb_shinfo(skb)->gso_size ?: U16_MAX);
	s->flags = word & ARED_TCP_FLAGS;
	s->window = get_unaligned_be16(&tcp->window);
	s->options_len = len - ARED_TCP_HEADER;
	return true;
}

/* Whether TCP comes right after the first IP header, so that no other checksum covers it. */
static inline bool ared_is_plain_tcp(const struct ared_headers *h)
{
	int len = h->tuple.transport - h->network;

	if (h->tuple.protocol != IPPROTO_TCP || !h->tuple.transport)
		return false;
	if (h->ethertype == htons(ETH_P_IP))
		return len == sizeof(struct iphdr);
	return h->ethertype == htons(ETH_P_IPV6) && len == sizeof(struct ipv6hdr);
}

#endif /* _ARED_PACKET_TCP_H */
