// SPDX-License-Identifier: GPL-2.0
/* A packet's way through sch_ared, and all of it where there is one queue.
 *
 *		 .-- flows: ared_flows.c --.
 *	split ---+                         +--- the shaper
 *		 '-- RED, list or child ---'
 *
 * ared_law.h decides a packet's fate in the one queue.
 */
#include "ared.h"

#define CREATE_TRACE_POINTS
#include "ared_trace.h"

void ared_report_max_p(struct Qdisc *sch, u32 old)
{
	const struct ared_sched_data *q = qdisc_priv(sch);

	if (q->law.red.max_p != old)
		trace_ared_max_p(sch, &q->law.red, old);
}

void ared_count_mark(struct Qdisc *sch, const struct sk_buff *skb, enum ared_pick cause)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 segs = ared_qdisc_segs(skb);

	*(cause == ARED_EARLY ? &q->stats.early_marks : &q->stats.forced_marks) += segs;
	trace_ared_mark(sch, q, qdisc_pkt_len(skb), segs, cause);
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

int ared_drop(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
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
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 len = qdisc_pkt_len(skb);
	struct ared_law *law = &q->law;
	bool may_mark, spared;

	qdisc_qstats_overlimit(sch);
	ared_red_picked(&law->red);

	may_mark = ared_law_may_mark(law, pick);
	if (may_mark && ared_mark(skb)) {
		ared_count_mark(sch, skb, pick);
		return true;
	}

	if (may_mark && law->config.nodrop)
		spared = true;
	else if (law->config.ecn && ared_is_handshake(skb))
		spared = ared_law_spare_handshake(law, len);
	else
		spared = may_mark && ared_law_spare_other(law, len);
	if (spared)
		q->stats.spared += ared_qdisc_segs(skb);
	return spared;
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
		qstats_backlog_add(sch, len);
		qdisc_qlen_inc(sch);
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
	q->held += qdisc_pkt_len(skb);
	return qdisc_enqueue_tail(skb, sch);
}

/* For a packet that was picked, or is near the limit. The last of that is for handshakes. */
static noinline int ared_admit(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
			       enum ared_pick pick)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 len = qdisc_pkt_len(skb), backlog = ared_backlog(q);

	if (!ared_law_fits(&q->law, backlog, len)) {
		if (!ared_config_fits(&q->law.config, backlog, len) || !ared_is_handshake(skb) ||
		    !ared_law_spare_handshake(&q->law, len))
			return ared_drop(skb, sch, to_free, ARED_OVERFLOW);
		q->stats.spared++;
	} else if (pick != ARED_UNPICKED && !ared_signal(skb, sch, pick)) {
		return ared_drop(skb, sch, to_free, pick);
	}
	return ared_store(skb, sch, to_free);
}

/* For a packet of @segs that stays whole. */
static __always_inline int ared_enqueue_whole(struct sk_buff *skb, struct Qdisc *sch,
					      struct sk_buff **to_free, u32 segs)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_law *law = &q->law;
	u32 backlog = ared_backlog(q), max_p = law->red.max_p;
	enum ared_pick pick;

	if (ared_law_due(law, backlog))
		ared_law_tick(law, !backlog, ktime_get_ns());
	ared_law_arrive(law, backlog, segs);
	if (law->config.adapt == TC_ARED_ADAPT_FENG)
		ared_law_cross(law);
	ared_report_max_p(sch, max_p);

	if (law->config.flows)
		return ared_flows_enqueue(skb, sch, to_free);
	pick = ared_red_pick(&law->red, segs);
	if (pick != ARED_UNPICKED || (u64)backlog + qdisc_pkt_len(skb) > law->room)
		return ared_admit(skb, sch, to_free, pick);
	return ared_store(skb, sch, to_free);
}

/* Splits a GSO packet that would hold the link. Our parents will count one packet
 * of the whole length, and the first segment to be queued stands for that. They
 * hear of each other one at once, since the next may push it out again.
 */
static noinline int ared_enqueue_any(struct sk_buff *skb, struct Qdisc *sch,
				     struct sk_buff **to_free)
{
	u32 whole = qdisc_pkt_len(skb), segs = ared_qdisc_segs(skb), bytes = skb->len;
	struct ared_sched_data *q = qdisc_priv(sch);
	struct sk_buff *list, *next;
	int surplus = 0, queued = 0;
	bool stab;

