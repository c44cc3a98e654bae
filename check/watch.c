// SPDX-License-Identifier: GPL-2.0
/* --watch: a line for each ared qdisc at every interval. The table shows rates;
 * CSV and JSON hold the counters themselves, so that nothing is lost.
 */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#include <sys/stat.h>

#include "netlink.h"
#include "report.h"
#include "watch.h"

#define ROWS_PER_HEADING	20
#define BAR_WIDTH		10

/* After time, dev, handle and cur_max_p. Columns are only ever appended. */
static const char *const columns[] = {
	"backlog", "avg_queue", "min", "max", "limit", "drain_rate", "bytes", "packets",
	"early_marks", "forced_marks", "early_drops", "forced_drops", "overflow_drops", "spared",
};

static void column_values(const struct qdisc *q, unsigned long long values[COUNT(columns)])
{
	const struct tc_ared_xstats *x = &q->xstats;
	const unsigned long long all[COUNT(columns)] = {
		q->backlog, x->avg_queue, q->min, q->max, q->limit, x->drain_rate, q->bytes,
		q->packets, x->early_marks, x->forced_marks, x->early_drops, x->forced_drops,
		x->overflow_drops, x->spared,
	};

	memcpy(values, all, sizeof(all));
}

static double seconds(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec + now.tv_nsec / 1e9;
}

static double max_p(const struct qdisc *q)
{
	return (double)q->xstats.cur_max_p / TC_ARED_PROB_ONE;
}

/* An earlier recording is added to; any other file is left as it is. */
static FILE *open_csv(const char *path)
{
	const char *heading = "time,dev,handle,cur_max_p";
	FILE *f = strcmp(path, "-") ? fopen(path, "ae") : stdout;
	char first[512] = "";
	struct stat file;
	FILE *old;

	for (size_t i = 0; i < COUNT(columns); i++)
		heading = append(heading, ",", columns[i]);
	if (!f || fstat(fileno(f), &file))
		die("cannot write %s: %s", path, strerror(errno));
	if (f == stdout || !S_ISREG(file.st_mode) || !file.st_size) {
		fprintf(f, "%s\n", heading);
		return f;
	}

	old = fopen(path, "re");
	if (!old || !fgets(first, sizeof(first), old) || strcmp(first, str("%s\n", heading)))
		die("%s exists and is not a recording with these columns; name another file", path);
	/* A recording that was cut off may end within a line. */
	if (!fseek(old, -1, SEEK_END) && fgetc(old) != '\n')
		fputc('\n', f);
	fclose(old);
	return f;
}

static void print_csv_field(FILE *f, const char *text)
{
	if (!strpbrk(text, ",\"")) {
		fputs(text, f);
		return;
	}
	fputc('"', f);
	for (; *text; text++)
		fprintf(f, *text == '"' ? "\"%c" : "%c", *text);
	fputc('"', f);
}

static void print_csv(FILE *f, const struct qdisc *q, double now)
{
	unsigned long long values[COUNT(columns)];

	column_values(q, values);
	fprintf(f, "%.3f,", now);
	print_csv_field(f, q->dev);
	fprintf(f, ",%s,%.9g", q->name, max_p(q));
	for (size_t i = 0; i < COUNT(columns); i++)
		fprintf(f, ",%llu", values[i]);
	fputc('\n', f);
}

static void print_json(const struct qdisc *q, double now)
{
	unsigned long long values[COUNT(columns)];

	column_values(q, values);
	printf("{\"time\":%.3f,\"dev\":", now);
	print_json_string(q->dev);
	printf(",\"handle\":\"%s\",\"cur_max_p\":%.9g", q->name, max_p(q));
	for (size_t i = 0; i < COUNT(columns); i++)
		printf(",\"%s\":%llu", columns[i], values[i]);
	puts("}");
}

static __u64 marks(const struct qdisc *q)
{
	return q->xstats.early_marks + q->xstats.forced_marks;
}

