// SPDX-License-Identifier: GPL-2.0
/* When things are measured: the two ends of the measured span, and the samples. */
#include "flowgen.h"

#include <math.h>

struct measures measures;

static void update_all(void)
{
	for (struct queue *q = cfg.queues; q < cfg.queues + cfg.nqueues; q++)
		queue_update(q);
	for (struct group *g = cfg.groups; g < cfg.groups + cfg.ngroups; g++)
		for (int i = 0; i < g->n; i++)
			flow_update(&g->flows[i]);
}

static bool is_new(const struct netns **seen, const struct netns *ns)
{
	while (*seen && *seen != ns)
		seen++;
	if (*seen)
		return false;
	*seen = ns;
	return true;
}

/* Adds each namespace's counters once, however many groups use it. */
static void add_namespace_counters(int sign)
{
	const struct netns *senders[MAX_GROUPS * MAX_HOSTS] = { }, *receivers[MAX_GROUPS] = { };

	for (struct group *g = cfg.groups; g < cfg.groups + cfg.ngroups; g++) {
		for (int i = 0; i < g->nfrom; i++)
			if (is_new(senders, g->from[i]))
				measures.timeouts += sign * (double)netns_timeouts(g->from[i]);
		if (is_new(receivers, g->to))
			measures.marks += sign * (double)netns_ce_packets(g->to);
	}
}

static void begin(struct timer *t)
{
	measures.began = now();
	update_all();
	add_namespace_counters(-1);
	for (struct queue *q = cfg.queues; q < cfg.queues + cfg.nqueues; q++)
		q->base = q->total;
	for (struct group *g = cfg.groups; g < cfg.groups + cfg.ngroups; g++)
		for (int i = 0; i < g->n; i++)
			g->flows[i].base = g->flows[i].total;
}

static void sample_group(struct group *g, double span)
{
	double goodput = 0, cwnd = 0, pacing = 0, rtt = 0;
	int open = 0;

	for (struct flow *f = g->flows; f < g->flows + g->n; f++) {
		double rate;

		flow_update(f);
		rate = 8 * (f->total.bytes - f->last_bytes) / span;
		f->last_bytes = f->total.bytes;
		goodput += rate;
		if (cfg.per_flow) {
			series_add(&f->goodput_series, rate);
			series_add(&f->cwnd_series, f->connected ? f->cwnd : 0);
		}
		if (f->connected) {
			open++;
			cwnd += f->cwnd;
			pacing += f->pacing_bps;
			rtt += f->rtt_ms;
		}
	}
	series_add(&g->goodput_series, goodput);
	series_add(&g->cwnd_series, open ? cwnd / open : 0);
	series_add(&g->pacing_series, open ? pacing / open : 0);
	series_add(&g->rtt_series, open ? rtt / open : 0);
}

static void record_flows(void)
{
	struct series *times = &measures.flow_times;
	double t = now(), span = t - (times->len ? times->v[times->len - 1] : 0);

	series_add(times, t);
	for (struct group *g = cfg.groups; g < cfg.groups + cfg.ngroups; g++)
		sample_group(g, span);
}

static void sample_flows(struct timer *timer)
{
	double next;

	record_flows();
	next = (measures.flow_times.len + 1) * cfg.interval;
	/* The end takes the last sample. */
	if (next < cfg.time - cfg.interval / 2)
		timer_add(timer, next);
}

static void end(struct timer *t)
{
	measures.ended = now();
	update_all();
	add_namespace_counters(1);
	if (cfg.interval)
		record_flows();
	loop_stop();
}

/* Or as soon as the warm-up is over. */
void measure_end_now(void)
{
	static struct timer early = { end };

	timer_add(&early, fmax(now(), cfg.warmup + 0.000001));
}

/* At a random moment of each slot, so as not to beat with the packets. */
static void schedule_queue_sample(struct timer *timer, double first)
{
	static uint64_t random;
	double slot = (cfg.time - cfg.warmup) / cfg.samples;

	timer_add(timer, first + (measures.queue_times.len + uniform(&random)) * slot);
}

static void sample_queues(struct timer *timer)
{
	double t = now();

	series_add(&measures.queue_times, t);
	for (struct queue *q = cfg.queues; q < cfg.queues + cfg.nqueues; q++) {
		queue_update(q);
		if (t >= cfg.warmup)
			series_add(&q->delay_ms, 8000 * q->total.backlog / q->rate);
		series_add(&q->backlog, q->total.backlog);
		series_add(&q->bytes, q->total.bytes);
		series_add(&q->packets, q->total.packets);
		series_add(&q->drops, q->total.drops);
		series_add(&q->avg, q->total.avg);
		series_add(&q->max_p, q->total.max_p);
	}
	schedule_queue_sample(timer, cfg.interval ? 0 : cfg.warmup);
}

void measure_prepare(void)
{
	static struct timer at_begin = { begin }, at_end = { end };
	static struct timer flows = { sample_flows }, queues = { sample_queues };

	timer_add(&at_begin, cfg.warmup);
	timer_add(&at_end, cfg.time);
	if (cfg.interval && cfg.interval < cfg.time)
		timer_add(&flows, cfg.interval);
	if (cfg.nqueues)
		schedule_queue_sample(&queues, cfg.interval ? 0 : cfg.warmup);
}
