// SPDX-License-Identifier: GPL-2.0
/* sch_ared: RED with ECN, which can fit itself to the link and the load, be fair
 * to each flow, and shape.
 *
 * This file is the qdisc's life: it is made, changed, given a child, and destroyed.
 * ared_queue.c follows a packet through it.
 */
#include <linux/mm.h>
#include <linux/module.h>

#include "ared.h"
#include "ared_table.h"

#define ARED_CLASS	1

static void ared_reset(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (q->child)
		qdisc_reset(q->child);
	ared_flows_flush(sch);
	qdisc_reset_queue(sch);
	q->held = 0;
	ared_law_reset(&q->law, ktime_get_ns());
	ared_shaper_reset(&q->shaper);
}

/* Under the tree's lock, unless no packet can have come yet. Returns the table
 * that is no longer needed, if any.
 */
static struct ared_table *ared_apply(struct Qdisc *sch, const struct ared_config *config,
				     bool restart, struct ared_table *table)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_table *old = q->table;

	if (table != old)
		ared_flows_flush(sch);
	q->table = table;
	ared_law_configure(&q->law, config, restart, ktime_get_ns());
	ared_shaper_configure(&q->shaper, config->rate, sch->q.qlen);
	return table != old ? old : NULL;
}

/* Merges @opt into @config, and finds the table for the result. */
static struct ared_table *ared_prepare(struct Qdisc *sch, struct nlattr *opt,
				       struct ared_config *config, bool *restart,
				       struct netlink_ext_ack *extack)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_table *table = q->table;
	int err;

	/* Loopback's MTU is no packet that a limit has to hold. */
	config->mtu = qdisc_dev(sch)->flags & IFF_LOOPBACK ? ETH_FRAME_LEN :
							      psched_mtu(qdisc_dev(sch));
	err = ared_parse(opt, config, restart, extack);
	if (err)
		return ERR_PTR(err);
	if (!ared_wants_flows(config))
		return NULL;
	if (table && table->size == config->buckets)
		return table;

	table = ared_table_create(config->buckets);
	if (!table)
		NL_SET_ERR_MSG(extack, "ared: no memory for the flow table; try fewer buckets");
	return table ?: ERR_PTR(-ENOMEM);
}

static int ared_change(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_config config;
	struct ared_table *table;
	bool restart;
	u32 max_p;

	/* RTNL keeps other changes out; packets alter only what is derived anew. */
	sch_tree_lock(sch);
	config = q->law.config;
	sch_tree_unlock(sch);

	table = ared_prepare(sch, opt, &config, &restart, extack);
	if (IS_ERR(table))
		return PTR_ERR(table);

	sch_tree_lock(sch);
	max_p = q->law.red.max_p;
	table = ared_apply(sch, &config, restart, table);
	ared_report_max_p(sch, max_p);
	sch_tree_unlock(sch);
	kvfree(table);
	return 0;
}

static int ared_init(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct ared_config config = ARED_CONFIG_DEFAULT;
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_table *table;
	bool restart;

	/* First, since reset and destroy follow a failure too. */
	qdisc_watchdog_init(&q->shaper.watchdog, sch);
	table = ared_prepare(sch, opt, &config, &restart, extack);
	if (IS_ERR(table))
		return PTR_ERR(table);

	ared_law_reset(&q->law, ktime_get_ns());
	ared_apply(sch, &config, true, table);
	q->law.red.seed = get_random_u64();
	ared_red_picked(&q->law.red);
	return 0;
}

static void ared_destroy(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	qdisc_watchdog_cancel(&q->shaper.watchdog);
	if (q->child)
		qdisc_put(q->child);
	kvfree(q->table);
}

/* Deleting the child grafts NULL. The table was kept, so that this cannot fail. */
static int ared_graft(struct Qdisc *sch, unsigned long cl, struct Qdisc *new, struct Qdisc **old,
		      struct netlink_ext_ack *extack)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_config config;

	if (new && q->table && ared_given(&q->law.config, TCA_ARED_FLOWS)) {
		NL_SET_ERR_MSG(extack, "ared: a child needs noflows, and flows was given");
		return -EINVAL;
	}

	sch_tree_lock(sch);
	/* This reaches the old child, and any packet that the driver gave back. */
	qdisc_purge_queue(sch);
	*old = q->child;
	q->child = new;
	config = q->law.config;
	config.child = new;
	ared_apply(sch, &config, false, q->table);
	sch_tree_unlock(sch);
	return 0;
}

static struct Qdisc *ared_leaf(struct Qdisc *sch, unsigned long cl)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	return q->child;
}

/* Any minor number will do, as with red: scripts write both "1:" and "1:1". */
static unsigned long ared_find(struct Qdisc *sch, u32 classid)
{
	return ARED_CLASS;
}

static void ared_walk(struct Qdisc *sch, struct qdisc_walker *walker)
{
	if (walker->stop)
		return;
	if (walker->count >= walker->skip && walker->fn(sch, ARED_CLASS, walker) < 0)
		walker->stop = 1;
	else
		walker->count++;
}

static int ared_dump_class(struct Qdisc *sch, unsigned long cl, struct sk_buff *skb,
			   struct tcmsg *tcm)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	tcm->tcm_handle |= ARED_CLASS;
	tcm->tcm_info = q->child ? q->child->handle : 0;
	return 0;
}

static const struct Qdisc_class_ops ared_class_ops = {
	.graft		= ared_graft,
	.leaf		= ared_leaf,
	.find		= ared_find,
	.walk		= ared_walk,
	.dump		= ared_dump_class,
};

static struct Qdisc_ops ared_qdisc_ops __read_mostly = {
	.id		= "ared",
	.priv_size	= sizeof(struct ared_sched_data),
	.cl_ops		= &ared_class_ops,
	.enqueue	= ared_enqueue,
	.dequeue	= ared_dequeue,
	.peek		= ared_peek,
	.init		= ared_init,
	.reset		= ared_reset,
	.destroy	= ared_destroy,
	.change		= ared_change,
	.dump		= ared_dump,
	.dump_stats	= ared_dump_stats,
	.owner		= THIS_MODULE,
};

static int __init ared_module_init(void)
{
	ared_packet_init();
	return register_qdisc(&ared_qdisc_ops);
}

static void __exit ared_module_exit(void)
{
	unregister_qdisc(&ared_qdisc_ops);
}

module_init(ared_module_init);
module_exit(ared_module_exit);

MODULE_ALIAS_NET_SCH("ared");
MODULE_DESCRIPTION("Adaptive RED queueing discipline with ECN");
MODULE_LICENSE("GPL");
MODULE_VERSION(ARED_VERSION);
