// SPDX-License-Identifier: GPL-2.0
/* Recent waits and rates. */
#include "classify/recent.h"
#include "unit.h"

static struct ared_waits waits;
static struct ared_load load;
static u64 now;

/* A packet of 1000 bytes in each millisecond, which waits 0 or @wait_us in turn. */
static void run(u32 ms, u32 wait_us)
{
	for (; ms; ms--, now += NSEC_PER_MSEC) {
		ared_waits_add(&waits, ms % 2 * wait_us, 1, now);
		ared_load_add(&load, 1000, now);
	}
}

TEST(waits_follow_the_last_seconds_and_outlast_the_traffic_a_little)
{
	run(5000, 9000);
	run(2200, 4000);
	now += 5ULL * NSEC_PER_SEC;
	CHECK_NEAR(ared_waits_mean(&waits, now), 2000, 5);
	CHECK_EQ(ared_waits_peak(&waits, now), 4000);
	now += 10ULL * NSEC_PER_SEC;
	CHECK_EQ(ared_waits_mean(&waits, now) + ared_waits_peak(&waits, now), 0);
	run(2, 100);
	CHECK_EQ(ared_waits_mean(&waits, now), 50);
	CHECK_EQ(ared_waits_peak(&waits, now), 100);
}

TEST(a_steady_rate_reads_true_at_any_moment_and_ends_with_the_traffic)
{
	run(2200, 0);
	for (int i = 0; i < 50; i++) {
		run(unit_between(1, 700), 0);
		CHECK_NEAR(ared_load_rate(&load, now), 1000000, 2000);
	}
	CHECK_EQ(ared_load_rate(&load, now + 2200ULL * NSEC_PER_MSEC), 0);
}
