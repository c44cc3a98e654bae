// SPDX-License-Identifier: GPL-2.0
/* Tells a TCP SYN or SYN-ACK. The flow dissector does the parsing, as it already
 * copes with tags, extension headers, tunnels and truncated packets.
 */
#include <linux/ip.h>
#include <linux/skbuff.h>
#include <net/flow_dissector.h>

#include "ared.h"

struct ared_keys {
	struct flow_dissector_key_control control;
	struct flow_dissector_key_basic basic;
	struct flow_dissector_key_tcp tcp;
};

static const struct flow_dissector_key ared_key_list[] __initconst = {
	{ FLOW_DISSECTOR_KEY_CONTROL,	offsetof(struct ared_keys, control) },
	{ FLOW_DISSECTOR_KEY_BASIC,	offsetof(struct ared_keys, basic) },
	{ FLOW_DISSECTOR_KEY_TCP,	offsetof(struct ared_keys, tcp) },
};

static struct flow_dissector ared_dissector __ro_after_init;

void __init ared_handshake_init(void)
{
	skb_flow_dissector_init(&ared_dissector, ared_key_list, ARRAY_SIZE(ared_key_list));
}

/* Floods are mostly UDP, and should be cheap to drop. */
static bool ared_is_plain_udp(const struct sk_buff *skb)
{
	return skb->protocol == htons(ETH_P_IP) &&
	       skb_network_header(skb) + sizeof(struct iphdr) <= skb_tail_pointer(skb) &&
	       ip_hdr(skb)->protocol == IPPROTO_UDP;
}

bool ared_is_handshake(const struct sk_buff *skb)
{
	struct ared_keys keys = {};

	if (skb_is_gso(skb) || ared_is_plain_udp(skb))
		return false;
	/* The flags stay 0 unless a whole TCP header is found. */
	skb_flow_dissect(skb, &ared_dissector, &keys, 0);
	return keys.tcp.flags & htons(TCPHDR_SYN);
}
