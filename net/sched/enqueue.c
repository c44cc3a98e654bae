// SPDX-License-Identifier: GPL-2.0
/* A packet's way through sch_ared.
 *
 *				  .-- flow_path.h --.
 *	classify/classify.c -- split -+                      +-- shaper/shaper.h
 *		|		  '-- single.h -----'
 *		'-- ctl/exempt.c
 *
 * A plain packet skips the first two.
 */
#include "ctl/exempt.h"
#include "flow_path.h"
#include "single.h"

int ared_drop(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
	      enum ared_pick cause)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (q->law.config.ingress && q->law.config.rate)
		ared_shaper_charge(&q->shaper, &q->law.config, skb);
	ared_count_drop(sch, qdisc_pkt_len(skb), ared_qdisc_segs(skb), cause);
	ared_qdisc_drop(skb, sch, to_free, cause == ARED_OVERFLOW);
	/* CN tells a local TCP to slow down, and to count the packet as sent. */
	return cause == ARED_OVERFLOW ? NET_XMIT_DROP : NET_XMIT_CN;
}

static int ared_dispatch(struct sk_buff *skb, struct Qdisc *sch, struct ared_ticket *ticket,
			 struct ared_losses *losses)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (q->law.config.flows)
		return ared_flows_enqueue(skb, sch, ticket, losses);
	return ared_single_enqueue(skb, sch, losses->to_free, ared_qdisc_segs(skb));
}

/* An arrival of @len has changed the queue by @packets and @bytes. On success our parents
 * will count one packet of @len. If the queue has not grown they must count none: to take
 * one off first could show them an empty queue, and they would stop asking.
 */
static int ared_tell_parents(struct Qdisc *sch, int ret, u32 len, int packets, int bytes)
{
	if (packets > 0) {
		packets--;
		bytes -= len;
	} else if (ret == NET_XMIT_SUCCESS) {
		ret |= __NET_XMIT_BYPASS;
	}
	if (packets || bytes)
		qdisc_tree_reduce_backlog(sch, -packets, -bytes);
	return ret;
}

/* Splits a GSO packet that would hold the link. */
static int ared_enqueue_segments(struct sk_buff *skb, struct Qdisc *sch,
				 struct ared_ticket *ticket, struct ared_losses *losses)
{
	u32 whole = qdisc_pkt_len(skb), payload = skb->len;
	struct ared_sched_data *q = qdisc_priv(sch);
	int packets = 0, bytes = 0;
	struct sk_buff *list, *next;
	bool stab;

	list = skb_gso_segment(skb, netif_skb_features(skb) & ~NETIF_F_GSO_MASK);
	/* A failure may leave the header offsets anywhere. */
	if (IS_ERR_OR_NULL(list))
		return ared_drop(skb, sch, losses->to_free, ARED_OVERFLOW);
	consume_skb(skb);

	stab = rcu_access_pointer(qdisc_root_bh(sch)->stab);
	skb_list_walk_safe(list, skb, next) {
		/* Modules cannot consult a size table, but the whole shows a byte's price. */
		int len = stab ? DIV_ROUND_UP_ULL((u64)skb->len * whole, payload) : skb->len;

		skb_mark_not_on_list(skb);
		ared_qdisc_set_segment(skb, len);
		if (ared_dispatch(skb, sch, ticket, losses) != NET_XMIT_SUCCESS)
			continue;
		/* A child reports its losses at once, so the parents must know of these too. */
		if (q->child && packets) {
			qdisc_tree_reduce_backlog(sch, -1, -len);
		} else {
			packets++;
			bytes += len;
		}
	}
	return ared_tell_parents(sch, packets ? NET_XMIT_SUCCESS : NET_XMIT_DROP, whole,
				 packets - losses->packets, bytes - losses->bytes);
}

