// SPDX-License-Identifier: GPL-2.0
/* An ACK is tapped where its addresses are the data's, swapped, so NAT needs no undoing:
 *
 *	The data leaves by DEV		ACKs at DEV's ingress; or at a flowtable's device below it,
 *					or in an ifb, either of which would take them past that
 *	It is redirected on arrival	ACKs at the egress of the device that it came by
 */
#include <linux/ared.h>
#include <linux/rtnetlink.h>

#include "taps.h"

/* Nothing announces a flowtable, so we look when ACKs go missing, and at most so often. */
#define ARED_RESURVEY_JIFFIES	(HZ / 4)

struct ared_tap {
	struct nf_hook_ops ops;
	struct list_head list;
	struct rcu_head rcu;
};

/* Under RTNL. */
static LIST_HEAD(ared_all_taps);

static bool ared_is_tapped(const struct ared_taps *t, int ifindex, unsigned int hooknum)
{
	const struct ared_tap *tap;

	list_for_each_entry_rcu(tap, &t->taps, list, lockdep_rtnl_is_held() || in_softirq())
		if (tap->ops.dev->ifindex == ifindex && tap->ops.hooknum == hooknum)
			return true;
	return false;
}

/* A firewall sees each ACK once: after the ingress tap has given it back, or before the other. */
static int ared_tap_add(struct ared_taps *t, struct net_device *dev, bool egress)
{
	unsigned int hooknum = egress ? ARED_NETDEV_EGRESS : NF_NETDEV_INGRESS;
	struct ared_tap *tap;
	int err;

	if (!dev || dev->reg_state != NETREG_REGISTERED || (egress && !ARED_HAVE_EGRESS_HOOK) ||
	    t->count == ARED_TAPS_MAX || ared_is_tapped(t, dev->ifindex, hooknum))
		return 0;
	tap = kzalloc(sizeof(*tap), GFP_KERNEL_ACCOUNT);
	if (!tap)
		return -ENOMEM;
	tap->ops = (struct nf_hook_ops){
		.hook		= t->hook,
		.dev		= dev,
		.priv		= t,
		.pf		= NFPROTO_NETDEV,
		.hooknum	= hooknum,
		.priority	= egress ? INT_MAX : ARED_TAP_PRIORITY,
	};
	err = nf_register_net_hook(dev_net(dev), &tap->ops);
	if (err) {
		kfree(tap);
		return err;
	}
	list_add_tail_rcu(&tap->list, &t->taps);
	WRITE_ONCE(t->count, t->count + 1);
	return 0;
}

static void ared_tap_remove(struct ared_taps *t, struct ared_tap *tap)
{
	list_del_rcu(&tap->list);
	WRITE_ONCE(t->count, t->count - 1);
	nf_unregister_net_hook(dev_net(tap->ops.dev), &tap->ops);
	kfree_rcu(tap, rcu);
}

/* Those @on that device, or else those on all others. */
static void ared_taps_remove(struct ared_taps *t, const struct net_device *dev, bool on)
{
	struct ared_tap *tap, *next;

	list_for_each_entry_safe(tap, next, &t->taps, list)
		if ((tap->ops.dev == dev) == on)
			ared_tap_remove(t, tap);
}

/* PPP is linked to no lower device, so any may be its. */
static bool ared_offloads_for(struct net_device *dev, struct net_device *top)
{
	bool offloads;

	rcu_read_lock();
	offloads = ared_has_flowtable(dev) &&
		   (top->type == ARPHRD_PPP || netdev_has_upper_dev_all_rcu(dev, top));
	rcu_read_unlock();
	return offloads;
}

/* Until its first packet, an ifb may be fed by any device. */
static int ared_taps_survey(struct ared_taps *t)
{
	struct net *net = dev_net(t->dev);
	struct net_device *dev, *source = __dev_get_by_index(net, READ_ONCE(t->source));
	bool is_ifb = ared_is_kind(t->dev, "ifb");
	int err;

	if (source && t->is_guessing)
		ared_taps_remove(t, source, false);
	WRITE_ONCE(t->is_guessing, is_ifb && !READ_ONCE(t->source));
	err = ared_tap_add(t, source, true);
	if (err || ared_is_kind(t->dev, ARED_LINK_KIND))
		return err;
	for_each_netdev(net, dev) {
		if (is_ifb ? t->is_guessing && dev != t->dev : ared_is_kind(dev, "ifb"))
			err = ared_tap_add(t, dev, true);
		else if (!is_ifb && (dev == t->dev || ared_offloads_for(dev, t->dev)))
			err = ared_tap_add(t, dev, false);
		if (err)
			break;
	}
	return err;
}

