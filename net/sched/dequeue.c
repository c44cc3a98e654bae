// SPDX-License-Identifier: GPL-2.0
/* A packet's way out:
 *
 *	the qdisc's own list --.
 *	the flows' queues -----+-- shaper --+-- the device
 *	a child ---------------'            |
 *	the exempt queue -------------------'
 */
#include "classify/flows.h"
#include "ctl/apply.h"
#include "ctl/stats.h"
#include "dequeue.h"
#include "signal.h"

/* What the next packet would hold the wire for. A child is not asked: it would choose too soon. */
static __always_inline u32 ared_next_bytes(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct sk_buff *skb = sch->q.head;

	if (!skb && ared_flows_waiting(q->flows))
		return ared_sched_peek(&q->flows->sched, &q->law)->len;
	return skb ? ared_shaper_bytes(&q->shaper, skb) : q->law.config.mtu;
}

/* Whether the line has a packet that may go. If the shaper holds it, we will be asked in time. */
static __always_inline bool ared_may_send(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (!ared_line_waits(sch))
		return false;
	return !q->law.config.rate || (!ared_shaper_asleep(&q->shaper) &&
				       ared_shaper_open(&q->shaper, ared_next_bytes(sch)));
}

/* Where both have packets to send, the line and the exempt get equal bytes. */
static bool ared_exempt_has_turn(const struct ared_exempt *e)
{
	return unlikely(e->qlen) && e->lead < 0;
}

/* Whether a packet needs no mark or drop. An L4S sender wants its marks, which come far sooner. */
static bool ared_window_stands_in(struct ared_sched_data *q, struct ared_packet *packet,
				  const struct ared_flow *flow, u32 wait_us, u64 now)
{
	const struct ared_steered_packet p = {
		.skb		= ared_packet_skb(packet),
		.ref		= packet->conn,
		.len		= packet->len,
		.wait_us	= wait_us,
		.host		= ared_top_host(flow),
	};

	return ared_steering_depart(q->flows->steering, &q->law, p, now) &&
	       packet->ecn != ARED_L4S;
}

/* Takes the flows' next packet, and judges it. The qdisc's counters still include it. */
static noinline struct sk_buff *ared_flows_next(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u64 now = q->law.config.rate ? q->shaper.now : ktime_get_ns();
	struct ared_flows *fl = q->flows;
	struct ared_departure d = ared_sched_pop(&fl->sched, &q->law, q->held, ared_us(now));
	struct ared_class_counters *counters = ared_counters_of(fl, d.flow->class);
	struct sk_buff *skb = ared_packet_skb(d.packet);
	u32 segs = ared_qdisc_segs(skb);

	if (unlikely(segs > 1))
		ared_flow_age(&d.flow->law, segs - 1);
	if (d.packet->has_conn && ared_window_stands_in(q, d.packet, d.flow, d.wait_us, now))
		d.pick = ARED_UNPICKED;
	if (unlikely(d.pick != ARED_UNPICKED))
		ared_signal_departure(skb, sch, d.flow, d.pick);
	if (!d.flow->member.is_new)
		ared_table_establish(&fl->tables[ARED_FLOW_TABLE], ared_flow_entry(d.flow));
	ared_flow_settle(fl, d.flow);

	counters->bytes += qdisc_pkt_len(skb);
	ared_waits_add(&counters->waits, d.wait_us, segs, now);
	skb_mark_not_on_list(skb);
	return skb;
}

/* Takes the line's next packet out of its queue, and out of the counters. A child may have none. */
static struct sk_buff *ared_take(struct Qdisc *sch)
{
	struct sk_buff *skb = __qdisc_dequeue_head(&sch->q);
	struct ared_sched_data *q = qdisc_priv(sch);

	if (skb) {
		ared_release(sch, skb);
	} else if (ared_flows_waiting(q->flows)) {
		skb = ared_flows_next(sch);
		ared_release(sch, skb);
		qdisc_qlen_dec(sch);
	} else if (q->child) {
		skb = qdisc_dequeue_peeked(q->child);
		if (!skb)
			return NULL;
		qstats_backlog_sub(sch, qdisc_pkt_len(skb));
		qdisc_qlen_dec(sch);
	}
	return skb;
}

static noinline struct sk_buff *ared_take_exempt(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_exempt *e = &q->exempt;
	u32 backlog = e->queue->qstats.backlog, len, segs;
	struct sk_buff *skb = ared_dequeue(e->queue);

	len = qdisc_pkt_len(skb);
	segs = ared_qdisc_segs(skb);
	ared_exempt_recount(sch, backlog);
	_bstats_update(&sch->bstats, len, segs);
	/* It owes nothing for a turn that the line could not use. */
	e->lead = min(e->lead, 0) + len;
	e->packets += segs;
	e->bytes += len;
	return skb;
}

/* The link's rate is measured by a fresh reading of the clock, but only once in many packets. */
static noinline void ared_time_departure(struct Qdisc *sch, u32 len, u32 segs)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	u32 max_p = q->law.red.max_p;

	ared_law_departed(&q->law, len, segs, ared_line_waits(sch), ktime_get_ns());
	ared_report_max_p(sch, max_p);
}

struct sk_buff *ared_dequeue(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_exempt *e = &q->exempt;
	struct sk_buff *skb;
	u32 len, segs;

	skb = !ared_exempt_has_turn(e) && ared_may_send(sch) ? ared_take(sch) : NULL;
	if (!skb)
		return e->qlen ? ared_take_exempt(sch) : NULL;

	len = qdisc_pkt_len(skb);
	segs = ared_qdisc_segs(skb);
	_bstats_update(&sch->bstats, len, segs);
	if (unlikely(len > q->counters.maxpacket))
		q->counters.maxpacket = len;
	if (unlikely(e->qlen))
		e->lead -= len;
	/* Idle time starts here: a parent that sees no packets may not ask again. */
	if (ared_law_depart(&q->law, len, segs, ared_line_waits(sch)))
		ared_time_departure(sch, len, segs);
	if (!q->law.config.rate)
		return skb;

	ared_shaper_send(&q->shaper, skb, q->law.config.crowd, ared_line_waits(sch));
	if (q->law.leased && unlikely(q->shaper.now >= q->lease.ends))
		ared_end_lease(sch);
	return skb;
}

static struct sk_buff *ared_peek_line(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (q->child)
		return q->child->ops->peek(q->child);
	if (!sch->q.head && ared_flows_waiting(q->flows))
		ared_list_again(sch, ared_flows_next(sch));
	return sch->q.head;
}

/* Returns the packet that is to leave next, and leaves it where it is counted. Only a qdisc on a
 * transmit queue is given prefixes, but older kernels let tc move one from there to a parent.
 */
struct sk_buff *ared_peek(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_exempt *e = &q->exempt;
	struct sk_buff *skb;

	skb = !ared_exempt_has_turn(e) && ared_may_send(sch) ? ared_peek_line(sch) : NULL;
	if (skb || !e->qlen)
		return skb;
	/* It keeps the turn, though the line's packet may be due by the time that it is taken. */
	e->lead = min(e->lead, -1);
	return ared_peek(e->queue);
}
