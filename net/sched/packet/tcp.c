// SPDX-License-Identifier: GPL-2.0
/* Reading a TCP header, and changing its window. */
#include "tcp.h"

void ared_read_options(const struct sk_buff *skb, int transport, const struct ared_segment *s,
		       struct ared_options *o)
{
	u8 copy[ARED_TCP_OPTIONS_MAX];
	const u8 *options;

	options = skb_header_pointer(skb, transport + ARED_TCP_HEADER, s->options_len, copy);
	ared_parse_options(options, options ? s->options_len : 0, o);
}

/* For plain TCP, in a packet that is not shared. Its clones keep their header. Returns false for
 * want of memory, and for a GRO packet whose segments each have a header of their own.
 */
bool ared_set_window(struct sk_buff *skb, int transport, u16 window)
{
	struct tcphdr *tcp;

	if ((skb_is_gso(skb) && skb_shinfo(skb)->gso_type & SKB_GSO_FRAGLIST) ||
	    !pskb_may_pull(skb, transport + sizeof(*tcp)) ||
	    skb_try_make_writable(skb, transport + sizeof(*tcp)))
		return false;
	tcp = (void *)skb->data + transport;
	/* The two changes cancel in a card's sum of the whole. A partial one lacks the window. */
	if (skb->ip_summed != CHECKSUM_PARTIAL)
		csum_replace2(&tcp->check, tcp->window, htons(window));
	tcp->window = htons(window);
	return true;
}
