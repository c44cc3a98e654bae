// SPDX-License-Identifier: GPL-2.0
/* The statistics, as text and as JSON. */
#include <ctype.h>

#include "q_ared.h"
#include "stats/stats.h"

static void print_pair(FILE *f, const struct statistic *stat, __u64 value)
{
	fprintf(f, " %s %s", stat->name,
		stat->quantity ? quantity_format(stat->quantity, value).s : stat->word(value));
}

static void print_pairs(FILE *f, const struct stats *s, enum stat_group group, unsigned int class)
{
	for_each_statistic(stat)
		if (stat->group == group)
			print_pair(f, stat, stat_value(stat, s, class));
}

static bool has_line(const struct stats *s)
{
	return s->xstats.line_basis != TC_ARED_BASIS_NONE;
}

static bool has_exempt(const struct stats *s)
{
	return s->xstats.exempt_prefixes || s->xstats.exempt_packets;
}

static void as_text(const struct output *out, const struct stats *s)
{
	const char *newline = "";

	for_each_statistic(stat) {
		if (stat->group != STAT_QDISC)
			continue;
		if (stat->starts_line)
			fprintf(out->f, "%s ", newline);
		print_pair(out->f, stat, stat_value(stat, s, 0));
		newline = out->newline;
	}
	if (has_line(s)) {
		fprintf(out->f, "%s  line", newline);
		print_pairs(out->f, s, STAT_LINE, 0);
	}
	if (has_exempt(s)) {
		fprintf(out->f, "%s  exempt", newline);
		print_pairs(out->f, s, STAT_EXEMPT, 0);
	}
	if (s->xstats.rwnd.table_size) {
		fprintf(out->f, "%s  windows", newline);
		print_pairs(out->f, s, STAT_RWND, 0);
	}
	if (s->xstats.shared_writes) {
		fprintf(out->f, "%s ", newline);
		print_pairs(out->f, s, STAT_SHARING, 0);
	}
	for (unsigned int i = 0; i < s->xstats.class_count; i++) {
		struct text name = class_name(s, i);

		fprintf(out->f, "%s  class %u", newline, i + 1);
		if (!isdigit(*name.s))
			fprintf(out->f, " %s", name.s);
		print_pairs(out->f, s, STAT_CLASS, i);
	}
}

static void add_members(struct output *out, const struct stats *s, enum stat_group group,
			unsigned int class)
{
	for_each_statistic(stat) {
		__u64 value;

		if (stat->group != group)
			continue;
		value = stat_value(stat, s, class);
		if (stat->quantity)
			json_member(out, stat->name, "%s", quantity_json(stat->quantity, value).s);
		else
			json_member(out, stat->name, "\"%s\"", stat->word(value));
	}
}

static void add_object(struct output *out, const char *name, const struct stats *s,
		       enum stat_group group)
{
	json_open(out, name, '{');
	add_members(out, s, group, 0);
	json_close(out, '}');
}

static void as_json(struct output *out, const struct stats *s)
{
	add_members(out, s, STAT_QDISC, 0);
	if (has_line(s))
		add_object(out, "line", s, STAT_LINE);
	if (has_exempt(s))
		add_object(out, "exempt", s, STAT_EXEMPT);
	if (s->xstats.rwnd.table_size)
		add_object(out, "windows", s, STAT_RWND);
	if (s->xstats.shared_writes)
		add_members(out, s, STAT_SHARING, 0);

	json_open(out, "classes", '[');
	for (unsigned int i = 0; i < s->xstats.class_count; i++) {
		json_open(out, NULL, '{');
		json_member(out, "name", "\"%s\"", class_name(s, i).s);
		add_members(out, s, STAT_CLASS, i);
		json_close(out, '}');
	}
	json_close(out, ']');
}

void ared_print_stats(FILE *f, const void *xstats, size_t len)
{
	struct output out = output_begin(f, true);
	struct stats s = {};

	if (!stats_read(&s, xstats, len))
		fputs("ared: " OLD_MODULE_TEXT "\n", stderr);
	else if (out.json)
		as_json(&out, &s);
	else
		as_text(&out, &s);
}
