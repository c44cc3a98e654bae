// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "hosts.h"
#include "json.h"
#include "sample.h"
#include "util.h"

/* The columns that the table of statistics leaves free. */
enum { TIME = 1, DEV, HANDLE, LINE = 28, DIRECTION };

static const char *const labels[] = {
	[TIME] = "time", [DEV] = "dev", [HANDLE] = "handle", [LINE] = "line",
	[DIRECTION] = "direction",
};

static const struct statistic *statistic_in(unsigned int column)
{
	for_each_statistic(stat)
		if (stat->column == column)
			return stat;
	return NULL;
}

const char *column_name(unsigned int column)
{
	const struct statistic *stat = statistic_in(column);

	return stat ? stat->name : column < COUNT(labels) ? labels[column] : NULL;
}

struct cell cell_of(const struct qdisc *q, double time, unsigned int column)
{
	const struct statistic *stat = statistic_in(column);
	struct cell cell = { .is_number = stat || column == TIME };
	const size_t size = sizeof(cell.value.s);
	char *text = cell.value.s;

	if (stat)
		snprintf(text, size, "%s",
			 quantity_json(stat->quantity, stat_value(stat, &q->stats, 0)).s);
	else if (column == TIME)
		snprintf(text, size, "%.3f", time);
	else if (column == HANDLE)
		snprintf(text, size, "%s", qdisc_name(q).s);
	else if (column == DIRECTION)
		snprintf(text, size, "%s", direction_of(q->link) ?: "");
	else
		cell.value = name_as_text(column == DEV ? q->link->name : q->link->line->name);
	return cell;
}

static void add_classes(struct json_object *array, const struct stats *stats)
{
	for (unsigned int i = 0; i < stats->xstats.class_count; i++) {
		struct json_object *class = add_element(array);

		add_string(class, "name", class_name(stats, i).s);
		add_number(class, "mean_wait", stats->xstats.classes[i].mean_wait);
		add_number(class, "peak_wait", stats->xstats.classes[i].peak_wait);
	}
}

static void add_hosts(struct json_object *array, const struct qdisc *q)
{
	struct hosts hosts = get_hosts(q);

	for (const struct host *host = hosts.all; host < hosts.all + hosts.count; host++) {
		struct json_object *entry = add_element(array);

		add_string(entry, "host", *host->address ? host->address : NULL);
		add_number(entry, "rate", host->rate);
		add_number(entry, "bytes", host->bytes);
		add_number(entry, "backlog", host->backlog);
	}
}

void print_sample_as_json(const struct qdisc *q, double time)
{
	struct json_object *sample = json_object_new_object();
	const char *name;

	for (unsigned int column = 1; (name = column_name(column)); column++) {
		struct cell cell = cell_of(q, time, column);
		const char *text = cell.value.s;

		/* With the very digits of the CSV. */
		if (cell.is_number)
			json_object_object_add(sample, name,
					       json_object_new_double_s(atof(text), text));
		else
			add_string(sample, name, *text ? text : NULL);
	}
	add_classes(add_array(sample, "classes"), &q->stats);
	add_hosts(add_array(sample, "hosts"), q);
	print_json(sample);
}