/* It never waits for RTNL, whose holder may be waiting for it in ared_taps_stop(). */
static void ared_taps_work(struct work_struct *work)
{
	struct ared_taps *t = container_of(work, struct ared_taps, survey.work);

	if (!rtnl_trylock()) {
		queue_delayed_work(system_power_efficient_wq, &t->survey, 1);
		return;
	}
	ared_taps_survey(t);
	rtnl_unlock();
}

void ared_taps_survey_soon(struct ared_taps *t)
{
	queue_delayed_work(system_power_efficient_wq, &t->survey, ARED_RESURVEY_JIFFIES);
}

/* A packet has been redirected to our device as it arrived by @source. */
void ared_taps_learn(struct ared_taps *t, int source)
{
	if (likely(source == READ_ONCE(t->source)) || !ARED_HAVE_EGRESS_HOOK)
		return;
	if (!READ_ONCE(t->is_guessing) && (READ_ONCE(t->count) == ARED_TAPS_MAX ||
					   ared_is_tapped(t, source, ARED_NETDEV_EGRESS)))
		return;
	WRITE_ONCE(t->source, source);
	queue_delayed_work(system_power_efficient_wq, &t->survey, 0);
}

/* Under RTNL. After a failure there is nothing to stop. */
int ared_taps_start(struct ared_taps *t, struct net_device *dev, nf_hookfn *hook)
{
	int err;

	t->dev = dev;
	t->hook = hook;
	t->source = ared_is_kind(dev, ARED_LINK_KIND) ? dev_get_iflink(dev) : 0;
	INIT_LIST_HEAD(&t->taps);
	INIT_DELAYED_WORK(&t->survey, ared_taps_work);
	list_add(&t->list, &ared_all_taps);
	err = ared_taps_survey(t);
	if (err)
		ared_taps_stop(t);
	return err;
}

/* Under RTNL. After this, no hook is running. */
void ared_taps_stop(struct ared_taps *t)
{
	list_del(&t->list);
	ared_taps_remove(t, NULL, false);
	synchronize_net();
	cancel_delayed_work_sync(&t->survey);
}

static bool ared_is_taps_hook(const struct nf_hook_entry *entry, const void *taps)
{
	return entry->priv == taps;
}

/* Sends on a packet that a tap has taken, and that begins with its link's header. */
void ared_taps_resume(const struct ared_taps *t, struct sk_buff *skb)
{
	bool egress = ared_tapped(skb)->egress;

	rcu_read_lock();
	skb->dev = dev_get_by_index_rcu(dev_net(t->dev), ared_tapped(skb)->ifindex);
	memset(skb->cb, 0, sizeof(skb->cb));
	if (!skb->dev) {
		kfree_skb(skb);
	} else if (egress) {
		ared_skb_skip_egress(skb);
		dev_queue_xmit(skb);
	} else {
		__skb_pull(skb, skb->mac_len);
		ared_resume_ingress(skb, ared_is_taps_hook, t);
	}
	rcu_read_unlock();
}

/* For a device that goes, or moves to another namespace. */
static int ared_taps_event(struct notifier_block *block, unsigned long event, void *info)
{
	struct ared_taps *t;

	if (event == NETDEV_UNREGISTER)
		list_for_each_entry(t, &ared_all_taps, list)
			ared_taps_remove(t, netdev_notifier_info_to_dev(info), true);
	return NOTIFY_DONE;
}

static struct notifier_block ared_taps_notifier = { .notifier_call = ared_taps_event };

int __init ared_taps_register(void)
{
	return register_netdevice_notifier(&ared_taps_notifier);
}

void ared_taps_unregister(void)
{
	unregister_netdevice_notifier(&ared_taps_notifier);
}
