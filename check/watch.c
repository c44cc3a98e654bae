// SPDX-License-Identifier: GPL-2.0
/* --watch: a line for each ared qdisc at every interval. The table shows rates;
 * CSV and JSON hold the counters themselves, so that nothing is lost.
 */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <sys/stat.h>

#include "hosts.h"
#include "report.h"
#include "watch.h"

#define ROWS_PER_HEADING	20
#define BAR_WIDTH		10
#define HOSTS_IN_TABLE		3
#define FEWEST_COLUMNS		14	/* that any version has recorded */

/* After time, dev, handle and cur_max_p. Columns are only ever appended. */
static const char *const columns[] = {
	"backlog", "avg_queue", "min", "max", "limit", "drain_rate", "bytes", "packets",
	"early_marks", "forced_marks", "early_drops", "forced_drops", "overflow_drops", "spared",
	"active_flows", "memory", "rate", "ack_drops", "l4s_marks", "memory_used", "total_wait",
	"mean_wait", "peak_wait",
};

/* Of all classes together, in microseconds. */
struct wait {
	unsigned long long packets, total, peak;
};

static struct wait wait_of(const struct qdisc *q)
{
	struct wait wait = {};

	for_each_class(class, q) {
		wait.packets += class->packets;
		wait.total += class->total_wait;
		if (class->peak_wait > wait.peak)
			wait.peak = class->peak_wait;
	}
	return wait;
}

/* Of the packets sent since old. */
static unsigned long long mean_wait(const struct qdisc *q, const struct qdisc *old)
{
	struct wait now = wait_of(q), then = wait_of(old);

	/* A change of diffserv starts the counters again. */
	if (now.packets < then.packets || now.total < then.total)
		then = (struct wait){};
	if (now.packets == then.packets)
		return 0;
	return (now.total - then.total) / (now.packets - then.packets);
}

static void column_values(const struct qdisc *q, const struct qdisc *old,
			  unsigned long long values[COUNT(columns)])
{
	const struct tc_ared_xstats *x = &q->xstats;
	const unsigned long long all[COUNT(columns)] = {
		q->backlog, x->avg_queue, q->min, q->max, q->limit, x->drain_rate, q->bytes,
		q->packets, x->early_marks, x->forced_marks, x->early_drops, x->forced_drops,
		x->overflow_drops, x->spared, x->active_flows, x->memory, q->rate, x->ack_drops,
		x->l4s_marks, x->memory_used, wait_of(q).total, mean_wait(q, old), wait_of(q).peak,
	};

	memcpy(values, all, sizeof(all));
}

struct recording {
	FILE *f;
	size_t columns;
};

static const char *heading(size_t count)
{
	const char *text = "time,dev,handle,cur_max_p";

	for (size_t i = 0; i < count; i++)
		text = append(text, ",", columns[i]);
	return str("%s\n", text);
}

/* Those of an earlier recording, which an earlier version may have begun; else 0. */
static size_t recorded_columns(FILE *f)
{
	char first[512];

	if (!f || !fgets(first, sizeof(first), f))
		return 0;
	for (size_t count = FEWEST_COLUMNS; count <= COUNT(columns); count++)
		if (!strcmp(first, heading(count)))
			return count;
	return 0;
}

/* An earlier recording is added to, in its own columns; any other file is left as it is. */
static struct recording open_csv(const char *path)
{
	struct recording csv = { strcmp(path, "-") ? fopen(path, "ae") : stdout, COUNT(columns) };
	struct stat file;
	FILE *old;

	if (!csv.f || fstat(fileno(csv.f), &file))
		die("cannot write %s: %s", path, strerror(errno));
	if (csv.f == stdout || !S_ISREG(file.st_mode) || !file.st_size) {
		fputs(heading(csv.columns), csv.f);
		return csv;
	}

