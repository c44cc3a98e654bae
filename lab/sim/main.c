// SPDX-License-Identifier: GPL-2.0
/* The command line, the workloads and the report. */
#include "sim.h"

#define HEADERS		66
#define WEB_SHAPE	1.5
#define WEB_LARGEST	30	/* times the mean */
/* A collector takes this long to ask each worker. */
#define ASK_NS		20000

struct settings set = {
	.rate = 1.5e6, .rtt = 40, .limit = 96000, .packet = 1054, .flows = 100, .ecn = 1,
	.delay = 1, .hosts = 1, .clients = 1,
	.time = 200, .warmup = 100, .spread = 10, .seed = 1,
};

#define SETTING(name, help)	{ #name, &set.name, help }

static const struct {
	const char *name;
	double *value;
	const char *help;
} settings[] = {
	SETTING(rate, "of the link, bit/s"),
	SETTING(rtt, "ms"),
	SETTING(rtt2, "ms, for every second flow"),
	SETTING(jitter, "ms either way"),
	SETTING(reroute, "ms more, from half the warm-up"),
	SETTING(limit, "of the queue, bytes"),
	SETTING(packet, "bytes on the wire"),
	SETTING(fifo, "1 for drop-tail in place of ared"),
	SETTING(flows, "of subtcp"),
	SETTING(cubic, "flows of CUBIC"),
	SETTING(hosts, "that the flows take turns at"),
	SETTING(clients, "that each host's flows take turns at"),
	SETTING(leave, "so many of the last flows stop at half the warm-up"),
	SETTING(ecn, "0 or 1"),
	SETTING(delay, "subtcp's parameter"),
	SETTING(time, "s"),
	SETTING(warmup, "s that are not measured"),
	SETTING(spread, "s within which the flows start"),
	SETTING(web, "1 for a connection to each reply, of Pareto size"),
	SETTING(rounds, "of replies from all flows at once"),
	SETTING(size, "of a reply, or its mean, bytes"),
	SETTING(rest, "s between replies or rounds"),
	SETTING(seed, "for starts, sizes and rests"),
	SETTING(trace, "s between lines that show the link and two flows"),
	{}
};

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

static void parse(const char *word)
{
	for (size_t i = 0; settings[i].name; i++) {
		size_t len = strlen(settings[i].name);
		char *end;

		if (strncmp(word, settings[i].name, len) || word[len] != '=')
			continue;
		*settings[i].value = strtod(word + len + 1, &end);
		if (*end || end == word + len + 1 || !(*settings[i].value >= 0))
			errx(2, "%s: not a number from 0 up", word);
		return;
	}
	fprintf(stderr, "Usage: sim NAME=NUMBER...\n");
	for (size_t i = 0; settings[i].name; i++)
		fprintf(stderr, "  %-8s %s (%g)\n", settings[i].name, settings[i].help,
			*settings[i].value);
	exit(2);
}

static void check_settings(void)
{
	if (set.flows + set.cubic <= set.leave || set.flows + set.cubic > 1e7)
		errx(2, "there must be from 1 to 10,000,000 flows, and more than leave");
	if (set.rate < 8000 || set.rtt < 0.01 || set.jitter > set.rtt)
		errx(2, "rate must be at least 8000, and rtt at least 0.01 and the jitter");
	if (set.packet <= HEADERS || set.limit < set.packet || set.limit > S32_MAX)
		errx(2, "packet must be above %d, and limit from there to 2 GB", HEADERS);
	if (set.hosts < 1 || set.clients < 1 || set.hosts * set.clients > 1e6 || set.delay > 2)
		errx(2, "hosts times clients must be from 1 to 1,000,000, and delay 2 at most");
	if (set.warmup >= set.time)
		errx(2, "warmup must be shorter than time");
	if ((set.web || set.rounds) && !set.size)
		errx(2, "web and rounds need a size");
}

int main(int argc, char **argv)
{
	struct link_counts before;

	while (*++argv)
		parse(*argv);
	check_settings();
	srand48(set.seed);
	total = set.flows + set.cubic;
	flows = zalloc(total * sizeof(*flows));
	link_init(total);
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
