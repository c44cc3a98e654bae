// SPDX-License-Identifier: GPL-2.0
/* sch_ared: RED with ECN, which can fit itself to the link and the load.
 *
 * This file moves packets; ared_law.h decides their fate. They wait in the
 * qdisc's own list, or in a child once one is grafted.
 *
 * The rare cases are noinline and reached by tail calls, so that the common
 * packet saves no registers.
 */
#include <linux/module.h>

#include "ared.h"

#define CREATE_TRACE_POINTS
#include "ared_trace.h"

#define ARED_CLASS	1

static void ared_report_max_p(const struct Qdisc *sch, const struct ared_law *law, u32 old)
{
	if (law->red.max_p != old)
		trace_ared_max_p(sch, &law->red, old);
}

static void ared_count_drop(struct Qdisc *sch, u32 len, u32 segs, enum ared_pick cause)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (cause == ARED_EARLY)
		q->stats.early_drops += segs;
	else if (cause == ARED_FORCED)
		q->stats.forced_drops += segs;
	else
		q->stats.overflow_drops += segs;
	trace_ared_drop(sch, q, len, segs, cause);
}

static int ared_drop(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
		     enum ared_pick cause)
{
	ared_count_drop(sch, qdisc_pkt_len(skb), ared_qdisc_segs(skb), cause);
	ared_qdisc_drop(skb, sch, to_free, cause == ARED_OVERFLOW);
	/* CN tells a local TCP to slow down, and to count the packet as sent. */
	return cause == ARED_OVERFLOW ? NET_XMIT_DROP : NET_XMIT_CN;
}

/* Marks or spares a picked packet. Returns false if it must be dropped. */
static bool ared_signal(struct sk_buff *skb, struct Qdisc *sch, enum ared_pick pick)
{
	u32 len = qdisc_pkt_len(skb), segs = ared_qdisc_segs(skb);
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_law *law = &q->law;
	bool may_mark, spared;

	qdisc_qstats_overlimit(sch);
	ared_red_picked(&law->red);

	may_mark = ared_law_may_mark(law, pick);
	if (may_mark && ared_mark(skb)) {
		*(pick == ARED_EARLY ? &q->stats.early_marks : &q->stats.forced_marks) += segs;
		trace_ared_mark(sch, q, len, segs, pick);
		return true;
	}

	if (may_mark && law->config.nodrop)
		spared = true;
	else if (law->config.ecn && ared_is_handshake(skb))
		spared = ared_law_spare_handshake(law, len);
	else
		spared = may_mark && ared_law_spare_other(law, len);
	if (spared)
		q->stats.spared += segs;
	return spared;
}

/* Whether a handshake may use the reserve, and bring the queue to @bytes. */
static bool ared_fits_reserve(const struct sk_buff *skb, struct ared_sched_data *q, u64 bytes)
{
	if (bytes > q->law.config.limit || !ared_is_handshake(skb) ||
	    !ared_law_spare_handshake(&q->law, qdisc_pkt_len(skb)))
		return false;
	q->stats.spared++;
	return true;
}

static noinline int ared_enqueue_child(struct sk_buff *skb, struct Qdisc *sch,
				       struct sk_buff **to_free)
{
	u32 len = qdisc_pkt_len(skb), segs = ared_qdisc_segs(skb);
	struct ared_sched_data *q = qdisc_priv(sch);
	int ret;

	/* The child may free skb, or call us again with a copy. */
	ret = qdisc_enqueue(skb, q->child, to_free);
	if (likely(ret == NET_XMIT_SUCCESS)) {
		sch->qstats.backlog += len;
		sch->q.qlen++;
	} else if (net_xmit_drop_count(ret)) {
		ared_count_drop(sch, len, segs, ARED_OVERFLOW);
		qdisc_qstats_drop(sch);
	}
	return ret;
}

static __always_inline int ared_store(struct sk_buff *skb, struct Qdisc *sch,
				      struct sk_buff **to_free)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (q->child)
		return ared_enqueue_child(skb, sch, to_free);
	q->listed += qdisc_pkt_len(skb);
	return qdisc_enqueue_tail(skb, sch);
}

/* For a packet that was picked, or is near the limit. */
static noinline int ared_enqueue_congested(struct sk_buff *skb, struct Qdisc *sch,
					   struct sk_buff **to_free, enum ared_pick pick)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u64 bytes = (u64)ared_backlog(q) + qdisc_pkt_len(skb);

	if (bytes > ared_law_room(&q->law)) {
		if (!ared_fits_reserve(skb, q, bytes))
			return ared_drop(skb, sch, to_free, ARED_OVERFLOW);
	} else if (pick != ARED_UNPICKED && !ared_signal(skb, sch, pick)) {
		return ared_drop(skb, sch, to_free, pick);
	}
	return ared_store(skb, sch, to_free);
}

