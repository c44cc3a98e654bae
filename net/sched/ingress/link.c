// SPDX-License-Identifier: GPL-2.0
/* The device that holds a download's shaper: ip link add link DEV name ifb-DEV type ared. */
#include <net/rtnetlink.h>

#include "line.h"
#include "link.h"

/* A packet is to come back as it went. With its tag inserted, rules for IP would not match it. */
#define ARED_LINK_FEATURES	(NETIF_F_SG | NETIF_F_FRAGLIST | NETIF_F_HIGHDMA |	\
				 NETIF_F_HW_CSUM | NETIF_F_SCTP_CRC | NETIF_F_GSO_MASK |	\
				 NETIF_F_HW_VLAN_CTAG_TX | NETIF_F_HW_VLAN_STAG_TX)

/* Those that have their DEV. Under RTNL. */
static LIST_HEAD(ared_lines);

static void ared_line_detach(struct ared_line *line)
{
	ared_ports_stop(line);
	list_del(&line->list);
	line->top = NULL;
	WRITE_ONCE(line->top_index, 0);
}

static void ared_link_free(struct net_device *dev)
{
	struct ared_line *line = netdev_priv(dev);

	free_percpu(dev->tstats);
	kvfree(line->exits);
}

static int ared_link_init(struct net_device *dev)
{
	struct ared_line *line = netdev_priv(dev);
	unsigned int i;

	line->dev = dev;
	INIT_LIST_HEAD(&line->ports);
	line->exits = kvcalloc(dev->num_tx_queues, sizeof(*line->exits), GFP_KERNEL_ACCOUNT);
	dev->tstats = netdev_alloc_pcpu_stats(struct pcpu_sw_netstats);
	if (!line->exits || !dev->tstats) {
		ared_link_free(dev);
		return -ENOMEM;
	}
	for (i = 0; i < dev->num_tx_queues; i++) {
		line->exits[i].txq = netdev_get_tx_queue(dev, i);
		__skb_queue_head_init(&line->exits[i].packets);
		tasklet_setup(&line->exits[i].tasklet, ared_exit_run);
	}
	return 0;
}

/* As it leaves its namespace. Nothing is sent by then, which under noqueue is not yet so when it
 * is closed; and a tasklet that has run has left no packet.
 */
static void ared_link_drain(struct net_device *dev)
{
	struct ared_line *line = netdev_priv(dev);
	unsigned int i;

	for (i = 0; i < dev->num_tx_queues; i++)
		tasklet_kill(&line->exits[i].tasklet);
}

static int ared_link_iflink(const struct net_device *dev)
{
	const struct ared_line *line = netdev_priv(dev);

	return READ_ONCE(line->top_index);
}

static const struct net_device_ops ared_netdev_ops = {
	.ndo_init		= ared_link_init,
	.ndo_start_xmit		= ared_line_xmit,
	.ndo_get_stats64	= dev_get_tstats64,
	.ndo_get_iflink		= ared_link_iflink,
	.ndo_features_check	= passthru_features_check,
};

static void ared_link_setup(struct net_device *dev)
{
	ether_setup(dev);
	eth_hw_addr_random(dev);
	dev->netdev_ops = &ared_netdev_ops;
	dev->priv_destructor = ared_link_free;
	dev->needs_free_netdev = true;
	dev->flags = IFF_NOARP;
	dev->priv_flags &= ~IFF_TX_SKB_SHARING;
	dev->priv_flags |= IFF_DONT_BRIDGE;
	dev->features = ARED_LINK_FEATURES;
	dev->vlan_features = ARED_LINK_FEATURES;
	dev->hw_enc_features = ARED_LINK_FEATURES;
	dev->mpls_features = ARED_LINK_FEATURES;
	dev->min_mtu = 0;
	dev->max_mtu = 0;
	netif_keep_dst(dev);
}

