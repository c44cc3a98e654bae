/* SPDX-License-Identifier: GPL-2.0 */
/* A set of prefixes, and whether a packet's far end is within it. */
#ifndef _ARED_PREFIXES_H
#define _ARED_PREFIXES_H

#include <linux/skbuff.h>
#include <net/netlink.h>

/* It never changes, so the queues of a shaper share one. */
struct ared_prefixes;

/* From an ARED_A_PREFIXES, which may be NULL. An empty set is NULL; an error, an ERR_PTR(). */
struct ared_prefixes *ared_prefixes_create(const struct nlattr *attr, bool by_source,
					   struct netlink_ext_ack *extack);
/* These three take NULL. */
struct ared_prefixes *ared_prefixes_get(struct ared_prefixes *set);
void ared_prefixes_put(struct ared_prefixes *set);
u32 ared_prefixes_count(const struct ared_prefixes *set);

bool ared_prefixes_match(const struct ared_prefixes *set, const struct sk_buff *skb);

#endif /* _ARED_PREFIXES_H */
