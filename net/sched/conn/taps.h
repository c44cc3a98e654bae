/* SPDX-License-Identifier: GPL-2.0 */
/* The netfilter hooks at which the ACKs of a device's traffic pass. */
#ifndef _ARED_CONN_TAPS_H
#define _ARED_CONN_TAPS_H

#include <linux/workqueue.h>

#include "../packet/hooks.h"
#include "../packet/segment.h"

#define ARED_TAPS_MAX		64

/* RTNL guards changes, and RCU the readers of the list. */
struct ared_taps {
	struct net_device *dev;		/* whose qdisc sends the data */
	nf_hookfn *hook;		/* is given these taps */
	struct list_head taps;
	u32 count;
	int source;			/* a device whose arrivals are redirected to ours, or 0 */
	bool is_guessing;		/* which that will be */
	struct delayed_work survey;
	struct list_head list;
};

enum ared_tap_place { ARED_AT_INGRESS, ARED_AT_PREROUTING, ARED_AT_EGRESS };

/* A receiver's segment at a tap. One that waits keeps this in its control block. */
struct ared_tapped {
	struct ared_segment seg;
	int transport;		/* the offset of its TCP header */
	int ifindex;
	enum ared_tap_place place;
};

static inline struct ared_tapped *ared_tapped(const struct sk_buff *skb)
{
	BUILD_BUG_ON(sizeof(struct ared_tapped) > sizeof(skb->cb));
	return (struct ared_tapped *)skb->cb;
}

static inline enum ared_tap_place ared_tap_place_of(const struct nf_hook_state *state)
{
	if (state->pf != NFPROTO_NETDEV)
		return ARED_AT_PREROUTING;
	return state->in ? ARED_AT_INGRESS : ARED_AT_EGRESS;
}

/* The tap before routing is called for every device, and for what the ingress has had too. */
static inline bool ared_taps_want(const struct ared_taps *t, const struct sk_buff *skb,
				  const struct nf_hook_state *state)
{
	return state->pf == NFPROTO_NETDEV ||
	       (state->in == t->dev && skb->dev == t->dev && !ared_skb_never_redirected(skb));
}

#if defined(CONFIG_NETFILTER_INGRESS) && defined(CONFIG_NET_CLS_ACT)
int ared_taps_register(void);
void ared_taps_unregister(void);
int ared_taps_start(struct ared_taps *t, struct net_device *dev, nf_hookfn *hook);
void ared_taps_stop(struct ared_taps *t);
void ared_taps_survey_soon(struct ared_taps *t);
void ared_taps_learn(struct ared_taps *t, int source);
void ared_taps_resume(const struct ared_taps *t, struct sk_buff *skb);
#else
static inline int ared_taps_register(void) { return 0; }
static inline void ared_taps_unregister(void) { }
static inline int ared_taps_start(struct ared_taps *t, struct net_device *dev, nf_hookfn *hook)
{
	return -EOPNOTSUPP;
}

static inline void ared_taps_stop(struct ared_taps *t) { }
static inline void ared_taps_survey_soon(struct ared_taps *t) { }
static inline void ared_taps_learn(struct ared_taps *t, int source) { }
static inline void ared_taps_resume(const struct ared_taps *t, struct sk_buff *skb) { }
#endif

#endif /* _ARED_CONN_TAPS_H */
