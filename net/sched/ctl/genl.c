// SPDX-License-Identifier: GPL-2.0
/* What a program that follows the line does 50 times a second: read a shaper, and lease it a rate.
 * Through tc's netlink each would take RTNL, and be announced to every listener.
 *
 * Those touch only qdiscs that are active on a transmit queue. The kernel deactivates one, and
 * waits for RCU's readers, before it resets or destroys it. Exempt prefixes must also reach a
 * device that is down, so that command holds a reference instead.
 */
#include <linux/ared.h>

#include "../classify/prefixes.h"
#include "apply.h"
#include "change.h"
#include "genl.h"
#include "netlink.h"

typedef void ared_visitor(struct Qdisc *sch, void *arg);

/* A root is on every queue, and counts for the first. */
static bool ared_is_shaper(const struct Qdisc *sch, const struct netdev_queue *txq, u32 root)
{
	return sch->ops->init == ared_init && sch->dev_queue == txq &&
	       root == (sch->parent == TC_H_ROOT ? sch->handle : TC_H_MAJ(sch->parent));
}

static struct net_device *ared_genl_dev(struct genl_info *info)
{
	const struct nlattr *index = info->attrs[ARED_A_IFINDEX];

	return index ? dev_get_by_index_rcu(genl_info_net(info), nla_get_u32(index)) : NULL;
}

/* Calls @visit for each qdisc of the shaper that the request names, under that qdisc's lock. */
static int ared_visit_shaper(struct genl_info *info, ared_visitor *visit, void *arg)
{
	const struct nlattr *handle = info->attrs[ARED_A_HANDLE];
	struct net_device *dev;
	int err = -ENOENT;
	unsigned int i;

	if (!handle)
		return -EINVAL;
	rcu_read_lock();
	dev = ared_genl_dev(info);
	for (i = 0; dev && i < dev->num_tx_queues; i++) {
		struct netdev_queue *txq = netdev_get_tx_queue(dev, i);
		struct Qdisc *sch = rcu_dereference(txq->qdisc);

		if (!ared_is_shaper(sch, txq, nla_get_u32(handle)))
			continue;
		spin_lock_bh(qdisc_lock(sch));
		visit(sch, arg);
		spin_unlock_bh(qdisc_lock(sch));
		err = 0;
	}
	rcu_read_unlock();
	return dev ? err : -ENODEV;
}

struct ared_reading {
	u64 bytes, drops, rate;
	u32 qlen;
};

static int ared_genl_reply(struct genl_info *info, const struct ared_reading *r)
{
	struct sk_buff *skb = genlmsg_new(4 * nla_total_size_64bit(sizeof(u64)), GFP_KERNEL);
	void *header;

	if (!skb)
		return -ENOMEM;
	header = genlmsg_put_reply(skb, info, &ared_genl_family, 0, ARED_CMD_GET_SHAPER);
	if (!header || nla_put_u64_64bit(skb, ARED_A_BYTES, r->bytes, ARED_A_PAD) ||
	    nla_put_u64_64bit(skb, ARED_A_DROPS, r->drops, ARED_A_PAD) ||
	    nla_put_u64_64bit(skb, ARED_A_RATE, r->rate, ARED_A_PAD) ||
	    nla_put_u32(skb, ARED_A_QLEN, r->qlen)) {
		nlmsg_free(skb);
		return -EMSGSIZE;
	}
	genlmsg_end(skb, header);
	return genlmsg_reply(skb, info);
}

static void ared_add_reading(struct Qdisc *sch, void *arg)
{
	const struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_reading *sum = arg;

	sum->bytes += q->shaper.wire_bytes;
	sum->drops += ared_drops(&q->counters);
	/* What the driver has given back has passed the shaper, or was exempt. */
	sum->qlen += sch->q.qlen - q->exempt.qlen - skb_queue_len(&sch->gso_skb) -
		     skb_queue_len(&sch->skb_bad_txq);
	sum->rate = q->law.asked.rate;
}

static int ared_get_shaper(struct sk_buff *request, struct genl_info *info)
{
	struct ared_reading sum = {};

	return ared_visit_shaper(info, ared_add_reading, &sum) ?: ared_genl_reply(info, &sum);
}

struct ared_offer {
	u64 rate;
	struct ared_lease lease;
};

/* A rate that the admin has taken away stays away. */
static void ared_accept_offer(struct Qdisc *sch, void *arg)
{
	const struct ared_sched_data *q = qdisc_priv(sch);
	const struct ared_offer *offer = arg;

	if (q->law.asked.rate)
		ared_set_rate(sch, offer->rate, &offer->lease);
}

