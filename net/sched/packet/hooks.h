/* SPDX-License-Identifier: GPL-2.0 */
/* A device's netfilter hooks, among which ours take packets and give them back. */
#ifndef _ARED_PACKET_HOOKS_H
#define _ARED_PACKET_HOOKS_H

#include <ared/compat_link.h>

/* At the ingress, ours come first: the download's shaper, and then the taps for ACKs. */
#define ARED_LINE_PRIORITY	INT_MIN
#define ARED_TAP_PRIORITY	(INT_MIN + 1)

/* Whether this is the hook that took a packet for @owner. */
typedef bool ared_hook_match(const struct nf_hook_entry *entry, const void *owner);

bool ared_has_flowtable(const struct net_device *dev);
void ared_resume_ingress(struct sk_buff *skb, ared_hook_match *took, const void *owner);

static inline bool ared_is_kind(const struct net_device *dev, const char *kind)
{
	return dev->rtnl_link_ops && !strcmp(dev->rtnl_link_ops->kind, kind);
}

#endif /* _ARED_PACKET_HOOKS_H */
