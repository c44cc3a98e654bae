// SPDX-License-Identifier: GPL-2.0
/* The report: one line of JSON. Totals come first, so that the first value of
 * a key is the one for the whole run.
 */
#include "flowgen.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static double ratio(double a, double b)
{
	return b > 0 ? a / b : 0;
}

static double span(void)
{
	return measures.ended - measures.began;
}

static double flow_bytes(const struct flow *f)
{
	return f->total.bytes - f->base.bytes;
}

/* How long the flow was meant to run within the measured span. */
static double flow_seconds(const struct flow *f)
{
	return fmin(f->group->stop, cfg.time) - fmax(f->start, cfg.warmup);
}

static void put_flow_totals(const struct group *first, int ngroups)
{
	double bytes = 0, segs = 0, retrans = 0, acks = 0, sum = 0, squares = 0;
	int flows = 0, bulk = 0, starved = 0, ecn = 0, failed = 0, failures = 0;

	for (const struct group *g = first; g < first + ngroups; g++) {
		if (g->type == FLOW_PROBE)
			continue;
		for (const struct flow *f = g->flows; f < g->flows + g->n; f++) {
			flows++;
			ecn += f->ecn;
			failed += !!f->failures;
			failures += f->failures;
			bytes += flow_bytes(f);
			segs += f->total.segs - f->base.segs;
			retrans += f->total.retrans - f->base.retrans;
			acks += f->total.acks - f->base.acks;
			if (g->type != FLOW_BULK || flow_seconds(f) <= 0)
				continue;
			bulk++;
			starved += !flow_bytes(f);
			sum += flow_bytes(f) / flow_seconds(f);
			squares += pow(flow_bytes(f) / flow_seconds(f), 2);
		}
	}
	put("goodput_bps", round(8 * bytes / span()));
	put("jain", ratio(sum * sum, bulk * squares));
	put("starved", starved);
	put("flows", flows);
	put("ecn_flows", ecn);
	put("failed", failed);
	put("failed_connections", failures);
	put("segments", segs);
	put("acks", acks);
	put("retrans", retrans);
	put("retrans_pct", 100 * ratio(retrans, segs));
}

static void put_queue_totals(const struct queue *q)
{
	double packets = q->total.packets - q->base.packets;
	double drops = q->total.drops - q->base.drops;

	put("loss_pct", 100 * ratio(drops, drops + packets));
	put("link_pct", 100 * 8 * (q->total.bytes - q->base.bytes) / (q->rate * span()));
	put("queue_ms", series_mean(&q->delay_ms));
	put("queue_p99_ms", series_quantile(&q->delay_ms, 0.99));
	put("packets", packets);
	put("drops", drops);
	put("warmup_loss_pct", 100 * ratio(q->base.drops - q->first.drops,
					   q->base.drops - q->first.drops +
					   q->base.packets - q->first.packets));
}

static void put_queue(const struct queue *q)
{
	bool ared = !strcmp(q->kind, "ared");

	open_json(NULL, '{');
	put_string("kind", q->kind);
	put_queue_totals(q);
	if (ared)
		put("cur_max_p", q->total.max_p);
	if (cfg.interval) {
		open_json("series", '{');
		put_series("t", &measures.queue_times, 0.0001);
		put_series("backlog", &q->backlog, 1);
		put_series("bytes", &q->bytes, 1);
		put_series("packets", &q->packets, 1);
		put_series("drops", &q->drops, 1);
		if (ared) {
			put_series("avg_queue", &q->avg, 1);
			put_series("max_p", &q->max_p, 0.000001);
		}
		close_json('}');
	}
	close_json('}');
}

/* What the sockets really used; "mixed" if they differ. */
static const char *group_cc(const struct group *g)
{
	const char *cc = "";

	for (const struct flow *f = g->flows; f < g->flows + g->n; f++) {
		if (*cc && *f->cc && strcmp(cc, f->cc))
			return "mixed";
		if (*f->cc)
			cc = f->cc;
	}
	return cc;
}

static void put_group_series(const struct group *g)
{
	open_json("series", '{');
	put_series("t", &measures.flow_times, 0.0001);
	put_series("goodput_bps", &g->goodput_series, 1);
	put_series("cwnd", &g->cwnd_series, 0.01);
	put_series("pacing_bps", &g->pacing_series, 1);
	put_series("rtt_ms", &g->rtt_series, 0.01);
	if (cfg.per_flow) {
		open_json("flow_goodput_bps", '[');
		for (int i = 0; i < g->n; i++)
			put_series(NULL, &g->flows[i].goodput_series, 1);
		close_json(']');
		open_json("flow_cwnd", '[');
		for (int i = 0; i < g->n; i++)
			put_series(NULL, &g->flows[i].cwnd_series, 1);
		close_json(']');
	}
	close_json('}');
}