static int ared_lease(struct sk_buff *request, struct genl_info *info)
{
	struct ared_offer offer;
	int err;

	if (!info->attrs[ARED_A_LEASE])
		return -EINVAL;
	err = ared_parse_lease(info->attrs[ARED_A_LEASE], &offer.rate, &offer.lease, info->extack);
	if (err)
		return err;
	if (info->attrs[ARED_A_IDLE])
		offer.lease.ends = 0;
	return ared_visit_shaper(info, ared_accept_offer, &offer);
}

/* Without RTNL, for a qdisc that is on a transmit queue and that the caller holds. Callers must
 * take turns. The queue stays when the prefixes go, for the packets that it has.
 */
static int ared_exempt_set(struct Qdisc *sch, struct ared_prefixes *prefixes)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct Qdisc *queue = q->exempt.queue;

	if (prefixes && !queue) {
		queue = ared_create_inner(sch);
		if (!queue)
			return -ENOMEM;
	}
	ared_prefixes_get(prefixes);

	spin_lock_bh(qdisc_lock(sch));
	/* A qdisc that has just been replaced is reset without the lock. */
	smp_store_release(&q->exempt.queue, queue);
	swap(q->exempt.prefixes, prefixes);
	ared_apply_to_exempt(q);
	spin_unlock_bh(qdisc_lock(sch));

	ared_prefixes_put(prefixes);
	return 0;
}

static struct Qdisc *ared_hold_shaper(struct netdev_queue *txq, u32 root)
{
	struct Qdisc *sch;

	rcu_read_lock();
	/* Older kernels do not mark it __rcu, but free it by RCU all the same. */
	sch = rcu_dereference_raw(txq->qdisc_sleeping);
	sch = ared_is_shaper(sch, txq, root) ? qdisc_refcount_inc_nz(sch) : NULL;
	rcu_read_unlock();
	return sch;
}

static int ared_exempt_queues(struct net_device *dev, u32 root, struct ared_prefixes *prefixes)
{
	/* So that all queues end up with the same. */
	static DEFINE_MUTEX(turn);
	int err = -ENOENT;
	unsigned int i;

	mutex_lock(&turn);
	for (i = 0; i < dev->num_tx_queues && err != -ENOMEM; i++) {
		struct Qdisc *sch = ared_hold_shaper(netdev_get_tx_queue(dev, i), root);

		if (!sch)
			continue;
		err = ared_exempt_set(sch, prefixes);
		/* It takes RTNL only if the qdisc has been deleted meanwhile. */
		qdisc_put_unlocked(sch);
	}
	mutex_unlock(&turn);
	return err;
}

static int ared_exempt(struct sk_buff *request, struct genl_info *info)
{
	struct nlattr **attrs = info->attrs;
	struct ared_prefixes *prefixes;
	struct net_device *dev;
	int err = -ENODEV;

	if (!attrs[ARED_A_IFINDEX] || !attrs[ARED_A_HANDLE])
		return -EINVAL;
	prefixes = ared_prefixes_create(attrs[ARED_A_PREFIXES], attrs[ARED_A_SOURCE], info->extack);
	if (IS_ERR(prefixes))
		return PTR_ERR(prefixes);
	dev = dev_get_by_index(genl_info_net(info), nla_get_u32(attrs[ARED_A_IFINDEX]));
	if (dev) {
		err = ared_exempt_queues(dev, nla_get_u32(attrs[ARED_A_HANDLE]), prefixes);
		dev_put(dev);
	}
	ared_prefixes_put(prefixes);
	return err;
}

static const struct nla_policy ared_genl_policy[__ARED_A_MAX] = {
	[ARED_A_IFINDEX]	= { .type = NLA_U32 },
	[ARED_A_HANDLE]		= { .type = NLA_U32 },
	[ARED_A_LEASE]		= { .type = NLA_NESTED },
	[ARED_A_IDLE]		= { .type = NLA_FLAG },
	[ARED_A_PREFIXES]	= { .type = NLA_BINARY },
	[ARED_A_SOURCE]		= { .type = NLA_FLAG },
};

static const struct genl_small_ops ared_genl_ops[] = {
	{ .cmd = ARED_CMD_GET_SHAPER, .doit = ared_get_shaper },
	{ .cmd = ARED_CMD_LEASE, .doit = ared_lease, .flags = GENL_UNS_ADMIN_PERM },
	{ .cmd = ARED_CMD_EXEMPT, .doit = ared_exempt, .flags = GENL_UNS_ADMIN_PERM },
};

struct genl_family ared_genl_family __ro_after_init = {
	.name		= ARED_GENL_NAME,
	.version	= ARED_GENL_VERSION,
	.maxattr	= __ARED_A_MAX - 1,
	.policy		= ared_genl_policy,
	.netnsok	= true,
	.parallel_ops	= true,
	.small_ops	= ared_genl_ops,
	.n_small_ops	= ARRAY_SIZE(ared_genl_ops),
	.module		= THIS_MODULE,
};