static __u64 drops(const struct qdisc *q)
{
	return q->xstats.early_drops + q->xstats.forced_drops + q->xstats.overflow_drops;
}

/* The same qdisc a sample ago; if it has been made since, one that has counted nothing. */
static const struct qdisc *earlier(const struct qdiscs *before, const struct qdisc *q)
{
	static const struct qdisc fresh;

	for_each_qdisc(old, before)
		if (old->ifindex == q->ifindex && old->handle == q->handle &&
		    old->parent == q->parent && old->bytes <= q->bytes &&
		    marks(old) <= marks(q) && drops(old) <= drops(q))
			return old;
	return &fresh;
}

static void print_row(const struct qdisc *q, const struct qdisc *old, double elapsed)
{
	static unsigned long rows;
	__u64 filled = (__u64)q->backlog * BAR_WIDTH / (q->max ?: 1);
	char bar[BAR_WIDTH + 1] = "", name[sizeof(q->dev) + sizeof(q->name)];

	if (!rows || (rows % ROWS_PER_HEADING == 0 && isatty(STDOUT_FILENO)))
		printf("%-14s %9s %8s %8s %8s %8s %8s %s\n", "qdisc", "Mbit/s", "queue kB",
		       "avg kB", "max_p", "marks/s", "drops/s", "queue/max");
	rows++;

	memset(bar, '#', filled < BAR_WIDTH ? filled : BAR_WIDTH);
	if (q->backlog > q->max)
		bar[BAR_WIDTH - 1] = '>';
	snprintf(name, sizeof(name), "%s %s", q->dev, q->name);
	printf("%-14s %9.2f %8.1f %8.1f %8.3g %8.0f %8.0f %s\n", name,
	       (q->bytes - old->bytes) * 8 / 1e6 / elapsed, q->backlog / 1e3,
	       q->xstats.avg_queue / 1e3, max_p(q), (marks(q) - marks(old)) / elapsed,
	       (drops(q) - drops(old)) / elapsed, bar);
}

static struct qdiscs sample(const struct watch *how)
{
	struct qdiscs list = get_qdiscs(how->ifindex);
	size_t kept = 0;

	for_each_qdisc(q, &list) {
		if (!is_ared(q))
			continue;
		if (!q->has_xstats)
			die("ared on %s sends no statistics that this version can read", q->dev);
		list.all[kept++] = *q;
	}
	list.count = kept;
	return list;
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
	struct qdiscs before = sample(how);
	double last = seconds(CLOCK_MONOTONIC), deadline = last;
	sigset_t signals;
	FILE *csv;

	if (!before.count)
		die("%s has no ared qdisc", how->dev ?: "this network namespace");
	csv = how->csv ? open_csv(how->csv) : NULL;

	/* While we sleep, these are the ordinary way to stop. */
	sigemptyset(&signals);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGTERM);

	for (long n = 0; !how->count || n < how->count; n++) {
		struct qdiscs list;
		double now, time;

		/* After a pause, such as Ctrl-Z, the missed samples are not made up. */
		deadline = (deadline + how->interval < last ? last : deadline) + how->interval;
		sigprocmask(SIG_BLOCK, &signals, NULL);
		if (!sleep_until(deadline, &signals))
			break;
		sigprocmask(SIG_UNBLOCK, &signals, NULL);
		list = sample(how);
		now = seconds(CLOCK_MONOTONIC);
		time = seconds(CLOCK_REALTIME);

		for_each_qdisc(q, &list) {
			if (csv)
				print_csv(csv, q, time);
			if (how->json)
				print_json(q, time);
			else if (csv != stdout)
				print_row(q, earlier(&before, q), now - last);
		}
		if (before.count && !list.count)
			fputs("ared-check: the qdisc has gone; waiting for it\n", stderr);
		if (fflush(NULL))
			die("cannot write: %s", strerror(errno));
		free(before.all);
		before = list;
		last = now;
	}
	free(before.all);
}
