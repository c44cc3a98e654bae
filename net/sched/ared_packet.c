// SPDX-License-Identifier: GPL-2.0
/* What sch_ared does inside a packet: it sets CE, tells a TCP SYN or SYN-ACK, and
 * hashes the flow. Plain TCP and UDP are read here. The rest is left to the flow
 * dissector, which copes with extension headers, tunnels and truncated packets.
 */
#include <linux/bitfield.h>
#include <linux/if_vlan.h>
#include <linux/ip.h>
#include <linux/ipv6.h>
#include <linux/siphash.h>
#include <linux/skbuff.h>
#include <linux/udp.h>
#include <net/flow_dissector.h>
#include <net/inet_ecn.h>
#include <net/ip.h>

#include "ared.h"

/* UDP tunnels: their ports, and the first word of their headers. */
#define ARED_TUNNEL_HLEN	8
#define ARED_VXLAN_PORT		4789
#define ARED_OLD_VXLAN_PORT	8472
#define ARED_VXLAN_WORD		0x08000000
#define ARED_GENEVE_PORT	6081
#define ARED_GENEVE_OPTIONS	GENMASK(29, 24)
#define ARED_WIREGUARD_WORD	0x04000000

static hsiphash_key_t ared_secret __ro_after_init;

void __init ared_packet_init(void)
{
	get_random_bytes(&ared_secret, sizeof(ared_secret));
}

static noinline __be16 ared_skip_tags(const struct sk_buff *skb, int *offset)
{
	return __vlan_get_protocol(skb, skb->protocol, offset);
}

/* The protocol after any VLAN tags, and its offset. The skb's network header may
 * be at a tag or past it, depending on where the frame came from.
 */
static __always_inline __be16 ared_network(const struct sk_buff *skb, int *offset)
{
	*offset = skb_network_offset(skb);
	if (unlikely(eth_type_vlan(skb->protocol)))
		return ared_skip_tags(skb, offset);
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

/* What tells a flow. IPv6's addresses are hashed down to the size of IPv4's. */
struct ared_tuple {
	u32 addresses[2];
	__be16 ports[2];
	u8 protocol;
	int transport;		/* the offset of that header; 0 in a fragment */
};

static void ared_fold_ipv6(struct ared_tuple *t, const void *addresses)
{
	t->addresses[0] = __hsiphash_unaligned(addresses, 2 * sizeof(struct in6_addr),
					       &ared_secret);
	t->addresses[1] = 0;
}

/* Asks for nothing that a BPF dissector leaves out. */
static noinline void ared_dissect(const struct sk_buff *skb, __be16 protocol, int offset,
				  struct ared_tuple *t)
{
	struct flow_keys keys = {};

	__skb_flow_dissect(NULL, skb, &flow_keys_dissector, &keys, skb->data, protocol, offset,
			   skb_headlen(skb), 0);
	memcpy(t->addresses, &keys.addrs.v4addrs, sizeof(t->addresses));
	if (keys.control.addr_type == FLOW_DISSECTOR_KEY_IPV6_ADDRS)
		ared_fold_ipv6(t, &keys.addrs.v6addrs);
	else if (!keys.control.addr_type)
		t->addresses[0] = (__force u32)keys.keyid.keyid ^ (__force u16)protocol;
	t->ports[0] = keys.ports.src;
	t->ports[1] = keys.ports.dst;
	t->protocol = keys.basic.ip_proto;
	t->transport = keys.control.flags & FLOW_DIS_IS_FRAGMENT ? 0 : keys.control.thoff;
}

static bool ared_has_ports(u8 protocol)
{
	return protocol == IPPROTO_TCP || protocol == IPPROTO_UDP;
}

/* Reads the packet of @protocol at @offset. */
static __always_inline void ared_read(const struct sk_buff *skb, __be16 protocol, int offset,
				      struct ared_tuple *t)
{
	const struct ipv6hdr *ip6 = (void *)skb->data + offset;
	const struct iphdr *ip = (void *)skb->data + offset;
	int room = skb_headlen(skb) - offset - sizeof(t->ports);

	if (protocol == htons(ETH_P_IP) && room >= (int)sizeof(*ip) && ip->ihl == sizeof(*ip) / 4 &&
	    !ip_is_fragment(ip) && ared_has_ports(ip->protocol)) {
		t->addresses[0] = (__force u32)ip->saddr;
		t->addresses[1] = (__force u32)ip->daddr;
		t->protocol = ip->protocol;
		t->transport = offset + sizeof(*ip);
	} else if (protocol == htons(ETH_P_IPV6) && room >= (int)sizeof(*ip6) &&
		   ared_has_ports(ip6->nexthdr)) {
		ared_fold_ipv6(t, (void *)ip6 + offsetof(struct ipv6hdr, saddr));
		t->protocol = ip6->nexthdr;
		t->transport = offset + sizeof(*ip6);
	} else {
		ared_dissect(skb, protocol, offset, t);
		return;
	}
	memcpy(t->ports, skb->data + t->transport, sizeof(t->ports));
}

bool ared_is_handshake(const struct sk_buff *skb)
{
	const struct tcphdr *tcp;
	struct ared_tuple t;
	struct tcphdr copy;
	__be16 protocol;
	int offset;

	if (skb_is_gso(skb))
		return false;
	protocol = ared_network(skb, &offset);
	ared_read(skb, protocol, offset, &t);
	if (t.protocol != IPPROTO_TCP || !t.transport)
		return false;
	tcp = skb_header_pointer(skb, t.transport, sizeof(copy), &copy);
	return tcp && tcp->syn && tcp->doff >= sizeof(copy) / 4;
}

/* The first bytes after a UDP header; 0 if there are none. */
static u32 ared_udp_word(const struct sk_buff *skb, const struct ared_tuple *t)
{
	const void *word;
	u32 copy;

	if (t->protocol != IPPROTO_UDP || !t->transport)
		return 0;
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

/* The packet's own hash will not do, nor IPv6's flow label, nor a tunnel's source
 * port: TCP changes all three at a timeout. Only WireGuard leaves nothing better.
 */
u32 ared_flow_hash(const struct sk_buff *skb)
{
	u32 word, hidden = 0;
	struct ared_tuple t;
	__be16 protocol;
	int offset;

	protocol = ared_network(skb, &offset);
	ared_read(skb, protocol, offset, &t);

	word = ared_udp_word(skb, &t);
	offset = word ? ared_enter_tunnel(skb, &t, word, &protocol) : 0;
	if (offset)
		ared_dissect(skb, protocol, offset, &t);
	else if (ared_from_wireguard(skb, &t, word))
		hidden = skb->hash;
	return hsiphash_4u32(t.addresses[0], t.addresses[1], get_unaligned((u32 *)t.ports),
			     hidden ^ t.protocol, &ared_secret);
}
