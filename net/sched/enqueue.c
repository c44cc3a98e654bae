// SPDX-License-Identifier: GPL-2.0
/* A packet's way in:
 *
 *	filters --+-- classify --+-- wash -- split --+-- flows.h: its flow's queue
 *	          |--------------'                   '-- single.h: the one queue
 *	          '-- the exempt queue
 */
#include "classify/prefixes.h"
#include "enqueue.h"
#include "flows.h"
#include "signal.h"
#include "single.h"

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
					  struct sk_buff **to_free, struct ared_ticket *ticket)
{
	u32 whole = qdisc_pkt_len(skb), payload = skb->len;
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_losses losses = { to_free };
	int packets = 0, bytes = 0;
	struct sk_buff *list, *next;
	bool stab;

	list = skb_gso_segment(skb, netif_skb_features(skb) & ~NETIF_F_GSO_MASK);
	/* A failure may leave the header offsets anywhere. */
	if (IS_ERR_OR_NULL(list))
		return ared_drop(skb, sch, to_free, ARED_OVERFLOW);
	consume_skb(skb);

	stab = rcu_access_pointer(qdisc_root_bh(sch)->stab);
	skb_list_walk_safe(list, skb, next) {
		/* Modules cannot consult a size table, but the whole shows a byte's price. */
		int len = stab ? DIV_ROUND_UP_ULL((u64)skb->len * whole, payload) : skb->len;

		skb_mark_not_on_list(skb);
		ared_qdisc_set_segment(skb, len);
		if ((ticket ? ared_flows_enqueue(skb, sch, ticket, &losses) :
			      ared_single_enqueue(skb, sch, to_free, 1)) != NET_XMIT_SUCCESS)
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
				 packets - losses.packets, bytes - losses.bytes);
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

/* Queues a packet of the line: by its @ticket, or with none in the one queue. */
static __always_inline int ared_admit(struct sk_buff *skb, struct Qdisc *sch,
				      struct sk_buff **to_free, struct ared_ticket *ticket)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_losses losses = { to_free };
	u32 len = qdisc_pkt_len(skb), segs = ared_qdisc_segs(skb);
	int ret, queued;

	if (unlikely(q->law.config.wash))
		ared_wash(skb);
	if (q->shaper.params.ingress)
		ared_shaper_arrive(&q->shaper, skb);
	if (unlikely(segs > 1) && len > q->law.split_above[ared_line_waits(sch)])
		return ared_enqueue_segments(skb, sch, to_free, ticket);
	if (!ticket)
		return ared_single_enqueue(skb, sch, to_free, segs);

	ret = ared_flows_enqueue(skb, sch, ticket, &losses);
	if (likely(!losses.packets))
		return ret;
	queued = ret == NET_XMIT_SUCCESS;
	return ared_tell_parents(sch, ret, len, queued - losses.packets,
				 queued * len - losses.bytes);
}

/* The connection is found first, since finding the hosts may undo NAT in the ticket's tuple. */
static noinline int ared_classify_and_admit(struct sk_buff *skb, struct Qdisc *sch,
					    struct sk_buff **to_free, u32 classid)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_ticket ticket __uninitialized;

	ticket.now = ared_shaper_clock(&q->shaper);
	ticket.classid = classid;
	ticket.priority = ared_priority(skb, sch);
	ticket.conn = (struct ared_conn_ref){};
	ared_read_headers(skb, &ticket.headers);
	if (q->law.config.rwnd)
		ticket.conn = ared_steering_arrive(q->flows->steering, &q->law, skb,
						   &ticket.headers, ticket.now);
	ared_classify(skb, q->flows, &q->law.config, &ticket);
	return ared_admit(skb, sch, to_free, &ticket);
}

int ared_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct tcf_proto *filters = rcu_dereference_bh(q->filters);
	struct ared_verdict verdict = { NET_XMIT_SUCCESS };

	if (unlikely(filters))
		verdict = ared_run_filters(skb, sch, to_free, filters);
	if (verdict.ret != NET_XMIT_SUCCESS)
		return verdict.ret;
	if (ared_is_exempt(q, skb))
		return ared_enqueue_exempt(skb, sch, to_free);
	if (q->law.config.flows)
		return ared_classify_and_admit(skb, sch, to_free, verdict.classid);
	if (q->law.config.rate)
		ared_shaper_clock(&q->shaper);
	return ared_admit(skb, sch, to_free, NULL);
}
