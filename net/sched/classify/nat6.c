// SPDX-License-Identifier: GPL-2.0
/* As nat.c. But the kernel's core searches conntrack's table only for IPv4, so this has to
 * call that module. It does not depend on it, as that would load conntrack on every machine.
 */
#include <linux/module.h>
#include <net/netfilter/nf_conntrack_core.h>
#include <net/netfilter/nf_conntrack_zones.h>

#include "nat6.h"

/* IPv6 is seldom translated. Until a packet is found that is, one in so many is searched for. */
#define ARED_NAT6_SAMPLE	16

/* The source that the connection of @key has in its other direction. */
static bool ared_nat6_find(const struct ared_nat6 *nat, struct net *net,
			   const struct nf_conntrack_tuple *key, struct in6_addr *host)
{
	typeof(nf_conntrack_find_get) *find = nat->find;
	struct nf_conntrack_tuple_hash *found = find(net, &nf_ct_zone_dflt, key);
	struct nf_conn *ct;

	if (!found)
		return false;
	ct = nf_ct_tuplehash_to_ctrack(found);
	*host = nf_ct_tuple(ct, !NF_CT_DIRECTION(found))->src.u3.in6;
	nf_conntrack_put(&ct->ct_general);
	return true;
}

/* A packet that arrives has a tuple that is in the table, and one that leaves has its inverse. */
static bool ared_nat6_search(const struct ared_nat6 *nat, const struct sk_buff *skb,
			     const struct ared_tuple *t, bool arrives, struct in6_addr *host)
{
	const struct in6_addr *ends = (const struct in6_addr *)t->addresses;
	struct nf_conntrack_tuple key = {
		.src = { .u3.in6 = ends[!arrives], .u.all = t->ports[!arrives], .l3num = AF_INET6 },
		.dst = { .u3.in6 = ends[arrives], .u.all = t->ports[arrives] },
	};

	key.dst.protonum = t->protocol;
	return ared_nat6_find(nat, dev_net(skb->dev), &key, host) &&
	       !ipv6_addr_equal(host, &ends[arrives]);
}

void ared_nat6_undo(struct ared_nat6 *nat, const struct sk_buff *skb, struct ared_tuple *t)
{
	struct in6_addr *ends = (struct in6_addr *)t->addresses, host;
	enum ip_conntrack_info info;
	const struct nf_conn *ct = nf_ct_get(skb, &info);
	bool sampled;

	if (t->address_len != sizeof(host) || !rcu_access_pointer(nf_nat_hook))
		return;
	if (ct) {
		if (ct->status & IPS_NAT_MASK && nf_ct_l3num(ct) == AF_INET6)
			ends[0] = nf_ct_tuple(ct, CTINFO2DIR(info))->src.u3.in6;
		return;
	}
	sampled = !(nat->packets++ % ARED_NAT6_SAMPLE);
	if (!sampled && !nat->in_use)
		return;
	/* NAT has conntrack loaded, perhaps only since the qdisc was made. This does not sleep. */
	if (!nat->looked)
		nat->find = symbol_get(nf_conntrack_find_get);
	nat->looked = true;
	if (!nat->find)
		return;

	if (!ared_nat6_search(nat, skb, t, nat->arrives, &host)) {
		if (!sampled || !ared_nat6_search(nat, skb, t, !nat->arrives, &host))
			return;
		nat->arrives = !nat->arrives;
	}
	nat->in_use = true;
	ends[nat->arrives] = host;
}

void ared_nat6_destroy(struct ared_nat6 *nat)
{
	if (nat->find)
		symbol_put(nf_conntrack_find_get);
}
