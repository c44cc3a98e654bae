// SPDX-License-Identifier: GPL-2.0
/* The two things that sch_ared does inside a packet: it sets CE, and it tells a
 * TCP SYN or SYN-ACK. The flow dissector does that parsing, as it already copes
 * with extension headers, tunnels and truncated packets.
 */
#include <linux/if_vlan.h>
#include <linux/ip.h>
#include <linux/ipv6.h>
#include <linux/skbuff.h>
#include <net/flow_dissector.h>
#include <net/inet_ecn.h>
#include <net/ip.h>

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

void __init ared_packet_init(void)
{
	skb_flow_dissector_init(&ared_dissector, ared_key_list, ARRAY_SIZE(ared_key_list));
}

/* The protocol after any VLAN tags, and its offset. The skb's network header may
 * be at a tag or past it, depending on where the frame came from.
 */
static __be16 ared_network(const struct sk_buff *skb, int *offset)
{
	*offset = skb_network_offset(skb);
	if (unlikely(eth_type_vlan(skb->protocol)))
		return __vlan_get_protocol(skb, skb->protocol, offset);
	return skb->protocol;
}

/* Returns whether the packet now has CE. */
bool ared_mark(struct sk_buff *skb)
{
	u16 header = skb->network_header;
	bool marked;
	int offset;

	if (!ared_network(skb, &offset))
		return false;
	skb_set_network_header(skb, offset);
	marked = INET_ECN_set_ce(skb);
	skb->network_header = header;
	return marked;
}

/* Most drops are of plain UDP or TCP data, which need not pay for the dissector. */
static bool ared_plainly_no_syn(const struct sk_buff *skb)
{
	const u8 *start = skb_network_header(skb);
	int linear = skb_tail_pointer(skb) - start;
	int header;
	u8 protocol;

	if (skb->protocol == htons(ETH_P_IP) && linear >= (int)sizeof(struct iphdr)) {
		protocol = ip_hdr(skb)->protocol;
		header = ip_hdrlen(skb);
	} else if (skb->protocol == htons(ETH_P_IPV6) && linear >= (int)sizeof(struct ipv6hdr)) {
		protocol = ipv6_hdr(skb)->nexthdr;
		header = sizeof(struct ipv6hdr);
	} else {
		return false;
	}

	if (protocol == IPPROTO_TCP && linear >= header + (int)sizeof(struct tcphdr))
		return !(tcp_flag_byte(&start[header]) & TCPHDR_SYN);
	return protocol == IPPROTO_UDP;
}

static noinline bool ared_has_syn(const struct sk_buff *skb)
{
	struct ared_keys keys = {};
	__be16 protocol;
	int offset;

	protocol = ared_network(skb, &offset);
	/* The flags stay 0 unless a whole TCP header is found. */
	__skb_flow_dissect(NULL, skb, &ared_dissector, &keys, skb->data, protocol, offset,
			   skb_headlen(skb), 0);
	return keys.tcp.flags & htons(TCPHDR_SYN);
}

bool ared_is_handshake(const struct sk_buff *skb)
{
	return !skb_is_gso(skb) && !ared_plainly_no_syn(skb) && ared_has_syn(skb);
}
