// SPDX-License-Identifier: GPL-2.0
/* What sch_ared does inside a packet: it finds the flow, tells a TCP SYN or SYN-ACK, sets
 * CE and clears the DSCP. Plain TCP and UDP are read here. The rest is left to the flow
 * dissector, which copes with extension headers, tunnels and truncated packets.
 */
#include <linux/bitfield.h>
#include <linux/if_pppox.h>
#include <linux/if_vlan.h>
#include <linux/ip.h>
#include <linux/ipv6.h>
#include <linux/ppp_defs.h>
#include <linux/skbuff.h>
#include <linux/udp.h>
#include <net/dsfield.h>
#include <net/flow_dissector.h>
#include <net/inet_ecn.h>
#include <net/ip.h>

#include "headers.h"

#define ARED_TUNNEL_HLEN	8
#define ARED_GENEVE_OPTIONS	GENMASK(29, 24)

struct ared_hash_key ared_secret __ro_after_init;

void __init ared_headers_init(void)
{
	get_random_bytes(&ared_secret, sizeof(ared_secret));
}

/* The skb's network header may be at a tag or past it, depending on where the frame came from. */
struct ared_network ared_skip_tags(const struct sk_buff *skb)
{
	struct ared_network n = { skb->protocol, skb_network_offset(skb) };
	__be16 ppp;

	if (eth_type_vlan(n.ethertype))
		n.ethertype = __vlan_get_protocol(skb, n.ethertype, &n.offset);
	if (n.ethertype != htons(ETH_P_PPP_SES) ||
	    skb_copy_bits(skb, n.offset + sizeof(struct pppoe_hdr), &ppp, sizeof(ppp)))
		return n;
	if (ppp == htons(PPP_IP))
		return (struct ared_network){ htons(ETH_P_IP), n.offset + PPPOE_SES_HLEN };
	if (ppp == htons(PPP_IPV6))
		return (struct ared_network){ htons(ETH_P_IPV6), n.offset + PPPOE_SES_HLEN };
	return n;
}

/* Returns whether the packet now has CE. A card may have left what follows a tag in its pages. */
bool ared_mark(struct sk_buff *skb)
{
	struct ared_network n = ared_network(skb);

	if (n.ethertype == htons(ETH_P_IP))
		return pskb_may_pull(skb, n.offset + sizeof(struct iphdr)) &&
		       IP_ECN_set_ce((void *)skb->data + n.offset);
	return n.ethertype == htons(ETH_P_IPV6) &&
	       pskb_may_pull(skb, n.offset + sizeof(struct ipv6hdr)) &&
	       IP6_ECN_set_ce(skb, (void *)skb->data + n.offset);
}

static noinline u8 ared_read_dsfield(const struct sk_buff *skb, __be16 protocol, int offset)
{
	__be16 start;

	if (skb_copy_bits(skb, offset, &start, sizeof(start)))
		return 0;
	if (protocol == htons(ETH_P_IPV6))
		return ntohs(start) >> 4;
	return protocol == htons(ETH_P_IP) ? ntohs(start) : 0;
}

/* A packet whose header cannot be made writable keeps its DSCP. */
void ared_wash(struct sk_buff *skb)
{
	struct ared_network n = ared_network(skb);
	bool ipv4 = n.ethertype == htons(ETH_P_IP);

	if (!(ared_read_dsfield(skb, n.ethertype, n.offset) & ~INET_ECN_MASK) ||
	    skb_ensure_writable(skb, n.offset + (ipv4 ? sizeof(struct iphdr) :
							sizeof(struct ipv6hdr))))
		return;
	if (ipv4) {
		ipv4_change_dsfield((void *)skb->data + n.offset, INET_ECN_MASK, 0);
		return;
	}
	/* Unlike IPv4, it has no checksum that would make up for this in a card's sum. */
	if (skb->ip_summed == CHECKSUM_COMPLETE)
		skb->ip_summed = CHECKSUM_NONE;
	ipv6_change_dsfield((void *)skb->data + n.offset, INET_ECN_MASK, 0);
}

/* Asks for nothing that a BPF dissector leaves out. */
static noinline void ared_dissect(const struct sk_buff *skb, __be16 protocol, int offset,
				  struct ared_tuple *t)
{
	struct flow_keys keys = {};

	__skb_flow_dissect(NULL, skb, &flow_keys_dissector, &keys, skb->data, protocol, offset,
			   skb_headlen(skb), 0);
	if (keys.control.addr_type == FLOW_DISSECTOR_KEY_IPV6_ADDRS) {
		t->address_len = sizeof(struct in6_addr);
		memcpy(t->addresses, &keys.addrs.v6addrs, sizeof(keys.addrs.v6addrs));
	} else {
		t->address_len = keys.control.addr_type ? sizeof(struct in_addr) : 0;
		memcpy(t->addresses, &keys.addrs.v4addrs, sizeof(keys.addrs.v4addrs));
	}
	if (!t->address_len)
		t->addresses[0] = (__force u32)keys.keyid.keyid ^ (__force u16)protocol;
	t->ports[0] = keys.ports.src;
	t->ports[1] = keys.ports.dst;
	t->protocol = keys.basic.ip_proto;
	t->transport = keys.control.flags & FLOW_DIS_IS_FRAGMENT ? 0 : keys.control.thoff;
}

