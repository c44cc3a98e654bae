// SPDX-License-Identifier: GPL-2.0
/* ared_mq: an ared for each transmit queue. Under mq each would have to be grafted by itself, and
 * each graft stops the whole device and discards what all its queues hold.
 */
#include <linux/ared.h>

#include <ared/compat.h>

#include "mq.h"
#include "qdisc.h"

/* Class N is transmit queue N - 1. It has a reference to each child, as has that queue. */
struct ared_mq {
	struct Qdisc **children;
	unsigned int count;
};

static int ared_mq_change(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	const struct ared_mq *mq = qdisc_priv(sch);
	unsigned int i;
	int err = 0;

	for (i = 0; i < mq->count && !err; i++)
		err = ared_qdisc_ops.change(mq->children[i], opt, extack);
	return err;
}

static int ared_mq_init(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct net_device *dev = qdisc_dev(sch);
	struct ared_mq *mq = qdisc_priv(sch);

	if (sch->parent != TC_H_ROOT || !netif_is_multiqueue(dev)) {
		NL_SET_ERR_MSG(extack, "ared_mq: only for the root, with several queues");
		return -EOPNOTSUPP;
	}
	if ((sch->handle >> 16) + dev->num_tx_queues >= TC_H_INGRESS >> 16) {
		NL_SET_ERR_MSG(extack, "ared_mq: the handle leaves no room for the queues'");
		return -EINVAL;
	}
	sch->flags |= TCQ_F_MQROOT;
	mq->children = kvcalloc(dev->num_tx_queues, sizeof(*mq->children), GFP_KERNEL_ACCOUNT);
	if (!mq->children)
		return -ENOMEM;

	while (mq->count < dev->num_tx_queues) {
		unsigned int class = mq->count + 1;
		struct Qdisc *child;

		child = qdisc_create_dflt(netdev_get_tx_queue(dev, mq->count), &ared_qdisc_ops,
					  TC_H_MAKE(sch->handle, class), extack);
		if (!child)
			return -ENOMEM;
		child->handle = sch->handle + (class << 16);
		child->flags |= TCQ_F_ONETXQUEUE | TCQ_F_NOPARENT;
		mq->children[mq->count++] = child;
	}
	return ared_mq_change(sch, opt, extack);
}

/* The device is stopped. The old tree, which may have had our handles, ends in the first loop. */
static void ared_mq_attach(struct Qdisc *sch)
{
	const struct ared_mq *mq = qdisc_priv(sch);
	unsigned int i;

	for (i = 0; i < mq->count; i++) {
		qdisc_refcount_inc(mq->children[i]);
		qdisc_put(dev_graft_qdisc(mq->children[i]->dev_queue, mq->children[i]));
	}
	for (i = 0; i < mq->count; i++)
		qdisc_hash_add(mq->children[i], false);
}

static void ared_mq_destroy(struct Qdisc *sch)
{
	struct ared_mq *mq = qdisc_priv(sch);

	while (mq->count)
		qdisc_put(mq->children[--mq->count]);
	kvfree(mq->children);
}

/* It has no options to show, but this is where its counters are brought up to date. */
static int ared_mq_dump(struct Qdisc *sch, struct sk_buff *skb)
{
	const struct ared_mq *mq = qdisc_priv(sch);
	struct gnet_stats_queue sum = {};
	unsigned int i;

	ared_qdisc_clear_sent(sch);
	for (i = 0; i < mq->count; i++) {
		struct Qdisc *child = mq->children[i];

		spin_lock_bh(qdisc_lock(child));
		ared_qdisc_add_sent(sch, child);
		sum.qlen += child->q.qlen;
		sum.backlog += child->qstats.backlog;
		sum.drops += child->qstats.drops;
		sum.requeues += child->qstats.requeues;
		sum.overlimits += child->qstats.overlimits;
		spin_unlock_bh(qdisc_lock(child));
	}
	WRITE_ONCE(sch->q.qlen, sum.qlen);
	sum.qlen = 0;
	sch->qstats = sum;
	return 0;
}

static unsigned long ared_mq_find(struct Qdisc *sch, u32 classid)
{
	const struct ared_mq *mq = qdisc_priv(sch);

	return TC_H_MIN(classid) <= mq->count ? TC_H_MIN(classid) : 0;
}

static struct Qdisc *ared_mq_leaf(struct Qdisc *sch, unsigned long class)
{
	const struct ared_mq *mq = qdisc_priv(sch);

	return mq->children[class - 1];
}

/* Its classes say nothing that the children do not, and are not listed. */
static void ared_mq_walk(struct Qdisc *sch, struct qdisc_walker *walker)
{
}

/* With no graft, the children can be changed but not replaced. */
static const struct Qdisc_class_ops ared_mq_class_ops = {
	.find	= ared_mq_find,
	.leaf	= ared_mq_leaf,
	.walk	= ared_mq_walk,
};

struct Qdisc_ops ared_mq_ops __read_mostly = {
	.id		= ARED_MQ_KIND,
	.priv_size	= sizeof(struct ared_mq),
	.cl_ops		= &ared_mq_class_ops,
	.init		= ared_mq_init,
	.attach		= ared_mq_attach,
	.change		= ared_mq_change,
	.destroy	= ared_mq_destroy,
	.dump		= ared_mq_dump,
	.owner		= THIS_MODULE,
};
