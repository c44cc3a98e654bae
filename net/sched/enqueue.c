// SPDX-License-Identifier: GPL-2.0
/* A packet's way in:
 *
 *	filters --+-- classify -- split --+-- flows.c: its flow's queue
 *	          |                       '-- single.c: the one queue
 *	          '-- the exempt queue
 */
#include "classify/prefixes.h"
#include "enqueue.h"
#include "flows.h"
#include "signal.h"
#include "single.h"

static int ared_queue(struct sk_buff *skb, struct Qdisc *sch, struct ared_ticket *ticket,
		      struct ared_losses *losses)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (q->law.config.flows)
		return ared_flows_enqueue(skb, sch, ticket, losses);
	return ared_single_enqueue(skb, sch, losses->to_free);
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
static noinline int ared_enqueue_segments(struct sk_buff *skb, struct Qdisc *sch,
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
		if (ared_queue(skb, sch, ticket, losses) != NET_XMIT_SUCCESS)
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

/* With no rate there is nothing to be exempt from. */
static bool ared_is_exempt(const struct ared_sched_data *q, const struct sk_buff *skb)
{
	return unlikely(q->exempt.prefixes) && q->law.config.rate &&
	       ared_prefixes_match(q->exempt.prefixes, skb);
}

static noinline int ared_enqueue_exempt(struct sk_buff *skb, struct Qdisc *sch,
					struct sk_buff **to_free)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_exempt *e = &q->exempt;
	u32 backlog = e->queue->qstats.backlog, drops = e->queue->qstats.drops;
	u32 len = qdisc_pkt_len(skb), qlen = e->qlen;
	int ret;

	/* The line's packet goes first: it may have been peeked at. */
	if (!qlen)
		e->lead = 0;
	ret = ared_enqueue(skb, e->queue, to_free);
	ared_exempt_recount(sch, backlog);
	if (e->queue->qstats.drops != drops)
		WRITE_ONCE(sch->qstats.drops, sch->qstats.drops + e->queue->qstats.drops - drops);
	return ared_tell_parents(sch, ret, len, e->qlen - qlen, e->queue->qstats.backlog - backlog);
}

int ared_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct tcf_proto *filters = rcu_dereference_bh(q->filters);
	const struct ared_config *c = &q->law.config;
	struct ared_ticket ticket __uninitialized;
	struct ared_losses losses = { to_free };
	u32 len = qdisc_pkt_len(skb);
	int ret, queued;

	ticket.classid = 0;
	if (unlikely(filters)) {
		ret = ared_run_filters(skb, sch, to_free, filters, &ticket.classid);
		if (ret != NET_XMIT_SUCCESS)
			return ret;
	}
	if (ared_is_exempt(q, skb))
		return ared_enqueue_exempt(skb, sch, to_free);

	if (c->flows || c->rate)
		ticket.now = ared_shaper_clock(&q->shaper);
	if (c->flows || c->wash)
		ared_read_headers(skb, &ticket.headers);
	if (c->flows) {
		ticket.conn = (struct ared_conn_ref){};
		if (c->rwnd)
			ticket.conn = ared_steering_arrive(q->flows->steering, &q->law, skb,
							   &ticket.headers, ticket.now);
		ticket.priority = ared_priority(skb, sch);
		ared_classify(skb, q->flows, c, &ticket);
	}
	if (c->wash)
		ared_wash(skb, &ticket.headers);
	if (q->shaper.params.ingress)
		ared_shaper_arrive(&q->shaper, skb);
	if (ared_qdisc_segs(skb) > 1 && len > q->law.split_above[ared_line_waits(sch)])
		return ared_enqueue_segments(skb, sch, &ticket, &losses);

	ret = ared_queue(skb, sch, &ticket, &losses);
	if (likely(!losses.packets))
		return ret;
	queued = ret == NET_XMIT_SUCCESS;
	return ared_tell_parents(sch, ret, len, queued - losses.packets,
				 queued * len - losses.bytes);
}
