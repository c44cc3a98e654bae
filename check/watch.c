// SPDX-License-Identifier: GPL-2.0
/* --watch: a line for each ared qdisc at every interval, in a table, CSV or JSON. */
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "hosts.h"
#include "recording.h"
#include "sample.h"
#include "text.h"
#include "util.h"
#include "watch.h"

#define ROWS_PER_HEADING	20
#define BAR_WIDTH		10
#define HOSTS_IN_TABLE		3

struct reading {
	struct links links;
	struct qdiscs areds;
	double clock, time;	/* monotonic, and since 1970 */
};

struct row_name {
	char s[sizeof(struct name) + sizeof("/download ") + sizeof(struct text)];
};

/* The direction adds no field to the row, and no device's name holds a slash. */
static struct row_name row_name(const struct qdisc *q)
{
	const char *direction = direction_of(q->link);
	struct row_name name;

	snprintf(name.s, sizeof(name.s), "%s%s%s %s", name_as_text(q->link->line->name).s,
		 direction ? "/" : "", direction ?: "", qdisc_name(q).s);
	return name;
}

static int widest_name(const struct qdiscs *list)
{
	size_t width = 0;

	for_each_qdisc(q, list)
		if (strlen(row_name(q).s) > width)
			width = strlen(row_name(q).s);
	return width;
}

/* A script is promised one line for each qdisc, but a terminal is too narrow for that. */
static void print_busiest(const struct qdisc *q)
{
	const char *before = isatty(STDOUT_FILENO) ? "\n  busiest:" : " busiest:";
	struct hosts hosts = get_hosts(q);

	for (size_t i = 0; i < hosts.count && i < HOSTS_IN_TABLE && hosts.all[i].rate; i++) {
		const struct host *host = &hosts.all[i];

		printf("%s %s %.2f Mbit/s", i ? "," : before,
		       *host->address ? host->address : "unknown", host->rate * 8 / 1e6);
	}
}

static void print_row(const struct qdisc *q, const struct qdisc *old, double elapsed, int width)
{
	const struct stats *s = &q->stats;
	__u64 filled = (__u64)s->backlog * BAR_WIDTH / (s->max ?: 1);
	char bar[BAR_WIDTH + 1] = "", flows[12] = "-", mean[24] = "-", peak[24] = "-";
	static unsigned long rows;

	if (!rows || (rows % ROWS_PER_HEADING == 0 && isatty(STDOUT_FILENO)))
		printf("%-*s %8s %8s %7s %8s %7s %7s %5s %7s %7s %s\n", width, "qdisc", "Mbit/s",
		       "queue kB", "avg kB", "max_p", "marks/s", "drops/s", "flows", "wait ms",
		       "peak ms", "queue/max");
	rows++;

	memset(bar, '#', filled < BAR_WIDTH ? filled : BAR_WIDTH);
	if (s->backlog > s->max)
		bar[BAR_WIDTH - 1] = '>';
	if (option(q, TCA_ARED_FLOWS)) {
		snprintf(flows, sizeof(flows), "%u", s->xstats.active_flows);
		snprintf(mean, sizeof(mean), "%.1f", s->mean_wait / 1e3);
		snprintf(peak, sizeof(peak), "%.1f", s->peak_wait / 1e3);
	}
	printf("%-*s %8.2f %8.1f %7.1f %8.3g %7.0f %7.0f %5s %7s %7s %s", width, row_name(q).s,
	       shaped_bytes(s, &old->stats) * 8 / 1e6 / elapsed, s->backlog / 1e3,
	       s->xstats.avg_queue / 1e3, (double)s->xstats.cur_max_p / TC_ARED_PROB_ONE,
	       (marks(q) - marks(old)) / elapsed, (drops(q) - drops(old)) / elapsed, flows, mean,
	       peak, bar);
	print_busiest(q);
	putchar('\n');
}

static struct reading take_reading(int ifindex)
{
	struct reading r = { .links = get_links() };

	r.areds = get_areds(&r.links, ifindex);
	r.clock = seconds(CLOCK_MONOTONIC);
	r.time = seconds(CLOCK_REALTIME);
	return r;
}

static void free_reading(struct reading *r)
{
	free(r->areds.all);
	free(r->links.all);
}

static void print_reading(const struct watch *how, const struct recording *csv,
			  struct reading *now, const struct reading *before)
{
	int width = widest_name(&now->areds);

	for_each_qdisc(q, &now->areds) {
		const struct qdisc *old = earlier(&before->areds, q);

		stats_sum_waits(&q->stats, &old->stats);
		if (csv->f)
			record(csv, q, now->time);
		if (how->json)
			print_sample_as_json(q, now->time);
		else if (csv->f != stdout)
			print_row(q, old, now->clock - before->clock, width);
	}
	if (before->areds.count && !now->areds.count)
		fputs("ared-check: the qdisc has gone; waiting for it\n", stderr);
	if (fflush(NULL))
		die("cannot write: %s", strerror(errno));
}

/* False if one of the signals came first. */
static bool sleep_until(double deadline, const sigset_t *signals)
{
	do {
		double left = deadline - seconds(CLOCK_MONOTONIC);
		struct timespec wait = {};

		if (left > 0) {
			wait.tv_sec = left;
			wait.tv_nsec = (left - wait.tv_sec) * 1e9;
		}
		if (sigtimedwait(signals, NULL, &wait) > 0)
			return false;
	} while (errno == EINTR);
	return true;
}

void watch(const struct watch *how)
{
	struct reading before = take_reading(how->ifindex), now;
	double deadline = before.clock;
	struct recording csv = {};
	int ifindex = how->ifindex;
	sigset_t signals;

	if (!before.areds.count)
		die("%s has no ared qdisc", how->dev ?: "this network namespace");
	if (how->csv)
		csv = open_recording(how->csv);

	/* While we sleep, these are the ordinary way to stop. */
	sigemptyset(&signals);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGTERM);

	for (long n = 0; !how->count || n < how->count; n++) {
		/* After a pause, such as Ctrl-Z, the missed samples are not made up. */
		if (deadline + how->interval < before.clock)
			deadline = before.clock;
		deadline += how->interval;
		sigprocmask(SIG_BLOCK, &signals, NULL);
		if (!sleep_until(deadline, &signals))
			break;
		sigprocmask(SIG_UNBLOCK, &signals, NULL);

		/* A PPP line that reconnects is a new device of the same name. */
		if (ifindex && !find_link(&before.links, ifindex))
			ifindex = (int)if_nametoindex(how->dev) ?: ifindex;
		now = take_reading(ifindex);
		print_reading(how, &csv, &now, &before);
		free_reading(&before);
		before = now;
	}
	free_reading(&before);
}
