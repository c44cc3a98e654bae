// SPDX-License-Identifier: GPL-2.0
/* --metrics: every ared qdisc in Prometheus's text format. */
#include <stdio.h>
#include <string.h>
#include <linux/pkt_sched.h>

#include "metrics.h"
#include "qdiscs.h"
#include "util.h"

struct series {
	const char *name;
	const char *help;	/* NULL: one more of the metric before */
	const char *cause;
	size_t offset, size;	/* in struct qdisc */
	bool is_probability;
};

#define FIELD(field) \
	.offset = offsetof(struct qdisc, field), .size = sizeof(((struct qdisc *)0)->field)

/* Names are only ever added. */
static const struct series all_series[] = {
	{ "sent_bytes_total", "Bytes sent.", FIELD(bytes) },
	{ "sent_packets_total", "Packets sent.", FIELD(packets) },
	{ "marks_total", "Packets marked with ECN.", "early", FIELD(xstats.early_marks) },
	{ "marks_total", NULL, "forced", FIELD(xstats.forced_marks) },
	{ "drops_total", "Packets dropped.", "early", FIELD(xstats.early_drops) },
	{ "drops_total", NULL, "forced", FIELD(xstats.forced_drops) },
	{ "drops_total", NULL, "overflow", FIELD(xstats.overflow_drops) },
	{ "spared_total", "Packets picked, not markable, and let through.", FIELD(xstats.spared) },
	{ "backlog_bytes", "Bytes in the queue.", FIELD(backlog) },
	{ "backlog_packets", "Packets in the queue.", FIELD(qlen) },
	{ "avg_queue_bytes", "The average of the queue.", FIELD(xstats.avg_queue) },
	{ "min_bytes", "The lower threshold.", FIELD(min) },
	{ "max_bytes", "The upper threshold.", FIELD(max) },
	{ "limit_bytes", "The most that the queue holds.", FIELD(limit) },
	{ "max_p_ratio", "The chance of a pick at the upper threshold.", FIELD(xstats.cur_max_p),
	  .is_probability = true },
	{ "rate_bytes_per_second", "The shaper's rate; 0 if it is off.", FIELD(rate) },
	{ "drain_rate_bytes_per_second", "The measured rate of the link; 0 until a queue forms.",
	  FIELD(xstats.drain_rate) },
	{ "active_flows", "The flows that share the link.", FIELD(xstats.active_flows) },
	{ "memory_bytes", "The size of the flow table.", FIELD(xstats.memory) },
};

/* One byte that is not UTF-8 would make the exporter drop the whole file. No name
 * holds a colon, so this stand-in cannot make two devices one.
 */
static void print_device(const char *name)
{
	int len;

	for (const char *s = name; *s; s += len ?: 1) {
		len = utf8_length(s);
		if (!len || (unsigned char)*s < ' ')
			printf(":%02x", (unsigned char)*s);
		else
			printf("%s%.*s", *s == '"' || *s == '\\' ? "\\" : "", len, s);
	}
}

static void print_sample(const struct series *series, const struct qdisc *q)
{
	const void *field = (const char *)q + series->offset;
	__u64 value = series->size == sizeof(__u64) ? *(const __u64 *)field : *(const __u32 *)field;

	printf("ared_%s{device=\"", series->name);
	print_device(q->dev);
	printf("\",handle=\"%x:\",parent=\"", q->handle >> 16);
	if (q->parent == TC_H_ROOT)
		fputs("root", stdout);
	else
		printf("%x:%x", q->parent >> 16, TC_H_MIN(q->parent));
	if (series->cause)
		printf("\",cause=\"%s", series->cause);
	if (series->is_probability)
		printf("\"} %.9g\n", (double)value / TC_ARED_PROB_ONE);
	else
		printf("\"} %llu\n", (unsigned long long)value);
}

static void print_heading(const char *name, const char *help)
{
	printf("# HELP ared_%s %s\n# TYPE ared_%s %s\n", name, help, name,
	       strstr(name, "_total") ? "counter" : "gauge");
}

void print_metrics(int ifindex)
{
	struct qdiscs list = get_areds(ifindex);

	print_heading("qdiscs", "The number of ared qdiscs.");
	printf("ared_qdiscs %zu\n", list.count);
	for (size_t i = 0; list.count && i < COUNT(all_series); i++) {
		if (all_series[i].help)
			print_heading(all_series[i].name, all_series[i].help);
		for_each_qdisc(q, &list)
			print_sample(&all_series[i], q);
	}
}