static __always_inline int ared_judge(struct sk_buff *skb, struct Qdisc *sch,
				      struct sk_buff **to_free, u32 backlog, u32 segs)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	enum ared_pick pick = ared_red_pick(&q->law.red, segs);

	if (pick != ARED_UNPICKED || (u64)backlog + qdisc_pkt_len(skb) > q->law.room)
		return ared_enqueue_congested(skb, sch, to_free, pick);
	return ared_store(skb, sch, to_free);
}

/* Every step of an arrival. ared_enqueue() is this, for packets that can skip most. */
static noinline int ared_enqueue_fully(struct sk_buff *skb, struct Qdisc *sch,
				       struct sk_buff **to_free)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 backlog = ared_backlog(q), segs = ared_qdisc_segs(skb);
	struct ared_law *law = &q->law;
	u32 max_p = law->red.max_p;

	if (ared_law_due(law, backlog))
		ared_law_tick(law, !backlog, ktime_get_ns());
	ared_law_arrive(law, backlog, segs);
	if (law->config.adapt == TC_ARED_ADAPT_FENG)
		ared_law_cross(law);
	ared_report_max_p(sch, law, max_p);
	return ared_judge(skb, sch, to_free, backlog, segs);
}

static int ared_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_law *law = &q->law;

	if (q->child || ared_law_due(law, q->listed) || skb_is_gso(skb) ||
	    law->config.adapt == TC_ARED_ADAPT_FENG)
		return ared_enqueue_fully(skb, sch, to_free);
	ared_law_arrive(law, q->listed, 1);
	return ared_judge(skb, sch, to_free, q->listed, 1);
}

static noinline struct sk_buff *ared_clock_departure(struct sk_buff *skb, struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 max_p = q->law.red.max_p;

	ared_law_departed(&q->law, qdisc_pkt_len(skb), ared_qdisc_segs(skb), sch->q.qlen,
			  ktime_get_ns());
	ared_report_max_p(sch, &q->law, max_p);
	return skb;
}

static __always_inline struct sk_buff *ared_depart(struct sk_buff *skb, struct Qdisc *sch)
{
	u32 len = qdisc_pkt_len(skb), segs = ared_qdisc_segs(skb);
	struct ared_sched_data *q = qdisc_priv(sch);

	sch->qstats.backlog -= len;
	_bstats_update(&sch->bstats, len, segs);
	/* Idle time starts here: a parent that sees no packets may not ask again. */
	if (ared_law_depart(&q->law, len, segs, sch->q.qlen))
		return ared_clock_departure(skb, sch);
	return skb;
}

static noinline struct sk_buff *ared_dequeue_child(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct sk_buff *skb = qdisc_dequeue_peeked(q->child);

	if (!skb)
		return NULL;
	sch->q.qlen--;
	return ared_depart(skb, sch);
}

static struct sk_buff *ared_dequeue(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct sk_buff *skb;

	if (q->child)
		return ared_dequeue_child(sch);
	skb = __qdisc_dequeue_head(&sch->q);
	if (!skb)
		return NULL;
	q->listed -= qdisc_pkt_len(skb);
	return ared_depart(skb, sch);
}

/* The packet stays where it is, so that it counts until it really leaves. */
static struct sk_buff *ared_peek(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	return q->child ? q->child->ops->peek(q->child) : qdisc_peek_head(sch);
}

static void ared_reset(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (q->child)
		qdisc_reset(q->child);
	qdisc_reset_queue(sch);
	q->listed = 0;
	ared_law_reset(&q->law, ktime_get_ns());
}

static int ared_change(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_config config;
	bool restart;
	u32 max_p;
	int err;

	/* RTNL keeps other changes out; packets alter only what is derived anew. */
	sch_tree_lock(sch);
	config = q->law.config;
	sch_tree_unlock(sch);

	err = ared_parse(opt, &config, &restart, extack);
	if (err)
		return err;

	sch_tree_lock(sch);
	max_p = q->law.red.max_p;
	ared_law_configure(&q->law, &config, restart, ktime_get_ns());
	ared_report_max_p(sch, &q->law, max_p);
	sch_tree_unlock(sch);
	return 0;
}

static int ared_init(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct ared_config config = ARED_CONFIG_DEFAULT;
	struct ared_sched_data *q = qdisc_priv(sch);
	u64 now = ktime_get_ns();
	bool restart;
	int err;

	err = ared_parse(opt, &config, &restart, extack);
	if (err)
		return err;

	ared_law_reset(&q->law, now);
	ared_law_configure(&q->law, &config, true, now);
	q->law.red.seed = get_random_u64();
	ared_red_picked(&q->law.red);
	return 0;
}

static void ared_destroy(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (q->child)
		qdisc_put(q->child);
}

/* Deleting the child grafts NULL, which brings back the qdisc's own list. */
static int ared_graft(struct Qdisc *sch, unsigned long cl, struct Qdisc *new, struct Qdisc **old,
		      struct netlink_ext_ack *extack)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	sch_tree_lock(sch);
	/* This reaches the old child, and any packet that the driver gave back. */
	qdisc_purge_queue(sch);
	*old = q->child;
	q->child = new;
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