static bool ared_is_taken(const struct net_device *top)
{
	const struct ared_line *line;

	list_for_each_entry(line, &ared_lines, list)
		if (line->top == top)
			return true;
	return false;
}

static ARED_NEWLINK(ared_newlink)
{
	struct net *link_net = ARED_NEWLINK_NET;
	struct nlattr **tb = ARED_NEWLINK_ATTRS;
	struct ared_line *line = netdev_priv(dev);
	struct net_device *top = NULL;
	int err;

	if (tb[IFLA_LINK] && net_eq(link_net, dev_net(dev)))
		top = __dev_get_by_index(link_net, nla_get_u32(tb[IFLA_LINK]));
	if (!top) {
		NL_SET_ERR_MSG(extack, "ared: link must name a device in the same namespace");
		return -ENODEV;
	}
	if (ared_is_taken(top)) {
		NL_SET_ERR_MSG(extack, "ared: the link's download has a device already");
		return -EBUSY;
	}
	if (!tb[IFLA_MTU])
		dev->mtu = top->mtu;
	line->top_index = top->ifindex;
	err = register_netdevice(dev);
	if (err)
		return err;

	line->top = top;
	list_add(&line->list, &ared_lines);
	err = ared_ports_start(line);
	if (err)
		unregister_netdevice(dev);
	return err;
}

static size_t ared_link_size(const struct net_device *dev)
{
	return nla_total_size(sizeof(u32)) + nla_total_size(ARED_VLANS_MAX * sizeof(u16));
}

static int ared_link_fill(struct sk_buff *skb, const struct net_device *dev)
{
	const struct ared_line *line = netdev_priv(dev);
	u16 vlans[ARED_VLANS_MAX];
	const struct ared_port *port;
	int index = 0, i;

	rcu_read_lock();
	port = READ_ONCE(line->busiest);
	if (port)
		index = ared_port_dev(port)->ifindex;
	for (i = 0; port && i < ARED_VLANS_MAX; i++)
		vlans[i] = READ_ONCE(port->vlans[i]);
	rcu_read_unlock();

	if (index && (nla_put_u32(skb, IFLA_ARED_PORT, index) ||
		      nla_put(skb, IFLA_ARED_VLANS, sizeof(vlans), vlans)))
		return -EMSGSIZE;
	return 0;
}

static struct rtnl_link_ops ared_link_ops __read_mostly = {
	.kind		= ARED_LINK_KIND,
	.priv_size	= sizeof(struct ared_line),
	.setup		= ared_link_setup,
	.newlink	= ared_newlink,
	.get_size	= ared_link_size,
	.fill_info	= ared_link_fill,
};

/* For a device that goes, or moves to another namespace. Ours stays, and only lets go: to delete
 * it here would recurse, as deep as someone had chained such devices.
 */
static int ared_link_event(struct notifier_block *block, unsigned long event, void *info)
{
	struct net_device *dev = netdev_notifier_info_to_dev(info);
	struct ared_line *line, *next;

	if (event != NETDEV_UNREGISTER)
		return NOTIFY_DONE;
	if (dev->netdev_ops == &ared_netdev_ops)
		ared_link_drain(dev);
	list_for_each_entry_safe(line, next, &ared_lines, list) {
		if (line->top == dev || line->dev == dev)
			ared_line_detach(line);
		else
			ared_ports_forget(line, dev);
	}
	return NOTIFY_DONE;
}

static struct notifier_block ared_link_notifier = {
	.notifier_call	= ared_link_event,
};

int ared_link_register(void)
{
	int err = register_netdevice_notifier(&ared_link_notifier);

	if (err)
		return err;
	err = rtnl_link_register(&ared_link_ops);
	if (err)
		unregister_netdevice_notifier(&ared_link_notifier);
	return err;
}

void ared_link_unregister(void)
{
	rtnl_link_unregister(&ared_link_ops);
	unregister_netdevice_notifier(&ared_link_notifier);
}
