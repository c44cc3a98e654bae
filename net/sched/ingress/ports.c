// SPDX-License-Identifier: GPL-2.0
/* Which devices have the line's hooks: DEV, and those below it that have a flowtable. Without
 * one, a packet is better shaped at DEV, after the lower devices' rules have dropped what they
 * would.
 */
#include <linux/rtnetlink.h>

#include "line.h"

/* Under RCU or RTNL. */
struct ared_port *ared_port_of(struct ared_line *line, int ifindex)
{
	struct ared_port *port;

	list_for_each_entry_rcu(port, &line->ports, list, lockdep_rtnl_is_held())
		if (ared_port_dev(port)->ifindex == ifindex)
			return port;
	return NULL;
}

static bool ared_hooks_egress(const struct ared_line *line)
{
	return ARED_HAVE_EGRESS_HOOK && line->stacked;
}

/* The hooks come first, so that all others see a packet once, and after its shaper. */
static int ared_port_add(struct ared_line *line, struct net_device *dev)
{
	struct ared_port *port = kzalloc(sizeof(*port), GFP_KERNEL_ACCOUNT);
	int err;

	if (!port)
		return -ENOMEM;
	port->line = line;
	port->ingress = (struct nf_hook_ops){
		.hook		= ared_ingress_hook,
		.dev		= dev,
		.priv		= port,
		.pf		= NFPROTO_NETDEV,
		.hooknum	= NF_NETDEV_INGRESS,
		.priority	= ARED_LINE_PRIORITY,
	};
	port->egress = port->ingress;
	port->egress.hook = ared_egress_hook;
	port->egress.hooknum = ARED_NETDEV_EGRESS;

	err = nf_register_net_hook(dev_net(dev), &port->ingress);
	if (!err && ared_hooks_egress(line)) {
		err = nf_register_net_hook(dev_net(dev), &port->egress);
		if (err)
			nf_unregister_net_hook(dev_net(dev), &port->ingress);
	}
	if (err)
		kfree_rcu(port, rcu);
	else
		list_add_tail_rcu(&port->list, &line->ports);
	return err;
}

static void ared_port_remove(struct ared_port *port)
{
	struct net *net = dev_net(ared_port_dev(port));
	struct ared_line *line = port->line;

	if (line->busiest == port)
		WRITE_ONCE(line->busiest, NULL);
	list_del_rcu(&port->list);
	if (ared_hooks_egress(line))
		nf_unregister_net_hook(net, &port->egress);
	nf_unregister_net_hook(net, &port->ingress);
	kfree_rcu(port, rcu);
}

static bool ared_has_any_flowtable(struct net *net)
{
	const struct net_device *dev;

	for_each_netdev_rcu(net, dev)
		if (ared_has_flowtable(dev))
			return true;
	return false;
}

/* The next change that the ports need. The pointers outlast RCU only under RTNL. */
struct ared_survey {
	struct ared_line *line;
	struct net_device *missing;
	struct ared_port *needless;
	struct ared_port *busiest;
};

static int ared_survey_lower(struct net_device *dev, struct netdev_nested_priv *priv)
{
	struct ared_survey *found = priv->data;

	if (dev->type != ARPHRD_ETHER || dev->reg_state != NETREG_REGISTERED ||
	    !net_eq(dev_net(dev), dev_net(found->line->top)) || !ared_has_flowtable(dev) ||
	    ared_port_of(found->line, dev->ifindex))
		return 0;
	found->missing = dev;
	return 1;
}

static bool ared_survey_finds(struct ared_line *line, struct ared_survey *found)
{
	struct netdev_nested_priv priv = { .data = found };
	struct net_device *lowest = NULL;
	struct ared_port *port, *busiest;
	u32 most = 0;

	rcu_read_lock();
	busiest = READ_ONCE(line->busiest);
	*found = (struct ared_survey){ .line = line, .busiest = busiest };
	/* PPP is linked to no lower device. In older kernels, to ask for its path races with a
	 * hang-up, so we do that only where a flowtable does anyway.
	 */
	if (line->top->type == ARPHRD_PPP)
		ared_ppp_path_refresh(line, ared_has_any_flowtable(dev_net(line->top)));
	if (line->ppp_path.ifindex)
		lowest = dev_get_by_index_rcu(dev_net(line->top), line->ppp_path.ifindex);
	if (lowest)
		ared_survey_lower(lowest, &priv);
	else
		netdev_walk_all_lower_dev_rcu(line->top, ared_survey_lower, &priv);

	list_for_each_entry_rcu(port, &line->ports, list) {
		/* One must be twice as busy to take another's place. */
		u32 weight = READ_ONCE(port->packets) << (port == busiest);

		if (ared_port_dev(port) != line->top && !ared_has_flowtable(ared_port_dev(port)))
			found->needless = port;
		if (weight > most) {
			most = weight;
			found->busiest = port;
		}
	}
	rcu_read_unlock();
	return found->missing || found->needless || found->busiest != busiest;
}

static void ared_ports_update(struct ared_line *line)
{
	struct ared_survey found;

	while (ared_survey_finds(line, &found)) {
		if (found.needless) {
			ared_port_remove(found.needless);
		} else if (!found.missing) {
			WRITE_ONCE(line->busiest, found.busiest);
			return;
		} else if (ared_port_add(line, found.missing)) {
			return;
		}
	}
}

static void ared_age_counts(struct ared_line *line)
{
	struct ared_port *port;

	rcu_read_lock();
	list_for_each_entry_rcu(port, &line->ports, list)
		WRITE_ONCE(port->packets, READ_ONCE(port->packets) / 2);
	rcu_read_unlock();
}

/* It never waits for RTNL, whose holder may be waiting for it in ared_ports_stop(). */
static void ared_survey_work(struct work_struct *work)
{
	struct ared_line *line = container_of(work, struct ared_line, survey.work);
	const struct ared_port *announced;
	struct ared_survey found;

	WRITE_ONCE(line->surveyed, jiffies);
	if (ared_survey_finds(line, &found)) {
		if (!rtnl_trylock()) {
			ared_survey_soon(line);
			return;
		}
		announced = line->busiest;
		ared_ports_update(line);
		/* The one event that is sent for a device that is down, too. */
		if (line->busiest != announced)
			netdev_features_change(line->dev);
		rtnl_unlock();
	}
	ared_age_counts(line);
}

int ared_ports_start(struct ared_line *line)
{
	const struct net_device *top = line->top;
	int err;

	line->stacked = top->netdev_ops->ndo_fill_forward_path &&
			(top->type == ARPHRD_ETHER || top->type == ARPHRD_PPP);
	seqlock_init(&line->ppp_lock);
	INIT_DELAYED_WORK(&line->survey, ared_survey_work);
	err = ared_port_add(line, line->top);
	if (!err && line->stacked)
		ared_ports_update(line);
	return err;
}

/* After this, nothing looks at DEV. */
void ared_ports_stop(struct ared_line *line)
{
	struct ared_port *port, *next;

	list_for_each_entry_safe_reverse(port, next, &line->ports, list)
		ared_port_remove(port);
	synchronize_net();
	cancel_delayed_work_sync(&line->survey);
}

/* For a device other than DEV, which is leaving the namespace. */
void ared_ports_forget(struct ared_line *line, const struct net_device *dev)
{
	struct ared_port *port = ared_port_of(line, dev->ifindex);

	if (port && ared_port_dev(port) == dev)
		ared_port_remove(port);
}
