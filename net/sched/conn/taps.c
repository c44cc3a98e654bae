// SPDX-License-Identifier: GPL-2.0
/* An ACK is tapped where its addresses are the data's, swapped, so NAT needs no undoing:
 *
 *	The data leaves by DEV		ACKs at DEV's ingress. A flowtable would take them past
 *					that, so also at its device below; and so would an ifb,
 *					so also before they are routed.
 *	It is redirected on arrival	ACKs at the egress of the device that it came by
 */
#include <linux/ared.h>
#include <linux/rtnetlink.h>

#include "taps.h"

/* Nothing announces a flowtable, so we look when ACKs go missing, and at most so often. */
#define ARED_RESURVEY_JIFFIES	(HZ / 4)

/* A firewall sees each ACK once: after a tap has given it back, or at the egress before. */
static const struct nf_hook_ops ared_tap_places[] = {
	[ARED_AT_INGRESS] = {
		.pf = NFPROTO_NETDEV, .hooknum = NF_NETDEV_INGRESS, .priority = ARED_TAP_PRIORITY,
	},
	[ARED_AT_PREROUTING] = {
		.pf = NFPROTO_INET, .hooknum = NF_INET_PRE_ROUTING, .priority = ARED_TAP_PRIORITY,
	},
	[ARED_AT_EGRESS] = {
		.pf = NFPROTO_NETDEV, .hooknum = ARED_NETDEV_EGRESS, .priority = INT_MAX,
	},
};

struct ared_tap {
	struct nf_hook_ops ops;
	enum ared_tap_place place;
	struct list_head list;
	struct rcu_head rcu;
};

/* Under RTNL. */
static LIST_HEAD(ared_all_taps);

static bool ared_is_tapped(const struct ared_taps *t, int ifindex, enum ared_tap_place place)
{
	const struct ared_tap *tap;

	list_for_each_entry_rcu(tap, &t->taps, list, lockdep_rtnl_is_held() || in_softirq())
		if (tap->ops.dev->ifindex == ifindex && tap->place == place)
			return true;
	return false;
}

static int ared_tap_add(struct ared_taps *t, struct net_device *dev, enum ared_tap_place place)
{
	struct ared_tap *tap;
	int err;

	if (!dev || dev->reg_state != NETREG_REGISTERED || t->count == ARED_TAPS_MAX ||
	    (place == ARED_AT_EGRESS && !ARED_HAVE_EGRESS_HOOK) ||
	    ared_is_tapped(t, dev->ifindex, place))
		return 0;
	tap = kzalloc(sizeof(*tap), GFP_KERNEL_ACCOUNT);
	if (!tap)
		return -ENOMEM;
	tap->place = place;
	tap->ops = ared_tap_places[place];
	tap->ops.hook = t->hook;
	tap->ops.dev = dev;
	tap->ops.priv = t;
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
		if (on ? tap->ops.dev == dev : tap->ops.dev != dev)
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

/* What @dev means for our taps. Until its first packet, an ifb may be fed by any device. Frames
 * that cross a bridge may meet IP's hooks too, and could not be given back from there.
 */
static int ared_taps_consider(struct ared_taps *t, struct net_device *dev)
{
	if (ared_is_kind(t->dev, "ifb"))
		return t->is_guessing && dev != t->dev ? ared_tap_add(t, dev, ARED_AT_EGRESS) : 0;
	if (dev == t->dev || ared_offloads_for(dev, t->dev))
		return ared_tap_add(t, dev, ARED_AT_INGRESS);
	if (ared_is_kind(dev, "ifb") && !netif_is_bridge_master(t->dev))
		return ared_tap_add(t, t->dev, ARED_AT_PREROUTING);
	return 0;
}

static int ared_taps_survey(struct ared_taps *t)
{
	struct net *net = dev_net(t->dev);
	struct net_device *dev, *source = __dev_get_by_index(net, READ_ONCE(t->source));
	int err;

	if (source && t->is_guessing)
		ared_taps_remove(t, source, false);
	WRITE_ONCE(t->is_guessing, ared_is_kind(t->dev, "ifb") && !READ_ONCE(t->source));
	err = ared_tap_add(t, source, ARED_AT_EGRESS);
	if (ared_is_kind(t->dev, ARED_LINK_KIND))
		return err;
	for_each_netdev(net, dev)
		err = err ?: ared_taps_consider(t, dev);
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

/* A packet has been redirected to our device as it arrived by another @source than the last. */
void ared_taps_learn(struct ared_taps *t, int source)
{
	if (!ARED_HAVE_EGRESS_HOOK)
		return;
	if (!READ_ONCE(t->is_guessing) && (READ_ONCE(t->count) == ARED_TAPS_MAX ||
					   ared_is_tapped(t, source, ARED_AT_EGRESS)))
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
	enum ared_tap_place place = ared_tapped(skb)->place;

	rcu_read_lock();
	skb->dev = dev_get_by_index_rcu(dev_net(t->dev), ared_tapped(skb)->ifindex);
	memset(skb->cb, 0, sizeof(skb->cb));
	if (!skb->dev) {
		kfree_skb(skb);
	} else if (place == ARED_AT_EGRESS) {
		ared_skb_skip_egress(skb);
		dev_queue_xmit(skb);
	} else {
		__skb_pull(skb, skb->mac_len);
		ared_resume_ingress(skb, place == ARED_AT_INGRESS ? ared_is_taps_hook : NULL, t);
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
