// SPDX-License-Identifier: GPL-2.0
/* The statistics, as text and as JSON. */
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "q_ared.h"

struct field {
	size_t offset, size;	/* in struct tc_ared_xstats; a size of 0 reads as 0 */
};

struct statistic {
	const char *name;
	struct field terms[2];			/* it is their sum */
	const struct quantity *quantity;	/* NULL: a plain number */
	bool starts_line;
};

#define FIELD(name) \
	{ offsetof(struct tc_ared_xstats, name), sizeof(((struct tc_ared_xstats *)0)->name) }
#define STATISTIC(name, kind, first)	{ #name, { FIELD(name) }, kind, first }
#define SYNONYM(name, first, ...)	{ #name, { __VA_ARGS__ }, NULL, first }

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

	/* red's names. It never counts anything under "other". */
	SYNONYM(marked, true, FIELD(early_marks), FIELD(forced_marks)),
	SYNONYM(early, false, FIELD(early_drops), FIELD(forced_drops)),
	SYNONYM(pdrop, false, FIELD(overflow_drops)),
	SYNONYM(other, false, { offsetof(struct tc_ared_xstats, spared), 0 }),

	/* codel's, which flent finds only in this order. */
	STATISTIC(maxpacket, NULL, true),
	SYNONYM(ecn_mark, false, FIELD(early_marks), FIELD(forced_marks)),
	SYNONYM(drop_overlimit, false, FIELD(overflow_drops)),

	STATISTIC(ack_drops, NULL, true),
	STATISTIC(l4s_marks, NULL, false),
	STATISTIC(memory_used, &ared_size, false),
	{}
};

/* Of the first class. */
#define OF_CLASS(name, kind)	{ #name, { FIELD(classes[0].name) }, kind, false }

static const struct statistic class_statistics[] = {
	OF_CLASS(packets, &ared_count),
	OF_CLASS(bytes, &ared_count),
	OF_CLASS(total_wait, &ared_time),
	OF_CLASS(marks, &ared_count),
	OF_CLASS(drops, &ared_count),
	OF_CLASS(backlog, &ared_size),
	OF_CLASS(mean_wait, &ared_time),
	OF_CLASS(peak_wait, &ared_time),
	{}
};

static const char *const class_names[] = {
	[TC_ARED_CLASS_BULK]		= "bulk",
	[TC_ARED_CLASS_BEST_EFFORT]	= "best_effort",
	[TC_ARED_CLASS_VIDEO]		= "video",
	[TC_ARED_CLASS_VOICE]		= "voice",
};

/* False if the module is too old to send the field. */
static bool add_field(__u64 *sum, const struct field *field, const char *xstats, size_t len)
{
	__u32 narrow = 0;
	__u64 wide = 0;

	if (field->offset + field->size > len)
		return false;
	memcpy(field->size == sizeof(wide) ? (void *)&wide : &narrow, xstats + field->offset,
	       field->size);
	*sum += wide + narrow;
	return true;
}

/* A field of the first class, taken from another that is known to be there. */
static __u64 class_field(const struct field *field, const char *xstats, size_t index)
{
	__u64 value = 0;

	add_field(&value, field, xstats + index * sizeof(struct tc_ared_class_stats), SIZE_MAX);
	return value;
}

static size_t count_classes(const char *xstats, size_t len)
{
	const size_t start = offsetof(struct tc_ared_xstats, classes);
	const struct field field = FIELD(class_count);
	__u64 count = 0, sent;

	if (!add_field(&count, &field, xstats, len))
		return 0;
	sent = (len - start) / sizeof(struct tc_ared_class_stats);
	count = count < sent ? count : sent;
	return count < TC_ARED_CLASSES_MAX ? count : TC_ARED_CLASSES_MAX;
}

/* NULL for a class that has only a number. */
static const char *class_name(const char *xstats, size_t index)
{
	const struct field field = FIELD(classes[0].name);
	__u64 name = class_field(&field, xstats, index);

	return name < sizeof(class_names) / sizeof(*class_names) ? class_names[name] : NULL;
}

