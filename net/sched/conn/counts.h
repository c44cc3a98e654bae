/* SPDX-License-Identifier: GPL-2.0 */
/* The connections that have sent in the last few periods, by what is done with them. Each moves
 * itself to the present period as it sends, so nothing has to search the table.
 */
#ifndef _ARED_CONN_COUNTS_H
#define _ARED_CONN_COUNTS_H

#include "../aqm/math.h"

#define ARED_COUNTS_PERIODS	3

enum ared_conn_kind {
	ARED_CONN_ENDED,
	ARED_CONN_OPENING,
	ARED_CONN_CLEAR,
	ARED_CONN_PENDING,
	ARED_CONN_STEERED,
	/* As the states in which tracking has given up. */
	ARED_CONN_UNSEEN,
	ARED_CONN_UNSCALED,
	ARED_CONN_SEALED,
	ARED_CONN_IGNORING,
	ARED_CONN_KINDS
};

/* Where a connection is counted. */
struct ared_counted {
	u32 period;
	u8 kind;
};

struct ared_counts {
	struct ared_period_counts {
		u32 period;
		u32 of[ARED_CONN_KINDS];
	} periods[ARED_COUNTS_PERIODS];
};

static inline void ared_counts_move(struct ared_counts *c, struct ared_counted *counted,
				    enum ared_conn_kind kind, u32 period)
{
	struct ared_period_counts *from = &c->periods[counted->period % ARED_COUNTS_PERIODS];
	struct ared_period_counts *to = &c->periods[period % ARED_COUNTS_PERIODS];

	if (from->period == counted->period && from->of[counted->kind])
		from->of[counted->kind]--;
	if (to->period != period)
		*to = (struct ared_period_counts){ .period = period };
	to->of[kind]++;
	*counted = (struct ared_counted){ period, kind };
}

/* Of the kinds from @first to @last. */
static inline u32 ared_counts_sum(const struct ared_counts *c, enum ared_conn_kind first,
				  enum ared_conn_kind last, u32 period)
{
	const struct ared_period_counts *p;
	u32 sum = 0, kind;

	for (p = c->periods; p < c->periods + ARED_COUNTS_PERIODS; p++)
		for (kind = first; kind <= last && period - p->period < ARED_COUNTS_PERIODS; kind++)
			sum += p->of[kind];
	return sum;
}

#endif /* _ARED_CONN_COUNTS_H */