static noinline int ared_enqueue_exempt(struct sk_buff *skb, struct Qdisc *sch,
					struct sk_buff **to_free)
{
	u32 len = qdisc_pkt_len(skb), qlen = sch->q.qlen, backlog = sch->qstats.backlog;
	int ret = ared_exempt_enqueue(skb, sch, to_free);

	return ared_tell_parents(sch, ret, len, sch->q.qlen - qlen, sch->qstats.backlog - backlog);
}

static noinline int ared_enqueue_classified(struct sk_buff *skb, struct Qdisc *sch,
					    struct sk_buff **to_free)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_losses losses = { to_free };
	u32 len = qdisc_pkt_len(skb);
	struct ared_ticket ticket __uninitialized;
	int ret, queued;

	ret = ared_classify(skb, sch, to_free, &ticket);
	if (ret != NET_XMIT_SUCCESS)
		return ret == ARED_EXEMPT ? ared_enqueue_exempt(skb, sch, to_free) : ret;
	if (q->law.config.flows || q->law.config.rate)
		ared_shaper_clock(&q->shaper);
	if (q->law.config.ingress && q->law.config.rate)
		ared_shaper_arrive(&q->shaper, &q->law.config, skb);
	if (ared_qdisc_segs(skb) > 1 && ared_law_splits(&q->law, len, ared_line_waits(sch)))
		return ared_enqueue_segments(skb, sch, &ticket, &losses);

	ret = ared_dispatch(skb, sch, &ticket, &losses);
	if (likely(!losses.packets))
		return ret;
	queued = ret == NET_XMIT_SUCCESS;
	return ared_tell_parents(sch, ret, len, queued - losses.packets,
				 queued * len - losses.bytes);
}

static noinline int ared_enqueue_flows(struct sk_buff *skb, struct Qdisc *sch,
				       struct sk_buff **to_free)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (likely(!rcu_access_pointer(q->filters) && !skb_is_gso(skb) &&
		   ared_flows_enqueue_plain(skb, sch)))
		return NET_XMIT_SUCCESS;
	return ared_enqueue_classified(skb, sch, to_free);
}

int ared_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (!q->classifies && !rcu_access_pointer(q->filters) && !q->child && !skb_is_gso(skb))
		return ared_single_enqueue(skb, sch, to_free, 1);
	if (q->plain_flows)
		return ared_enqueue_flows(skb, sch, to_free);
	return ared_enqueue_classified(skb, sch, to_free);
}

/* What the next packet would hold the wire for. A child is not asked: it would choose too soon. */
static __always_inline u32 ared_next_bytes(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct sk_buff *skb = sch->q.head;

	if (!skb && ared_flows_waiting(q->flows))
		return ared_sched_peek(&q->flows->sched, &q->law)->len;
	return skb ? ared_shaper_bytes(&q->shaper, &q->law.config, skb) : q->law.config.mtu;
}

/* Whether the shaper lets the next packet go. If not, we will be asked again in time. */
static __always_inline bool ared_may_send(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	return ared_line_waits(sch) && !ared_shaper_asleep(&q->shaper) &&
	       ared_shaper_open(&q->shaper, ared_next_bytes(sch));
}

static struct sk_buff *ared_peek_line(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 segs;

	if (q->law.config.rate && !ared_may_send(sch))
		return NULL;
	if (q->child)
		return q->child->ops->peek(q->child);
	if (!sch->q.head && ared_flows_waiting(q->flows))
		ared_list_again(sch, ared_flows_next(sch, ared_shaper_clock(&q->shaper), &segs));
	return sch->q.head;
}

/* Returns the packet that is to leave next, and leaves it where it is counted. Only a qdisc on a
 * transmit queue is given prefixes, but older kernels let tc move one from there to a parent.
 */
struct sk_buff *ared_peek(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_exempt *e = &q->exempt;
	struct sk_buff *skb = e->qlen && e->lead < 0 ? NULL : ared_peek_line(sch);

	if (skb || !e->qlen)
		return skb;
	/* It keeps the turn, though the line's packet may be due by the time that it is taken. */
	e->lead = min(e->lead, -1);
	return ared_peek(e->queue);
}

