// SPDX-License-Identifier: GPL-2.0
/* The collector: once all its workers are connected it asks them all at once,
 * waits for every reply, rests, and asks again. All groups of the type share it.
 */
#include "flowgen.h"

static const struct group *settings;	/* the first group's gap and count hold for all */
static int awaited, begun;
static double began;

static void round_begin(struct timer *t)
{
	began = now();
	begun++;
	/* Held until all are asked, as a request may fail at once. */
	awaited = 1;
	for (struct group *g = cfg.groups; g < cfg.groups + cfg.ngroups; g++) {
		for (int i = 0; g->type == FLOW_ROUNDS && i < g->n; i++) {
			if (g->flows[i].client.fd < 0)
				continue;
			awaited++;
			client_ask(&g->flows[i], began);
		}
	}
	if (awaited == 1)
		measure_end_now();
	awaited--;
}

static void round_record(double t)
{
	if (t >= cfg.warmup)
		series_add(&measures.round_ms, 1000 * (t - began));
}

static void one_done(void)
{
	static struct timer next = { round_begin };
	double t;

	if (--awaited)
		return;
	t = now();
	if (begun)
		round_record(t);
	if (begun && begun == settings->count)
		measure_end_now();
	else
		timer_add(&next, begun ? t + settings->gap : t);
}

void rounds_prepare(struct group *g)
{
	g->one_done = one_done;
	settings = settings ?: g;
	awaited += g->n;
}

/* An unfinished round counts with the time that it has taken. */
void rounds_finish(void)
{
	if (awaited)
		round_record(measures.ended);
}
