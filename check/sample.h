/* SPDX-License-Identifier: GPL-2.0 */
/* One qdisc at one moment, as the columns that CSV and JSON share. They hold the counters
 * themselves, so that nothing is lost.
 */
#ifndef CHECK_SAMPLE_H
#define CHECK_SAMPLE_H

#include "qdiscs.h"
#include "text.h"

struct cell {
	struct name value;	/* empty: there is none */
	bool is_number;
};

/* Columns count from 1. NULL after the last. */
const char *column_name(unsigned int column);

/* time is in seconds since 1970. */
struct cell cell_of(const struct qdisc *q, double time, unsigned int column);

void print_sample_as_json(const struct qdisc *q, double time);

#endif