/* For what ared_read_plain() has refused. */
void ared_read_other_headers(const struct sk_buff *skb, struct ared_headers *h)
{
	struct ared_network n = ared_network(skb);

	h->ethertype = n.ethertype;
	h->network = n.offset;
	if (ared_read_ip(skb, h))
		return;
	h->dsfield = ared_read_dsfield(skb, h->ethertype, h->network);
	ared_dissect(skb, h->ethertype, h->network, &h->tuple);
}

bool ared_is_handshake(const struct sk_buff *skb)
{
	const struct tcphdr *tcp;
	struct ared_headers h __uninitialized;
	struct tcphdr copy;

	if (skb_is_gso(skb))
		return false;
	ared_read_headers(skb, &h);
	if (h.tuple.protocol != IPPROTO_TCP || !h.tuple.transport)
		return false;
	tcp = skb_header_pointer(skb, h.tuple.transport, sizeof(copy), &copy);
	return tcp && tcp->syn && tcp->doff >= sizeof(copy) / 4;
}

/* By the outermost IP header, since anyone could tunnel such an address here. */
bool ared_is_multicast(const struct sk_buff *skb)
{
	struct ared_network n = ared_network(skb);
	bool ipv4 = n.ethertype == htons(ETH_P_IP);
	int field = ipv4 ? offsetof(struct iphdr, daddr) : offsetof(struct ipv6hdr, daddr);
	const u8 *first;
	u8 copy;

	if (!ipv4 && n.ethertype != htons(ETH_P_IPV6))
		return false;
	first = skb_header_pointer(skb, n.offset + field, sizeof(copy), &copy);
	return first && (ipv4 ? (*first & 0xf0) == ARED_MULTICAST_BYTE : *first == 0xff);
}

/* The first bytes after a UDP header; 0 if there are none. */
static u32 ared_udp_word(const struct sk_buff *skb, const struct ared_tuple *t)
{
	const void *word;
	u32 copy;

	word = skb_header_pointer(skb, t->transport + sizeof(struct udphdr), sizeof(copy), &copy);
	return word ? get_unaligned_be32(word) : 0;
}

/* The flow dissector does not enter VXLAN or Geneve. Returns the offset of the IP
 * packet in one of those, or 0. @word is the first of its header.
 */
static int ared_enter_tunnel(const struct sk_buff *skb, const struct ared_tuple *t, u32 word,
			     __be16 *protocol)
{
	int offset = t->transport + sizeof(struct udphdr) + ARED_TUNNEL_HLEN + ETH_HLEN;
	u16 port = ntohs(t->ports[1]);

	if (port == ARED_GENEVE_PORT && (u16)word == ETH_P_TEB)
		offset += 4 * FIELD_GET(ARED_GENEVE_OPTIONS, word);
	else if ((port != ARED_VXLAN_PORT && port != ARED_OLD_VXLAN_PORT) ||
		 word != ARED_VXLAN_WORD)
		return 0;
	if (skb_copy_bits(skb, offset - sizeof(*protocol), protocol, sizeof(*protocol)))
		return 0;
	return *protocol == htons(ETH_P_IP) || *protocol == htons(ETH_P_IPV6) ? offset : 0;
}

/* This host's WireGuard leaves the inner packet's hash on the outer. Any datagram
 * may begin as its do, but one that was received, or sent from its own socket, is
 * not from there.
 */
static bool ared_from_wireguard(const struct sk_buff *skb, const struct ared_tuple *t, u32 word)
{
	return word == ARED_WIREGUARD_WORD && !skb->skb_iif &&
	       !(skb->sk && skb->sk->sk_num == ntohs(t->ports[0]));
}

static noinline u32 ared_inner_hash(const struct sk_buff *skb, __be16 protocol, int offset)
{
	struct ared_tuple inner;

	ared_dissect(skb, protocol, offset, &inner);
	return ared_tuple_hash(&inner, 0);
}

u32 ared_udp_hash(const struct sk_buff *skb, const struct ared_tuple *t)
{
	u32 word = ared_udp_word(skb, t);
	__be16 protocol;
	int offset = word ? ared_enter_tunnel(skb, t, word, &protocol) : 0;

	if (offset)
		return ared_inner_hash(skb, protocol, offset);
	return ared_tuple_hash(t, ared_from_wireguard(skb, t, word) ? skb->hash : 0);
}