	if (segs == 1 || !ared_law_splits(&q->law, whole, sch->q.qlen))
		return ared_enqueue_whole(skb, sch, to_free, segs);
	list = skb_gso_segment(skb, netif_skb_features(skb) & ~NETIF_F_GSO_MASK);
	/* A failure may leave the header offsets anywhere. */
	if (IS_ERR_OR_NULL(list))
		return ared_drop(skb, sch, to_free, ARED_OVERFLOW);
	consume_skb(skb);

	stab = rcu_access_pointer(qdisc_root_bh(sch)->stab);
	skb_list_walk_safe(list, skb, next) {
		/* Modules cannot consult a size table, but the whole shows a byte's price. */
		int len = stab ? DIV_ROUND_UP_ULL((u64)skb->len * whole, bytes) : skb->len;

		skb_mark_not_on_list(skb);
		ared_qdisc_set_segment(skb, len);
		if (ared_enqueue_whole(skb, sch, to_free, 1) != NET_XMIT_SUCCESS)
			continue;
		if (queued++) {
			qdisc_tree_reduce_backlog(sch, -1, surplus - len);
			surplus = 0;
		} else {
			surplus = whole - len;
		}
	}
	if (surplus)
		qdisc_tree_reduce_backlog(sch, 0, surplus);
	return queued ? NET_XMIT_SUCCESS : NET_XMIT_DROP;
}

/* Both ways do the same. But on the second the compiler can leave out every call. */
int ared_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (skb_is_gso(skb) || q->child || ared_law_due(&q->law, q->held) ||
	    q->law.config.adapt == TC_ARED_ADAPT_FENG)
		return ared_enqueue_any(skb, sch, to_free);
	return ared_enqueue_whole(skb, sch, to_free, 1);
}

/* Returns the packet that is to leave next, and leaves it where it is counted. */
struct sk_buff *ared_peek(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct sk_buff *skb;

	if (q->law.config.rate && (!sch->q.qlen || !ared_shaper_open(&q->shaper, ktime_get_ns())))
		return NULL;
	if (q->child)
		return q->child->ops->peek(q->child);
	if (!sch->q.head && q->table) {
		skb = ared_flows_next(sch);
		if (skb)
			ared_list_again(sch, skb);
	}
	return sch->q.head;
}

/* The next packet of the child or the table. */
static noinline struct sk_buff *ared_take(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct sk_buff *skb = NULL;

	if (q->child)
		skb = qdisc_dequeue_peeked(q->child);
	else if (q->table)
		skb = ared_flows_next(sch);
	if (skb)
		qdisc_qlen_dec(sch);
	return skb;
}

static noinline struct sk_buff *ared_time_departure(struct sk_buff *skb, struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 max_p = q->law.red.max_p;

	ared_law_departed(&q->law, qdisc_pkt_len(skb), ared_qdisc_segs(skb), sch->q.qlen,
			  ktime_get_ns());
	ared_report_max_p(sch, max_p);
	return skb;
}

static __always_inline struct sk_buff *ared_dequeue_now(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct sk_buff *skb = __qdisc_dequeue_head(&sch->q) ?: ared_take(sch);
	u32 len, segs;

	if (!skb)
		return NULL;
	len = qdisc_pkt_len(skb);
	segs = ared_qdisc_segs(skb);
	q->held -= len;
	qstats_backlog_sub(sch, len);
	_bstats_update(&sch->bstats, len, segs);
	if (unlikely(len > q->stats.maxpacket))
		q->stats.maxpacket = len;
	/* Idle time starts here: a parent that sees no packets may not ask again. */
	if (ared_law_depart(&q->law, len, segs, sch->q.qlen))
		return ared_time_departure(skb, sch);
	return skb;
}

static noinline struct sk_buff *ared_dequeue_shaped(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct sk_buff *skb;
	u64 now;

	if (!sch->q.qlen)
		return NULL;
	now = ktime_get_ns();
	skb = ared_shaper_open(&q->shaper, now) ? ared_dequeue_now(sch) : NULL;
	if (skb)
		ared_shaper_send(&q->shaper, &q->law.config, skb, sch->q.qlen, now);
	return skb;
}

struct sk_buff *ared_dequeue(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	return q->law.config.rate ? ared_dequeue_shaped(sch) : ared_dequeue_now(sch);
}