static double group_bytes(const struct group *g)
{
	double bytes = 0;

	for (int i = 0; i < g->n; i++)
		bytes += flow_bytes(&g->flows[i]);
	return bytes;
}

static void put_delays(const struct group *g)
{
	size_t settled = pairs_settled(g), unsent = 0;

	for (int i = 0; i < g->n; i++)
		unsent += g->flows[i].pair.unsent;
	put("datagrams", settled);
	put("unsent", unsent);
	put("lost_pct", 100 * ratio((double)settled - g->delay_ms.len, settled));
	put("delay_ms", series_mean(&g->delay_ms));
	put("delay_p99_ms", series_quantile(&g->delay_ms, 0.99));
}

static void put_group(const struct group *g, double all_bytes)
{
	open_json(NULL, '{');
	put_string("name", g->name);
	put_string("cc", group_cc(g));
	put("share_pct", 100 * ratio(group_bytes(g), all_bytes));
	put_flow_totals(g, 1);
	if (g->type == FLOW_SHORT || is_served(g)) {
		put("transfers", g->completion_ms.len);
		put("completion_ms", series_mean(&g->completion_ms));
		put("completion_p50_ms", series_quantile(&g->completion_ms, 0.5));
		put("completion_p99_ms", series_quantile(&g->completion_ms, 0.99));
	}
	if (is_pair(g))
		put_delays(g);
	open_json("flow_bytes", '[');
	for (int i = 0; i < g->n; i++)
		put(NULL, flow_bytes(&g->flows[i]));
	close_json(']');
	if (cfg.interval)
		put_group_series(g);
	close_json('}');
}

static void put_probe(void)
{
	const struct series *waits = &measures.ping_ms;
	size_t settled = probes_settled();

	put("pings", settled);
	put("ping_loss_pct", 100 * ratio((double)settled - waits->len, settled));
	put("ping_ms", series_mean(waits));
	put("ping_p99_ms", series_quantile(waits, 0.99));
	put("ping_max_ms", series_quantile(waits, 1));
}

static void put_replies(void)
{
	put("replies", measures.reply_ms.len);
	put("unfinished", measures.unfinished);
	put("reply_p50_ms", series_quantile(&measures.reply_ms, 0.5));
	put("reply_p99_ms", series_quantile(&measures.reply_ms, 0.99));
	put("reply_max_ms", series_quantile(&measures.reply_ms, 1));
}

static void put_rounds(void)
{
	put("rounds", measures.round_ms.len);
	put("round_p50_ms", series_quantile(&measures.round_ms, 0.5));
	put("round_max_ms", series_quantile(&measures.round_ms, 1));
	put_series("round_ms", &measures.round_ms, 0.01);
}

void report(void)
{
	double all_bytes = 0, tcp_bytes = 0;

	open_json(NULL, '{');
	put("seconds", span());
	if (cfg.nqueues)
		put_queue_totals(&cfg.queues[0]);
	put_flow_totals(cfg.groups, cfg.ngroups);
	put("timeouts", measures.timeouts);
	put("marks", measures.marks);

	for (const struct group *g = cfg.groups; g < cfg.groups + cfg.ngroups; g++) {
		all_bytes += group_bytes(g);
		tcp_bytes += is_udp(g) ? 0 : group_bytes(g);
	}
	put("tcp_share_pct", 100 * ratio(tcp_bytes, all_bytes));
	if (count_flows(FLOW_PROBE))
		put_probe();
	if (count_flows(FLOW_WEB) || count_flows(FLOW_KEPT) || count_flows(FLOW_ROUNDS))
		put_replies();
	if (count_flows(FLOW_ROUNDS))
		put_rounds();

	open_json("groups", '[');
	for (int i = 0; i < cfg.ngroups; i++)
		put_group(&cfg.groups[i], all_bytes);
	close_json(']');

	open_json("queues", '[');
	for (int i = 0; i < cfg.nqueues; i++)
		put_queue(&cfg.queues[i]);
	close_json(']');
	puts("}");
	if (fflush(stdout))
		err(1, "standard output");
}
