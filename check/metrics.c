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
	size_t offset, size;	/* in struct qdisc, or in a class's statistics */
	bool by_class, by_basis;
	unsigned int one;	/* the value that is shown as 1; 0: a count */
};

#define FIELD(field) \
	.offset = offsetof(struct qdisc, field), .size = sizeof(((struct qdisc *)0)->field)

#define CLASS_FIELD(field)								\
	.offset = offsetof(struct tc_ared_class_stats, field), .by_class = true,	\
	.size = sizeof(((struct tc_ared_class_stats *)0)->field)
#define CLASS_TIME(field)	CLASS_FIELD(field), .one = 1000000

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
	  .one = TC_ARED_PROB_ONE },
	{ "rate_bytes_per_second", "The shaper's rate; 0 if it is off.", FIELD(rate) },
	{ "drain_rate_bytes_per_second", "The measured rate of the link; 0 until a queue forms.",
	  FIELD(xstats.drain_rate) },
	{ "active_flows", "The flows that share the link.", FIELD(xstats.active_flows) },
	{ "memory_bytes", "The size of the tables of flows and hosts.", FIELD(xstats.memory) },
	{ "memory_used_bytes", "The memory that queued packets take.", FIELD(xstats.memory_used) },
	{ "ack_drops_total", "ACKs dropped by the ACK filter.", FIELD(xstats.ack_drops) },
	{ "l4s_marks_total", "Early marks at the step for ECT(1).", FIELD(xstats.l4s_marks) },
	{ "line_queue_seconds", "The queue in the line, where its rate is followed.",
	  FIELD(xstats.line_queue), .one = 1000000 },
	{ "line_flows", "The flows on which that was measured.", FIELD(xstats.line_flows) },
	{ "line_basis", "1, with what the line's rate rests on.", FIELD(xstats.line_basis),
	  .by_basis = true },
	{ "class_sent_bytes_total", "Bytes sent, by class.", CLASS_FIELD(bytes) },
	{ "class_sent_packets_total", "Packets sent, by class.", CLASS_FIELD(packets) },
	{ "class_marks_total", "Packets marked with ECN, by class.", CLASS_FIELD(marks) },
	{ "class_drops_total", "Packets dropped, by class.", CLASS_FIELD(drops) },
	{ "class_backlog_bytes", "Bytes in the queue, by class.", CLASS_FIELD(backlog) },
	{ "class_wait_seconds_total", "The waits of all packets sent.", CLASS_TIME(total_wait) },
	{ "class_mean_wait_seconds", "The mean wait of late.", CLASS_TIME(mean_wait) },
	{ "class_peak_wait_seconds", "The longest wait of late.", CLASS_TIME(peak_wait) },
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

/* class is NULL in a series of the whole qdisc. */
static void print_sample(const struct series *series, const struct qdisc *q,
			 const struct tc_ared_class_stats *class)
{
	static const char *const bases[] = TC_ARED_BASIS_NAMES;
	const void *field = (class ? (const char *)class : (const char *)q) + series->offset;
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
	if (class)
		printf("\",class=\"%s", class_name(q, class));
	if (series->by_basis)
		printf("\",basis=\"%s\"} 1\n", value < COUNT(bases) ? bases[value] : "other");
	else if (series->one)
		printf("\"} %.15g\n", (double)value / series->one);
	else
		printf("\"} %llu\n", (unsigned long long)value);
}

static void print_heading(const char *name, const char *help)
{
	printf("# HELP ared_%s %s\n# TYPE ared_%s %s\n", name, help, name,
	       strstr(name, "_total") ? "counter" : "gauge");
}

static void print_samples(const struct series *series, const struct qdisc *q)
{
	if (!series->by_class) {
		print_sample(series, q, NULL);
		return;
	}
	for_each_class(class, q)
		print_sample(series, q, class);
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
			print_samples(&all_series[i], q);
	}
}