/* The link's rate is measured by a fresh reading of the clock, but only once in many packets. */
static noinline struct sk_buff *ared_time_departure(struct sk_buff *skb, struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 max_p = q->law.red.max_p;

	ared_law_departed(&q->law, qdisc_pkt_len(skb), ared_qdisc_segs(skb), ared_line_waits(sch),
			  ktime_get_ns());
	ared_report_max_p(sch, max_p);
	return skb;
}

/* Counts a packet of @len that has left its queue. */
static __always_inline struct sk_buff *ared_depart(struct sk_buff *skb, struct Qdisc *sch, u32 len,
						   u32 segs)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	_bstats_update(&sch->bstats, len, segs);
	if (unlikely(len > q->counters.maxpacket))
		q->counters.maxpacket = len;
	/* Idle time starts here: a parent that sees no packets may not ask again. */
	if (ared_law_depart(&q->law, len, segs, ared_line_waits(sch)))
		return ared_time_departure(skb, sch);
	return skb;
}

/* @now is 0 unless the clock has been read. */
static noinline struct sk_buff *ared_take_flows(struct Qdisc *sch, u64 now)
{
	u32 segs;
	struct sk_buff *skb = ared_flows_next(sch, now ?: ktime_get_ns(), &segs);

	ared_release(sch, skb);
	qdisc_qlen_dec(sch);
	return ared_depart(skb, sch, qdisc_pkt_len(skb), segs);
}

static noinline struct sk_buff *ared_take_child(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct sk_buff *skb = q->child ? qdisc_dequeue_peeked(q->child) : NULL;

	if (!skb)
		return NULL;
	qstats_backlog_sub(sch, qdisc_pkt_len(skb));
	qdisc_qlen_dec(sch);
	return ared_depart(skb, sch, qdisc_pkt_len(skb), ared_qdisc_segs(skb));
}

static __always_inline struct sk_buff *ared_take(struct Qdisc *sch, u64 now)
{
	struct sk_buff *skb = __qdisc_dequeue_head(&sch->q);
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 len;

	if (!skb && !ared_line_waits(sch))
		return NULL;
	if (!skb)
		return ared_flows_waiting(q->flows) ? ared_take_flows(sch, now) :
						      ared_take_child(sch);
	len = qdisc_pkt_len(skb);
	ared_release(sch, skb);
	return ared_depart(skb, sch, len, ared_qdisc_segs(skb));
}

static noinline struct sk_buff *ared_take_shaped(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct sk_buff *skb = ared_may_send(sch) ? ared_take(sch, q->shaper.now) : NULL;

	if (!skb)
		return NULL;
	ared_shaper_send(&q->shaper, &q->law, skb, ared_line_waits(sch));
	if (q->law.leased && unlikely(q->shaper.now >= q->lease.ends))
		ared_end_lease(sch);
	return skb;
}

/* Where both have packets to send, the line and the exempt get equal bytes. */
static noinline struct sk_buff *ared_take_either(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_exempt *e = &q->exempt;
	struct sk_buff *skb;

	if (e->lead >= 0 || !e->qlen) {
		skb = q->law.config.rate ? ared_take_shaped(sch) : ared_take(sch, 0);
		if (!e->qlen)
			return skb;
		if (skb) {
			e->lead -= qdisc_pkt_len(skb);
			return skb;
		}
		e->lead = 0;
	}
	skb = ared_exempt_dequeue(sch);
	e->lead += qdisc_pkt_len(skb);
	return skb;
}

struct sk_buff *ared_dequeue(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (q->takes > ARED_TAKE_PLAIN)
		return ared_take_shaped(sch);
	return likely(q->takes == ARED_TAKE_PLAIN) ? ared_take(sch, 0) : ared_take_either(sch);
}
