/* SPDX-License-Identifier: GPL-2.0 */
/* A packet's TCP header. */
#ifndef _ARED_PACKET_TCP_H
#define _ARED_PACKET_TCP_H

#include "headers.h"
#include "segment.h"

int ared_ip_end(const struct sk_buff *skb, const struct ared_headers *h);
bool ared_read_segment(const struct sk_buff *skb, const struct ared_headers *h,
		       struct ared_segment *s);
void ared_read_options(const struct sk_buff *skb, const struct ared_headers *h,
		       const struct ared_segment *s, struct ared_options *o);
bool ared_set_window(struct sk_buff *skb, const struct ared_headers *h, u16 window);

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
