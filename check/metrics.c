// SPDX-License-Identifier: GPL-2.0
/* --metrics: every ared qdisc, and subtcp's counters, in Prometheus's text format. */
#include <string.h>
#include <linux/pkt_sched.h>

#include "metrics.h"
#include "qdiscs.h"
#include "subtcp_stats.h"
#include "text.h"

static void print_labels(const struct qdisc *q)
{
	struct name device = name_as_text(q->link->line->name);

	fputs("device=\"", stdout);
	for (const char *c = device.s; *c; c++)
		printf(*c == '"' || *c == '\\' ? "\\%c" : "%c", *c);
	if (direction_of(q->link))
		printf("\",direction=\"%s", direction_of(q->link));
	printf("\",handle=\"%x:\",parent=\"", q->handle >> 16);
	if (q->parent == TC_H_ROOT)
		fputs("root\"", stdout);
	else
		printf("%x:%x\"", q->parent >> 16, TC_H_MIN(q->parent));
}

static void print_sample(const struct statistic *stat, const struct qdisc *q, unsigned int class)
{
	__u64 value = stat_value(stat, &q->stats, class);

	printf("ared_%s{", stat->metric);
	print_labels(q);
	if (stat->cause)
		printf(",cause=\"%s\"", stat->cause);
	if (stat->group == STAT_CLASS)
		printf(",class=\"%s\"", class_name(&q->stats, class).s);

	if (!stat->quantity)
		printf(",%s=\"%s\"} 1\n", stat->name, stat->word(value));
	else if (stat->quantity == &ared_time)
		printf("} %.15g\n", value / 1e6);
	else
		printf("} %s\n", quantity_json(stat->quantity, value).s);
}

static void print_samples(const struct statistic *stat, const struct qdisc *q)
{
	unsigned int count = stat->group == STAT_CLASS ? q->stats.xstats.class_count : 1;

	for (unsigned int class = 0; class < count; class++)
		print_sample(stat, q, class);
}

static void print_heading(const char *name, const char *help)
{
	printf("# HELP ared_%s %s\n# TYPE ared_%s %s\n", name, help, name,
	       strstr(name, "_total") ? "counter" : "gauge");
}

static void print_count(const char *name, const char *help, unsigned long count)
{
	print_heading(name, help);
	printf("ared_%s %lu\n", name, count);
}

static void print_subtcp(const struct subtcp_stats *s)
{
	print_count("subtcp_yielding_connections", "Connections that yield.", s->yielding);
	print_count("subtcp_trials_begun_total", "Trials of yielding.", s->begun);
	print_count("subtcp_trials_held_total", "Trials that lasted.", s->held);
	print_count("subtcp_trials_failed_total", "Trials that fell behind CUBIC.", s->failed);
	print_heading("subtcp_group_connections", "Busy connections in the largest groups.");
	for (const struct subtcp_group *g = s->groups; g < s->groups + s->group_count; g++)
		printf("ared_subtcp_group_connections{address=\"%s\",state=\"%s\"} %u\n",
		       g->address, g->state, g->connections);
}

void print_metrics(int ifindex)
{
	struct links links = get_links();
	struct qdiscs list = get_areds(&links, ifindex);
	struct subtcp_stats subtcp;

	print_count("qdiscs", "The number of ared qdiscs.", list.count);
	for_each_statistic(stat) {
		if (!stat->metric || !list.count)
			continue;
		if (stat->help)
			print_heading(stat->metric, stat->help);
		for_each_qdisc(q, &list)
			print_samples(stat, q);
	}
	/* They are of no device, and would be served twice by a collector for each. */
	if (!ifindex && get_subtcp_stats(&subtcp))
		print_subtcp(&subtcp);
}
