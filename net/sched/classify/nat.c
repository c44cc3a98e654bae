// SPDX-License-Identifier: GPL-2.0
/* The hosts behind this machine's NAT. The kernel's core answers for conntrack, so this loads
 * no module. Only one of a packet's addresses can hide a host:
 *
 *	It leaves, with its entry	the source, as the entry has it
 *	It arrives			the destination; its tuple is in the table
 *	It leaves, with no entry	the source; the inverse of its tuple is in the table
 *
 * A flowtable attaches no entry, and PPP and tc's redirection take it off.
 */
#include <net/netfilter/nf_conntrack_tuple.h>

#include "nat.h"

/* Packets nearly always pass a qdisc one way, so the other is tried once in so many misses. */
#define ARED_NAT_MISSES		8

int ared_nat_init(struct ared_nat *nat)
{
	nat->query = alloc_skb(sizeof(struct ared_nat_key), GFP_KERNEL_ACCOUNT | __GFP_NOWARN);
	if (!nat->query)
		return -ENOMEM;
	skb_reset_network_header(nat->query);
	skb_put_zero(nat->query, sizeof(struct ared_nat_key));
	return 0;
}

void ared_nat_destroy(struct ared_nat *nat)
{
	consume_skb(nat->query);
}

/* The source in the entry that @skb has; or else, if its tuple is in the table, in the tuple
 * of the other direction. 0 if there is neither.
 */
static __be32 ared_nat_ask(const struct sk_buff *skb)
{
	struct nf_conntrack_tuple tuple __uninitialized;

	if (!nf_ct_get_tuple_skb(&tuple, skb) || tuple.src.l3num != NFPROTO_IPV4)
		return 0;
	return tuple.src.u3.ip;
}

/* Only the first fragment has the ports. The others usually come right after it. */
static bool ared_nat_read_key(struct ared_nat *nat, const struct sk_buff *skb, int offset,
			      const struct iphdr *ip, struct ared_nat_key *key)
{
	const struct iphdr *first = &nat->fragment.ip;

	if (ip->frag_off & htons(IP_OFFSET)) {
		*key = nat->fragment;
		return ip->id == first->id && ip->protocol == first->protocol &&
		       ip->saddr == first->saddr && ip->daddr == first->daddr;
	}
	key->ip = *ip;
	key->ip.ihl = sizeof(*ip) / 4;
	if (skb_copy_bits(skb, offset + ip->ihl * 4, &key->icmp, sizeof(key->icmp)))
		return false;
	if (ip->frag_off & htons(IP_MF))
		nat->fragment = *key;
	return true;
}

static void ared_nat_invert(struct ared_nat_key *key)
{
	swap(key->ip.saddr, key->ip.daddr);
	if (proto_ports_offset(key->ip.protocol) == 0)
		swap(key->ports[0], key->ports[1]);
	else if (key->ip.protocol == IPPROTO_ICMP &&
		 (key->icmp.type == ICMP_ECHO || key->icmp.type == ICMP_ECHOREPLY))
		key->icmp.type ^= ICMP_ECHO ^ ICMP_ECHOREPLY;
}

/* For a packet with no entry. If it finds a host, nat->arrives tells at which end. */
static noinline __be32 ared_nat_search(struct ared_nat *nat, const struct sk_buff *skb, int offset,
				       const struct iphdr *ip)
{
	struct ared_nat_key *key = (void *)nat->query->data;
	__be32 host;

	if (!ared_nat_read_key(nat, skb, offset, ip, key))
		return 0;
	/* It tells whose table to search, and is not used after this call. */
	nat->query->dev = skb->dev;
	if (!nat->arrives)
		ared_nat_invert(key);
	host = ared_nat_ask(nat->query);
	if (host || nat->misses++ % ARED_NAT_MISSES)
		return host;
	ared_nat_invert(key);
	host = ared_nat_ask(nat->query);
	if (host)
		nat->arrives = !nat->arrives;
	return host;
}

/* Puts the true hosts in h's tuple. A tunnel that is not translated may be this machine's
 * own, so it keeps the hosts inside it.
 */
void ared_nat_undo(struct ared_nat *nat, const struct sk_buff *skb, struct ared_headers *h)
{
	struct iphdr copy __uninitialized;
	const struct iphdr *ip;
	bool arrives;
	__be32 host;

	ip = skb_header_pointer(skb, h->network, sizeof(copy), &copy);
	if (!ip)
		return;
	host = skb_nfct(skb) ? ared_nat_ask(skb) : ared_nat_search(nat, skb, h->network, ip);
	arrives = !skb_nfct(skb) && nat->arrives;
	if (!host || host == (arrives ? ip->daddr : ip->saddr))
		return;
	h->tuple.address_len = sizeof(host);
	h->tuple.addresses[0] = (__force u32)(arrives ? ip->saddr : host);
	h->tuple.addresses[1] = (__force u32)(arrives ? host : ip->daddr);
}
