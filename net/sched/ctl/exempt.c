// SPDX-License-Identifier: GPL-2.0
/* Packets that stay on this side of the line pass the shaper by. They have a queue of their own,
 * an inner ared with no rate, which is empty unless the device is the bottleneck. Then it is fair
 * to their flows and keeps their wait short, and enqueue.c gives it half of the device.
 */
#include "exempt.h"

/* The inner qdisc has no parent to tell of its losses. Its counts are copied instead. */
static void ared_exempt_recount(struct Qdisc *sch, u32 old_backlog)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_exempt *e = &q->exempt;

	WRITE_ONCE(sch->q.qlen, sch->q.qlen - e->qlen + e->queue->q.qlen);
	e->qlen = e->queue->q.qlen;
	qstats_backlog_sub(sch, old_backlog);
	qstats_backlog_add(sch, e->queue->qstats.backlog);
}

int ared_exempt_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_exempt *e = &q->exempt;
	u32 backlog = e->queue->qstats.backlog, drops = e->queue->qstats.drops;
	int ret;

	/* The line's packet goes first: it may have been peeked at. */
	if (!e->qlen)
		e->lead = 0;
	ret = ared_enqueue(skb, e->queue, to_free);
	ared_exempt_recount(sch, backlog);
	if (e->queue->qstats.drops != drops)
		WRITE_ONCE(sch->qstats.drops, sch->qstats.drops + e->queue->qstats.drops - drops);
	return ret;
}

/* There must be one. */
struct sk_buff *ared_exempt_dequeue(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_exempt *e = &q->exempt;
	u32 backlog = e->queue->qstats.backlog, len, segs;
	struct sk_buff *skb = ared_dequeue(e->queue);

	len = qdisc_pkt_len(skb);
	segs = ared_qdisc_segs(skb);
	ared_exempt_recount(sch, backlog);
	_bstats_update(&sch->bstats, len, segs);
	e->packets += segs;
	e->bytes += len;
	return skb;
}

/* Without RTNL, for a qdisc that is on a transmit queue and that the caller holds. Callers must
 * take turns. The queue stays when the prefixes go, for the packets that it has.
 */
int ared_exempt_set(struct Qdisc *sch, struct ared_prefixes *prefixes)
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
	ared_choose_path(q);
	ared_exempt_configure(q);
	spin_unlock_bh(qdisc_lock(sch));

	ared_prefixes_put(prefixes);
	return 0;
}

/* Of the line's settings, only a bound on memory is about this machine. */
void ared_exempt_configure(struct ared_sched_data *q)
{
	const u64 bit = TC_ARED_BIT(TCA_ARED_MEMLIMIT);
	const struct ared_config *outer = &q->law.asked;
	struct ared_sched_data *inner;
	struct ared_config config;

	if (!q->exempt.queue)
		return;
	inner = qdisc_priv(q->exempt.queue);
	config = inner->law.asked;
	config.derived = (config.derived & ~bit) | (outer->derived & bit);
	config.memlimit = outer->memlimit;
	config.mtu = outer->mtu;
	ared_apply(q->exempt.queue, &config, false);
}

void ared_exempt_reset(struct ared_exempt *e)
{
	/* Pairs with ared_exempt_set(). */
	struct Qdisc *queue = smp_load_acquire(&e->queue);

	if (queue)
		qdisc_reset(queue);
	e->qlen = 0;
}

void ared_exempt_destroy(struct ared_exempt *e)
{
	if (e->queue)
		qdisc_put(e->queue);
	ared_prefixes_put(e->prefixes);
}
