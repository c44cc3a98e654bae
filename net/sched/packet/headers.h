/* SPDX-License-Identifier: GPL-2.0 */
/* Reading a packet's headers, and changing the DS field. */
#ifndef _ARED_HEADERS_H
#define _ARED_HEADERS_H

#include <linux/ipv6.h>
#include <linux/skbuff.h>
#include <linux/udp.h>
#include <net/dsfield.h>
#include <net/ip.h>

#include <ared/compat.h>

#include "hash.h"

/* UDP tunnels: their ports, and the first word of their headers. */
#define ARED_VXLAN_PORT		4789
#define ARED_OLD_VXLAN_PORT	8472
#define ARED_VXLAN_WORD		0x08000000
#define ARED_GENEVE_PORT	6081
#define ARED_WIREGUARD_WORD	0x04000000

/* No multicast address, of IPv4 or IPv6, begins with less. */
#define ARED_MULTICAST_BYTE	0xe0

/* What tells a flow. */
struct ared_tuple {
	u32 addresses[8];	/* the source, and right after it the destination */
	u8 address_len;		/* 4 or 16; with 0, the first word tells what there is */
	u8 protocol;
	__be16 ports[2] __aligned(4);
	int transport;		/* the offset of that header; 0 in a fragment */
};

/* An address, or with no length a number that stands for a host. */
struct ared_address {
	u32 words[4];
	u8 len;
};

/* What follows any VLAN tags and PPPoE. */
struct ared_network {
	__be16 ethertype;
	int offset;
};

struct ared_headers {
	__be16 ethertype;	/* after any VLAN tags and PPPoE */
	int network;		/* the offset of that header */
	u8 dsfield;		/* of the outermost IP header, or 0 */
	struct ared_tuple tuple;	/* within IP in IP and GRE, but not within UDP */
};

extern struct ared_hash_key ared_secret;

void ared_headers_init(void);
struct ared_network ared_skip_tags(const struct sk_buff *skb);
void ared_read_other_headers(const struct sk_buff *skb, struct ared_headers *h);
u32 ared_udp_hash(const struct sk_buff *skb, const struct ared_tuple *t);
bool ared_is_handshake(const struct sk_buff *skb);
bool ared_is_multicast(const struct sk_buff *skb);
bool ared_mark(struct sk_buff *skb);
void ared_wash(struct sk_buff *skb);

static __always_inline struct ared_network ared_network(const struct sk_buff *skb)
{
	if (likely(skb->protocol == htons(ETH_P_IP) || skb->protocol == htons(ETH_P_IPV6)))
		return (struct ared_network){ skb->protocol, skb_network_offset(skb) };
	return ared_skip_tags(skb);
}

static inline bool ared_has_ports(u8 protocol)
{
	return protocol == IPPROTO_TCP || protocol == IPPROTO_UDP;
}

/* Whether an IP header of @len, and the ports after it, are in the skb's head. */
static inline bool ared_is_linear(const struct sk_buff *skb, const struct ared_headers *h, int len)
{
	return h->network + len + (int)sizeof(h->tuple.ports) <= (int)skb_headlen(skb);
}

/* Returns false unless it is plain TCP or UDP. */
static __always_inline bool ared_read_ipv4(const struct sk_buff *skb, struct ared_headers *h)
{
	const struct iphdr *ip = (void *)skb->data + h->network;
	struct ared_tuple *t = &h->tuple;

	if (!ared_is_linear(skb, h, sizeof(*ip)) || ip->ihl != sizeof(*ip) / 4 ||
	    ip_is_fragment(ip) || !ared_has_ports(ip->protocol))
		return false;
	h->dsfield = ip->tos;
	t->address_len = sizeof(ip->saddr);
	t->addresses[0] = (__force u32)ip->saddr;
	t->addresses[1] = (__force u32)ip->daddr;
	t->protocol = ip->protocol;
	t->transport = h->network + sizeof(*ip);
	memcpy(t->ports, ip + 1, sizeof(t->ports));
	return true;
}

