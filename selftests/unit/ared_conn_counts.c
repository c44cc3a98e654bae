// SPDX-License-Identifier: GPL-2.0
#include "unit.h"
#include "conn/counts.h"

#define CONNECTIONS	50

TEST(the_counts_are_those_that_a_search_would_find)
{
	struct ared_counted all[CONNECTIONS] = {};
	struct ared_counts counts = {};
	u32 period = unit_between(10, 1000);

	for (int i = 0; i < 5000; i++) {
		u32 kind = unit_between(ARED_CONN_OPENING, ARED_CONN_KINDS - 1), found = 0;

		period += unit_random() % 40 ? 0 : unit_between(1, 4);
		ared_counts_move(&counts, &all[unit_random() % CONNECTIONS],
				 unit_random() % ARED_CONN_KINDS, period);
		for (int n = 0; n < CONNECTIONS; n++)
			found += all[n].kind == kind &&
				 period - all[n].period < ARED_COUNTS_PERIODS;
		CHECK_EQ(ared_counts_sum(&counts, kind, kind, period), found);
	}
}
