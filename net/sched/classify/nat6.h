/* SPDX-License-Identifier: GPL-2.0 */
/* The hosts behind this machine's NAT, for IPv6. */
#ifndef _ARED_NAT6_H
#define _ARED_NAT6_H

#include "../packet/headers.h"

struct ared_nat6 {
	void *find;	/* nf_conntrack_find_get(); we then hold its module */
	bool looked;	/* for that */
	bool in_use;	/* a packet has been found translated */
	bool arrives;	/* so did the last one; that way is tried first */
	u8 packets;
};

#if IS_ENABLED(CONFIG_NF_NAT)
void ared_nat6_undo(struct ared_nat6 *nat, const struct sk_buff *skb, struct ared_tuple *t);
void ared_nat6_destroy(struct ared_nat6 *nat);
#else
static inline void ared_nat6_undo(struct ared_nat6 *nat, const struct sk_buff *skb,
				  struct ared_tuple *t)
{
}

static inline void ared_nat6_destroy(struct ared_nat6 *nat)
{
}
#endif

#endif /* _ARED_NAT6_H */