static void classes_as_text(const struct output *out, const char *xstats, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		const char *name = class_name(xstats, i);

		fprintf(out->f, "%s  class %zu%s%s", out->newline, i + 1, name ? " " : "",
			name ?: "");
		for (const struct statistic *stat = class_statistics; stat->name; stat++) {
			__u64 value = class_field(stat->terms, xstats, i);

			fprintf(out->f, " %s %s", stat->name,
				quantity_format(stat->quantity, value).s);
		}
	}
}

static void classes_as_json(struct output *out, const char *xstats, size_t count)
{
	char list[JSON_VALUE_SIZE] = "";
	FILE *f = fmemopen(list, sizeof(list), "w");

	if (!f)
		return;
	for (size_t i = 0; i < count; i++) {
		const char *name = class_name(xstats, i);

		fprintf(f, "%s{\"name\":\"%s\"", i ? "," : "",
			name ?: quantity_format(&ared_count, i + 1).s);
		for (const struct statistic *stat = class_statistics; stat->name; stat++)
			fprintf(f, ",\"%s\":%llu", stat->name,
				(unsigned long long)class_field(stat->terms, xstats, i));
		fputc('}', f);
	}
	fclose(f);
	json_member(out, "classes", "[%s]", list);
}

/* Only where something follows the line's rate, or has done. */
static void print_line(struct output *out, const char *xstats, size_t len)
{
	static const char *const names[] = TC_ARED_BASIS_NAMES;
	struct tc_ared_xstats x;
	const char *basis;

	if (len < offsetof(struct tc_ared_xstats, unused2))
		return;
	memcpy(&x, xstats, offsetof(struct tc_ared_xstats, unused2));
	if (x.line_basis == TC_ARED_BASIS_NONE)
		return;
	basis = x.line_basis < __TC_ARED_BASIS_MAX ? names[x.line_basis] : "other";
	if (out->json)
		json_member(out, "line",
			    "{\"rate\":%llu,\"queue\":%u,\"basis\":\"%s\",\"flows\":%u}",
			    (unsigned long long)x.line_rate, x.line_queue, basis, x.line_flows);
	else
		fprintf(out->f, "%s  line rate %s queue %s basis %s flows %u", out->newline,
			quantity_format(&ared_rate, x.line_rate).s,
			quantity_format(&ared_time, x.line_queue).s, basis, x.line_flows);
}

/* Only where the rate is shared, or has been. */
static void print_sharing(struct output *out, const char *xstats, size_t len)
{
	const struct field field = FIELD(shared_writes);
	__u64 writes = 0;

	if (!add_field(&writes, &field, xstats, len) || !writes)
		return;
	if (out->json)
		json_member(out, "shared_writes", "%llu", (unsigned long long)writes);
	else
		fprintf(out->f, "%s  shared_writes %llu", out->newline, (unsigned long long)writes);
}

/* What an older module does not send is left out, not shown as 0. */
void ared_print_stats(FILE *f, const void *xstats, size_t len)
{
	struct output out = output_begin(f, true);
	bool first = true;

	for (const struct statistic *stat = statistics; stat->name; stat++) {
		const struct quantity *q = stat->quantity ?: &ared_count;
		__u64 value = 0;

		if (!add_field(&value, &stat->terms[0], xstats, len) ||
		    !add_field(&value, &stat->terms[1], xstats, len))
			continue;
		if (out.json) {
			json_member(&out, stat->name, "%s", quantity_json(q, value).s);
			continue;
		}

		if (first || stat->starts_line)
			fprintf(f, "%s ", first ? "" : out.newline);
		first = false;
		fprintf(f, " %s %s", stat->name, quantity_format(q, value).s);
	}

	print_line(&out, xstats, len);
	print_sharing(&out, xstats, len);
	if (!out.json)
		classes_as_text(&out, xstats, count_classes(xstats, len));
	else if (len >= offsetof(struct tc_ared_xstats, classes))
		classes_as_json(&out, xstats, count_classes(xstats, len));
}
