// SPDX-License-Identifier: GPL-2.0
/* The workloads and the report. */
#include "sim.h"

#define WEB_SHAPE	1.5
#define WEB_LARGEST	30	/* times the mean */
/* A collector takes this long to ask each worker. */
#define ASK_NS		20000

static struct flow {
	struct connection *connection;
	u64 began, before;
} *flows;
static u32 total, pending, rounds_done;
static u64 round_began;
static double *times;
static size_t timed;

static void record(u64 began)
{
	times = realloc(times, (timed + 1) * sizeof(*times));
	if (!times)
		err(1, "realloc");
	times[timed++] = (now - began) / 1e6;
}

static u64 packets_of(double bytes)
{
	return ceil(bytes / (set.packet - HEADERS));
}

static void start_flow(void *flow);
static void start_round(void *unused);

static void on_done(u32 id)
{
	if (set.web) {
		record(flows[id].began);
		flows[id].began = 0;
		at(now - 1e9 * set.rest * log(uniform()), start_flow, &flows[id]);
	} else if (!--pending) {
		record(round_began);
		if (++rounds_done < set.rounds)
			at(now + 1e9 * set.rest, start_round, NULL);
	}
}

static void start_flow(void *flow)
{
	struct flow *f = flow;
	u32 id = f - flows;
	double rtt = set.rtt2 && id % 2 ? set.rtt2 : set.rtt;
	double size = fmin((1 - 1 / WEB_SHAPE) * pow(uniform(), -1 / WEB_SHAPE), WEB_LARGEST);

	/* A client's SYN and request are on the way back. */
	f->began = now - 1e6 * rtt;
	f->connection = tcp_connect(id, id >= set.flows, 1e6 * rtt, on_done);
	if (!set.rounds)
		tcp_write(f->connection, set.web ? packets_of(size * set.size) : U32_MAX);
}

static void ask(void *flow)
{
	tcp_write(((struct flow *)flow)->connection, packets_of(set.size));
}

static void start_round(void *unused)
{
	round_began = now;
	pending = total;
	for (u32 i = 0; i < total; i++)
		at(now + i * ASK_NS, ask, &flows[i]);
}

static void leave(void *unused)
{
	for (u32 i = total - set.leave; i < total; i++)
		if (flows[i].connection)
			tcp_stop(flows[i].connection);
}

static void put_link(struct link_counts from, double seconds)
{
	struct link_counts to = link_counts();
	double packets = to.packets - from.packets, drops = to.drops - from.drops;

	printf("\"loss_pct\": %.3g, \"link_pct\": %.1f, \"queue_ms\": %.3g, \"marked_pct\": %.3g",
	       100 * drops / fmax(drops + packets, 1),
	       800 * (to.bytes - from.bytes) / set.rate / seconds,
	       8 * (to.backlog_time - from.backlog_time) / 1e6 / set.rate / seconds,
	       100 * (to.marks - from.marks) / fmax(packets, 1));
}

static void trace(void *unused)
{
	static struct link_counts last;

	printf("%g ", (double)(now - START) / NSEC_PER_SEC);
	put_link(last, set.trace);
	tcp_show(flows[0].connection);
	tcp_show(flows[1 % total].connection);
	putchar('\n');
	last = link_counts();
	at(now + 1e9 * set.trace, trace, NULL);
}

static void put_shares(void)
{
	double sum = 0, squares = 0, ours = 0;
	u32 starved = 0, n = total - set.leave;

	for (u32 i = 0; i < n; i++) {
		double packets = tcp_delivered(flows[i].connection) - flows[i].before;

		sum += packets;
		squares += packets * packets;
		ours += i < set.flows ? packets : 0;
		starved += !packets;
	}
	printf(", \"jain\": %.3f, \"starved\": %u, \"share_pct\": %.1f",
	       sum * sum / fmax(n * squares, 1), starved, 100 * ours / fmax(sum, 1));
}

static int compare(const void *a, const void *b)
{
	return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b);
}

/* What is unfinished counts with the time that it has waited. */
static void put_times(void)
{
	for (u32 i = 0; set.web && i < total; i++)
		if (flows[i].began)
			record(flows[i].began);
	if (pending)
		record(round_began);
	if (!timed)
		return;
	qsort(times, timed, sizeof(*times), compare);
	printf(", \"p50_ms\": %.0f, \"p99_ms\": %.0f, \"max_ms\": %.0f", times[timed / 2],
	       times[timed * 99 / 100], times[timed - 1]);
}

int main(int argc, char **argv)
{
	struct link_counts before;

	read_settings(argv + 1);
	srand48(set.seed);
	total = set.flows + set.cubic;
	flows = zalloc(total * sizeof(*flows));
	link_init(total, tcp_receive);
	for (u32 i = 0; i < total; i++)
		at(now + 1e9 * set.spread * uniform(), start_flow, &flows[i]);
	if (set.rounds)
		at(now + 1e9 * (set.spread + set.rest), start_round, NULL);
	if (set.trace)
		at(now + 1e9 * set.trace, trace, NULL);
	at(now + 1e9 * set.warmup / 2, leave, NULL);

	run_until(START + 1e9 * set.warmup);
	before = link_counts();
	for (u32 i = 0; i < total; i++)
		flows[i].before = tcp_delivered(flows[i].connection);
	run_until(START + 1e9 * set.time);

	putchar('{');
	put_link(before, set.time - set.warmup);
	if (set.web || set.rounds)
		put_times();
	else
		put_shares();
	puts("}");
	return 0;
}
