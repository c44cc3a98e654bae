/* SPDX-License-Identifier: GPL-2.0 */
/* The hosts behind this machine's NAT. */
#ifndef _ARED_NAT_H
#define _ARED_NAT_H

#include <linux/icmp.h>
#include <linux/netfilter.h>

#include "../packet/headers.h"

/* All that conntrack reads of a packet to find its connection. */
struct ared_nat_key {
	struct iphdr ip;
	union {
		__be16 ports[2];
		struct icmphdr icmp;
	};
};

struct ared_nat {
	struct sk_buff *query;		/* holds a key, as conntrack takes only packets */
	struct ared_nat_key fragment;	/* of the last packet that came in fragments */
	bool arrives;			/* so did the last one found; that way is tried first */
	u8 misses;
};

int ared_nat_init(struct ared_nat *nat);
void ared_nat_destroy(struct ared_nat *nat);
void ared_nat_undo(struct ared_nat *nat, const struct sk_buff *skb, struct ared_headers *h);

static inline bool ared_nat_applies(const struct ared_headers *h)
{
	return IS_ENABLED(CONFIG_NF_CONNTRACK) && rcu_access_pointer(nf_ct_hook) &&
	       h->ethertype == htons(ETH_P_IP);
}

#endif /* _ARED_NAT_H */
