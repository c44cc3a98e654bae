// SPDX-License-Identifier: GPL-2.0
/* What sch_ared tells of itself: counters, tracepoints, and their dump. */
#include "../classify/prefixes.h"
#include "../conn/senders.h"
#include "stats.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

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

	*(cause == ARED_EARLY ? &q->counters.early_marks : &q->counters.forced_marks) += segs;
	trace_ared_mark(sch, q, qdisc_pkt_len(skb), segs, cause);
}

void ared_count_drop(struct Qdisc *sch, u32 len, u32 segs, enum ared_pick cause)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (cause == ARED_EARLY)
		q->counters.early_drops += segs;
	else if (cause == ARED_FORCED)
		q->counters.forced_drops += segs;
	else
		q->counters.overflow_drops += segs;
	trace_ared_drop(sch, q, len, segs, cause);
}

/* For a value that nobody typed, whose last digits are noise. */
static u32 ared_three_digits(u32 n)
{
	u32 unit = 1;

	while (n / unit >= 1000)
		unit *= 10;
	return (n + unit / 2) / unit * unit;
}

/* Brings a copy of the law up to what a packet would find now, so that looking
 * changes nothing. Returns its max_p.
 */
u32 ared_look(struct ared_law *copy, bool empty)
{
	u32 max_p;

	ared_law_tick(copy, empty, ktime_get_ns());
	max_p = ared_to_billionths(copy->red.max_p);
	return copy->auto_max_p ? ared_three_digits(max_p) : max_p;
}

static void ared_read_classes(const struct ared_flows *fl, struct tc_ared_xstats *stats, u64 now)
{
	u32 i;

	stats->class_count = fl->sched.diffserv->count;
	for (i = 0; i < stats->class_count; i++) {
		const struct ared_class_counters *c = &fl->counters[i];

		stats->classes[i] = (struct tc_ared_class_stats){
			.packets	= c->waits.packets,
			.bytes		= c->bytes,
			.total_wait	= c->waits.total_us,
			.marks		= c->marks,
			.drops		= c->drops,
			.backlog	= ared_class_bytes(&fl->sched.classes[i]),
			.mean_wait	= ared_waits_mean(&c->waits, now),
			.peak_wait	= ared_waits_peak(&c->waits, now),
			.name		= fl->sched.diffserv->classes[i].name,
		};
	}
	stats->classes[ared_class_shown(&fl->sched, ARED_MULTICAST)].backlog +=
		ared_class_bytes(&fl->sched.classes[ARED_MULTICAST]);
}

static void ared_read_lease(const struct ared_lease *lease, struct tc_ared_xstats *stats, u64 now)
{
	if (!ared_lease_holds(lease, now)) {
		stats->line_basis = lease->rate ? TC_ARED_BASIS_LAPSED : TC_ARED_BASIS_NONE;
		return;
	}
	stats->line_rate = lease->rate;
	stats->line_queue = lease->queue;
	stats->line_basis = lease->basis;
	stats->line_flows = lease->flows;
	stats->line_probe = lease->probe;
}

static void ared_read_exempt(const struct ared_exempt *e, struct tc_ared_xstats *stats)
{
	const struct ared_sched_data *inner;

	if (!e->queue)
		return;
	inner = qdisc_priv(e->queue);
	stats->exempt_packets = e->packets;
	stats->exempt_bytes = e->bytes;
	stats->exempt_drops = ared_drops(&inner->counters);
	stats->exempt_prefixes = ared_prefixes_count(e->prefixes);
	stats->memory += ared_flows_bytes(inner->flows);
}

static void ared_read_counters(const struct ared_sched_data *q, struct tc_ared_xstats *stats)
{
	const struct ared_counters *c = &q->counters;
	u64 now = ktime_get_ns();

	*stats = (struct tc_ared_xstats){
		.early_marks	= c->early_marks,
		.forced_marks	= c->forced_marks,
		.l4s_marks	= c->l4s_marks,
		.early_drops	= c->early_drops,
		.forced_drops	= c->forced_drops,
		.overflow_drops	= c->overflow_drops,
		.ack_drops	= c->ack_drops,
		.spared		= c->spared,
		.maxpacket	= c->maxpacket,
		.drain_rate	= q->law.drain.rate,
		.memory		= q->flows ? ared_flows_bytes(q->flows) : 0,
		.memory_used	= min_t(u64, q->memory_used, U32_MAX),
		.wire_bytes	= q->shaper.wire_bytes,
		.shared_writes	= q->shaper.share.writes,
	};
	ared_read_lease(&q->lease, stats, now);
	ared_read_exempt(&q->exempt, stats);
	if (!q->law.config.flows)
		return;
	stats->active_flows = ared_active_flows(&q->law.active, ared_us(now));
	ared_read_classes(q->flows, stats, now);
	if (q->flows->steering)
		ared_steering_count(q->flows->steering, &stats->rwnd);
}

/* A copy of the law and the statistics together would be too large for one stack frame. */
static noinline_for_stack void ared_read_all(struct Qdisc *sch, struct tc_ared_xstats *stats)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_law law;
	struct Qdisc *root;
	bool empty;

	root = ared_dump_lock(sch);
	ared_read_counters(q, stats);
	law = q->law;
	empty = !ared_backlog(q);
	ared_dump_unlock(root);

	stats->cur_max_p = ared_look(&law, empty);
	stats->avg_queue = ared_red_avg(&law.red);
}

int ared_dump_stats(struct Qdisc *sch, struct gnet_dump *d)
{
	struct tc_ared_xstats stats;

	ared_read_all(sch, &stats);
	return gnet_stats_copy_app(d, &stats, sizeof(stats));
}
