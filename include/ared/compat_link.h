/* SPDX-License-Identifier: GPL-2.0 */
/* As compat.h, for devices and their netfilter hooks, which also differ by configuration. */
#ifndef _ARED_COMPAT_LINK_H
#define _ARED_COMPAT_LINK_H

#include <linux/etherdevice.h>
#include <linux/if_arp.h>
#include <linux/interrupt.h>
#include <linux/netdevice.h>
#include <linux/netfilter.h>
#include <net/rtnetlink.h>
#include <net/sch_generic.h>
#include <net/sock.h>

/* The head of a newlink op, which has dev and extack; and in its body, the namespace of IFLA_LINK
 * and the attributes.
 */
#ifdef ARED_HAVE_NEWLINK_PARAMS
#define ARED_NEWLINK(name)	int name(struct net_device *dev,			\
					 struct rtnl_newlink_params *params,		\
					 struct netlink_ext_ack *extack)
#define ARED_NEWLINK_NET	rtnl_newlink_link_net(params)
#define ARED_NEWLINK_ATTRS	(params->tb)
#else
#define ARED_NEWLINK(name)	int name(struct net *net, struct net_device *dev,	\
					 struct nlattr **attrs, struct nlattr **data,	\
					 struct netlink_ext_ack *extack)
#define ARED_NEWLINK_NET	net
#define ARED_NEWLINK_ATTRS	attrs
#endif

/* The devices and headers between dev and a neighbour. Release the stack after a success. */
static inline int ared_forward_path(const struct net_device *dev, const u8 *neighbour,
				    struct net_device_path_stack *stack)
{
#ifdef ARED_HAVE_FORWARD_PATH_CTX
	struct net_device_path_ctx ctx = { .dev = dev };

	ether_addr_copy(ctx.daddr, neighbour);
	return dev_fill_forward_path(&ctx, stack);
#else
	return dev_fill_forward_path(dev, neighbour, stack);
#endif
}

static inline void ared_forward_path_release(struct net_device_path_stack *stack)
{
#ifdef ARED_HAVE_FORWARD_PATH_RELEASE
	dev_fill_forward_path_release(stack);
#endif
}

/* Linux 5.15 has no egress hook. */
#ifdef CONFIG_NETFILTER_EGRESS
#define ARED_HAVE_EGRESS_HOOK	true
#define ARED_NETDEV_EGRESS	NF_NETDEV_EGRESS
#else
#define ARED_HAVE_EGRESS_HOOK	false
#define ARED_NETDEV_EGRESS	NF_NETDEV_NUMHOOKS
#endif

/* For a packet that has been through those hooks, and is sent again. */
static inline void ared_skb_skip_egress(struct sk_buff *skb)
{
#ifdef CONFIG_NETFILTER_SKIP_EGRESS
	skb->nf_skip_egress = true;
#endif
}

static inline bool ared_skb_from_ingress(const struct sk_buff *skb)
{
#ifdef CONFIG_NET_REDIRECT
	return skb->redirected && skb->from_ingress;
#else
	return skb_is_redirected(skb);
#endif
}

/* skb_reset_redirect() leaves this bit. False where the kernel cannot tell. */
static inline bool ared_skb_never_redirected(const struct sk_buff *skb)
{
#ifdef CONFIG_NET_REDIRECT
	return !skb->from_ingress;
#else
	return false;
#endif
}

#endif /* _ARED_COMPAT_LINK_H */
