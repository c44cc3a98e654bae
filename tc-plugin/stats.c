// SPDX-License-Identifier: GPL-2.0
/* The statistics, as text and as JSON. */
#include <stddef.h>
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
	{}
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
}