static __always_inline bool ared_read_ipv6(const struct sk_buff *skb, struct ared_headers *h)
{
	const struct ipv6hdr *ip6 = (void *)skb->data + h->network;
	struct ared_tuple *t = &h->tuple;

	if (!ared_is_linear(skb, h, sizeof(*ip6)) || !ared_has_ports(ip6->nexthdr))
		return false;
	h->dsfield = ipv6_get_dsfield(ip6);
	t->address_len = sizeof(ip6->saddr);
	memcpy(t->addresses, (void *)ip6 + offsetof(struct ipv6hdr, saddr), sizeof(t->addresses));
	t->protocol = ip6->nexthdr;
	t->transport = h->network + sizeof(*ip6);
	memcpy(t->ports, ip6 + 1, sizeof(t->ports));
	return true;
}

/* Reads what the first two fields of @h point to. Returns false unless it is plain TCP or UDP. */
static __always_inline bool ared_read_ip(const struct sk_buff *skb, struct ared_headers *h)
{
	if (h->ethertype == htons(ETH_P_IP))
		return ared_read_ipv4(skb, h);
	return h->ethertype == htons(ETH_P_IPV6) && ared_read_ipv6(skb, h);
}

static __always_inline bool ared_read_plain(const struct sk_buff *skb, struct ared_headers *h)
{
	h->ethertype = skb->protocol;
	h->network = skb_network_offset(skb);
	return ared_read_ip(skb, h);
}

static __always_inline void ared_read_headers(const struct sk_buff *skb, struct ared_headers *h)
{
	if (!ared_read_plain(skb, h))
		ared_read_other_headers(skb, h);
}

/* A quick look, which only ared_udp_hash() can confirm. */
static __always_inline bool ared_may_be_tunnel(const struct sk_buff *skb,
					       const struct ared_tuple *t)
{
	int payload = t->transport + sizeof(struct udphdr);
	__be16 port = t->ports[1];

	if (t->protocol != IPPROTO_UDP || !t->transport)
		return false;
	return port == htons(ARED_VXLAN_PORT) || port == htons(ARED_OLD_VXLAN_PORT) ||
	       port == htons(ARED_GENEVE_PORT) || payload + sizeof(u32) > skb_headlen(skb) ||
	       get_unaligned_be32(skb->data + payload) == ARED_WIREGUARD_WORD;
}

static __always_inline u32 ared_tuple_hash(const struct ared_tuple *t, u32 hidden)
{
	u32 words[] = { t->addresses[0], t->addresses[1], *(u32 *)t->ports, hidden ^ t->protocol };
	const struct ared_hash_key *key = &ared_secret;
	u64 sum = key->factors[0] * words[0] + key->factors[1] * words[1] +
		  key->factors[2] * words[2] + key->factors[3] * words[3];

	if (t->address_len == sizeof(struct in6_addr))
		sum = ared_hash_add(key, sum, 4, t->addresses + 2, 6);
	return ared_hash_finish(key, sum);
}

static inline bool ared_same_tuple(const struct ared_tuple *a, const struct ared_tuple *b)
{
	if (a->address_len != b->address_len || *(u32 *)a->ports != *(u32 *)b->ports)
		return false;
	if (a->address_len == sizeof(struct in6_addr))
		return !memcmp(a->addresses, b->addresses, sizeof(a->addresses));
	return a->addresses[0] == b->addresses[0] && a->addresses[1] == b->addresses[1];
}

static inline void ared_tuple_invert(struct ared_tuple *t)
{
	int i, words = t->address_len / sizeof(u32);

	for (i = 0; i < words; i++)
		swap(t->addresses[i], t->addresses[words + i]);
	swap(t->ports[0], t->ports[1]);
}

static inline u32 ared_address_hash(const struct ared_address *address)
{
	const struct ared_hash_key *key = &ared_secret;
	u64 sum = key->factors[0] * address->words[0] + key->factors[1] * address->len;

	if (address->len == sizeof(address->words))
		sum = ared_hash_add(key, sum, 2, address->words + 1,
				    ARRAY_SIZE(address->words) - 1);
	return ared_hash_finish(key, sum);
}

/* The packet's own hash will not do, nor IPv6's flow label, nor a tunnel's source
 * port: TCP changes all three at a timeout. Only WireGuard leaves nothing better. A card's
 * hash does not change, but to tell it from a socket's costs more than to make our own.
 */
static __always_inline u32 ared_flow_hash(const struct sk_buff *skb, const struct ared_headers *h)
{
	if (ared_may_be_tunnel(skb, &h->tuple))
		return ared_udp_hash(skb, &h->tuple);
	return ared_tuple_hash(&h->tuple, 0);
}

#endif /* _ARED_HEADERS_H */
