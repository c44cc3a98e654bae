// SPDX-License-Identifier: GPL-2.0
/* Settings and statistics, as text and as JSON. The text of the settings is a
 * command line that gives the same qdisc. JSON numbers are in netlink's units,
 * but for decimals; they go out as text, since tc's own floats keep six digits.
 */
#include <stddef.h>
#include <string.h>

#include "q_ared.h"
#include "tc_api.h"

struct statistic {
	const char *name;
	size_t offset, size;
	const struct quantity *quantity;	/* NULL: a counter */
	bool starts_line;
};

#define STATISTIC(field, kind, first)						\
	{ #field, offsetof(struct tc_ared_xstats, field),			\
	  sizeof(((struct tc_ared_xstats *)0)->field), kind, first }

static const struct statistic statistics[] = {
	STATISTIC(avg_queue, &ared_size, true),
	STATISTIC(cur_max_p, &ared_probability, false),
	STATISTIC(drain_rate, &ared_rate, false),
	STATISTIC(early_marks, NULL, true),
	STATISTIC(forced_marks, NULL, false),
	STATISTIC(spared, NULL, false),
	STATISTIC(early_drops, NULL, true),
	STATISTIC(forced_drops, NULL, false),
	STATISTIC(overflow_drops, NULL, false),
	STATISTIC(active_flows, NULL, true),
	STATISTIC(memory, &ared_size, false),
	{}
};

static void json_number(struct json_writer *json, const struct quantity *q, __u64 value)
{
	if (q && (q->one || q->has_sign))
		jsonw_printf(json, "%s", quantity_format(q, value).s);
	else
		jsonw_printf(json, "%llu", (unsigned long long)value);
}

/* A newer module may have more choices than we have names. */
static struct text choice_name(const struct parameter *p, __u64 value)
{
	struct text text;

	if (value <= p->hi)
		snprintf(text.s, sizeof(text.s), "%s", p->choices[value]);
	else
		snprintf(text.s, sizeof(text.s), "unknown(%u)", (unsigned int)value);
	return text;
}

static void settings_as_json(struct json_writer *json, const struct settings *s)
{
	for_each_parameter(p) {
		__u64 value = s->value[p->attr];

		if (!is_present(s, p->attr))
			continue;
		jsonw_name(json, p->name);
		if (p->quantity)
			json_number(json, p->quantity, value);
		else if (p->choices)
			jsonw_printf(json, "\"%s\"", choice_name(p, value).s);
		else
			jsonw_printf(json, "%s", value ? "true" : "false");
	}

	if (!is_present(s, TCA_ARED_AUTO))
		return;
	jsonw_name(json, "auto");
	jsonw_start_array(json);
	for_each_parameter(p)
		if (is_derived(s, p->attr))
			jsonw_printf(json, "\"%s\"", p->name);
	jsonw_end_array(json);
}

/* Another module may derive a value that the parser would refuse, such as 0 for
 * what it has not measured yet.
 */
static bool can_be_typed_back(const struct settings *s, const struct parameter *p)
{
	return !is_derived(s, p->attr) || in_range(p, s->value[p->attr]);
}

static void settings_as_text(FILE *f, const struct settings *s)
{
	const char *separator = "auto ";

	for_each_parameter(p) {
		__u64 value = s->value[p->attr];

		if (!is_present(s, p->attr) || !can_be_typed_back(s, p))
			continue;
		if (p->opposite && !value)
			fprintf(f, "%s ", p->opposite);
		else if (p->bare)
			fprintf(f, "%s ", choice_name(p, value).s);
		else if (p->quantity)
			fprintf(f, "%s %s ", p->name, quantity_format(p->quantity, value).s);
		else if (p->choices)
			fprintf(f, "%s %s ", p->name, choice_name(p, value).s);
		else
			fprintf(f, "%s ", p->name);
	}

	for_each_parameter(p) {
		if (is_derived(s, p->attr)) {
			fprintf(f, "%s%s", separator, p->name);
			separator = ",";
		}
	}
	if (s->derived)
		fputc(' ', f);
}

void ared_print_settings(FILE *f, const struct settings *s)
{
	struct json_writer *json = get_json_writer();

	if (json)
		settings_as_json(json, s);
	else
		settings_as_text(f, s);
}

static __u64 read_statistic(const struct statistic *stat, const char *xstats)
{
	__u32 narrow;
	__u64 wide;

	if (stat->size == sizeof(wide)) {
		memcpy(&wide, xstats + stat->offset, sizeof(wide));
		return wide;
	}
	memcpy(&narrow, xstats + stat->offset, sizeof(narrow));
	return narrow;
}

/* What an older module does not send is left out, not shown as 0. */
void ared_print_stats(FILE *f, const void *xstats, size_t len)
{
	struct json_writer *json = get_json_writer();
	bool first = true;

	for (const struct statistic *stat = statistics; stat->name; stat++) {
		__u64 value;

		if (stat->offset + stat->size > len)
			continue;
		value = read_statistic(stat, xstats);
		if (json) {
			jsonw_name(json, stat->name);
			json_number(json, stat->quantity, value);
			continue;
		}

		if (first || stat->starts_line)
			fprintf(f, "%s ", first ? "" : _SL_);
		first = false;
		if (stat->quantity)
			fprintf(f, " %s %s", stat->name, quantity_format(stat->quantity, value).s);
		else
			fprintf(f, " %s %llu", stat->name, (unsigned long long)value);
	}
}