	old = fopen(path, "re");
	csv.columns = recorded_columns(old);
	if (!csv.columns)
		die("%s exists and is not a recording with these columns; name another file", path);
	/* A recording that was cut off may end within a line. */
	if (!fseek(old, -1, SEEK_END) && fgetc(old) != '\n')
		fputc('\n', csv.f);
	fclose(old);
	return csv;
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

static void print_csv(const struct recording *csv, const struct qdisc *q, const struct qdisc *old,
		      double now)
{
	unsigned long long values[COUNT(columns)];
	FILE *f = csv->f;

	column_values(q, old, values);
	fprintf(f, "%.3f,", now);
	print_csv_field(f, q->dev);
	fprintf(f, ",%s,%.9g", q->name, cur_max_p(q));
	for (size_t i = 0; i < csv->columns; i++)
		fprintf(f, ",%llu", values[i]);
	fputc('\n', f);
}

static void print_json_classes(const struct qdisc *q)
{
	fputs(",\"classes\":[", stdout);
	for_each_class(class, q)
		printf("%s{\"name\":\"%s\",\"mean_wait\":%u,\"peak_wait\":%u}",
		       class == q->xstats.classes ? "" : ",", class_name(q, class),
		       class->mean_wait, class->peak_wait);
	putchar(']');
}

static void print_json_hosts(const struct qdisc *q)
{
	struct hosts hosts = get_hosts(q);

	fputs(",\"hosts\":[", stdout);
	for (size_t i = 0; i < hosts.count; i++) {
		const struct host *host = &hosts.all[i];

		printf("%s{\"host\":", i ? "," : "");
		if (*host->address)
			print_json_string(host->address);
		else
			fputs("null", stdout);
		printf(",\"rate\":%llu,\"bytes\":%llu,\"backlog\":%llu}", host->rate, host->bytes,
		       host->backlog);
	}
	putchar(']');
}

static void print_json(const struct qdisc *q, const struct qdisc *old, double now)
{
	unsigned long long values[COUNT(columns)];

	column_values(q, old, values);
	printf("{\"time\":%.3f,\"dev\":", now);
	print_json_string(q->dev);
	printf(",\"handle\":\"%s\",\"cur_max_p\":%.9g", q->name, cur_max_p(q));
	for (size_t i = 0; i < COUNT(columns); i++)
		printf(",\"%s\":%llu", columns[i], values[i]);
	print_json_classes(q);
	print_json_hosts(q);
	puts("}");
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

static void print_row(const struct qdisc *q, const struct qdisc *old, double elapsed)
{
	static unsigned long rows;
	__u64 filled = (__u64)q->backlog * BAR_WIDTH / (q->max ?: 1);
	char bar[BAR_WIDTH + 1] = "", name[sizeof(q->dev) + sizeof(q->name)];
	char flows[12] = "-", mean[24] = "-", peak[24] = "-";

	if (!rows || (rows % ROWS_PER_HEADING == 0 && isatty(STDOUT_FILENO)))
		printf("%-14s %8s %8s %7s %8s %7s %7s %5s %7s %7s %s\n", "qdisc", "Mbit/s",
		       "queue kB", "avg kB", "max_p", "marks/s", "drops/s", "flows", "wait ms",
		       "peak ms", "queue/max");
	rows++;

	memset(bar, '#', filled < BAR_WIDTH ? filled : BAR_WIDTH);
	if (q->backlog > q->max)
		bar[BAR_WIDTH - 1] = '>';
	if (q->flows)
		snprintf(flows, sizeof(flows), "%u", q->xstats.active_flows);
	if (q->xstats.class_count) {
		snprintf(mean, sizeof(mean), "%.1f", mean_wait(q, old) / 1e3);
		snprintf(peak, sizeof(peak), "%.1f", wait_of(q).peak / 1e3);
	}
	snprintf(name, sizeof(name), "%s %s", q->dev, q->name);
	printf("%-14s %8.2f %8.1f %7.1f %8.3g %7.0f %7.0f %5s %7s %7s %s", name,
	       (q->bytes - old->bytes) * 8 / 1e6 / elapsed, q->backlog / 1e3,
	       q->xstats.avg_queue / 1e3, cur_max_p(q), (marks(q) - marks(old)) / elapsed,
	       (drops(q) - drops(old)) / elapsed, flows, mean, peak, bar);
	print_busiest(q);
	putchar('\n');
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
	struct qdiscs before = get_areds(how->ifindex);
	double last = seconds(CLOCK_MONOTONIC), deadline = last;
	struct recording csv = {};
	sigset_t signals;

	if (!before.count)
		die("%s has no ared qdisc", how->dev ?: "this network namespace");
	if (how->csv)
		csv = open_csv(how->csv);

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
		list = get_areds(how->ifindex);
		now = seconds(CLOCK_MONOTONIC);
		time = seconds(CLOCK_REALTIME);

		for_each_qdisc(q, &list) {
			const struct qdisc *old = earlier(&before, q);

			if (csv.f)
				print_csv(&csv, q, old, time);
			if (how->json)
				print_json(q, old, time);
			else if (csv.f != stdout)
				print_row(q, old, now - last);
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
