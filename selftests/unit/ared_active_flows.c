// SPDX-License-Identifier: GPL-2.0
/* The count of flows, which take turns at one link. */
#include "aqm/active_flows.h"
#include "unit.h"

#define FLOWS_MAX	5000

static struct ared_active_flows active;
static u32 now_us;
static u8 counted[FLOWS_MAX];

static void start(u32 at_us)
{
	active = (struct ared_active_flows){};
	now_us = at_us;
	memset(counted, 0, sizeof(counted));
}

/* Returns the least count on the way. */
static u32 run(u32 flows, u32 packet_us, u32 packets)
{
	u32 least = U32_MAX;

	for (u32 i = 0; i < packets; i++, now_us += packet_us) {
		ared_active_flows_count(&active, &counted[i % flows], now_us);
		least = min(least, ared_active_flows(&active, now_us));
	}
	return least;
}

TEST(counts_any_crowd_steadily_even_as_the_clock_wraps)
{
	for (int i = 0; i < 100; i++) {
		u32 flows = unit_any_size(1, FLOWS_MAX), packet_us = unit_any_size(100, 100000);

		start(-unit_between(3 * USEC_PER_SEC, 5 * USEC_PER_SEC));
		run(flows, packet_us, 2 * flows);
		CHECK_EQ(run(flows, packet_us, 20 * flows + 20000), flows);
		CHECK_EQ(ared_active_flows(&active, now_us), flows);
	}
}

TEST(follows_flows_that_come_and_go)
{
	start(10 * USEC_PER_SEC);
	run(10, 1000, 2000);
	run(100, 1000, 100);
	CHECK_EQ(ared_active_flows(&active, now_us), 100);
	run(3, 1000, 1100);
	CHECK_EQ(ared_active_flows(&active, now_us), 3);
}

TEST(after_a_silence_nobody_is_there)
{
	start(10 * USEC_PER_SEC);
	run(50, 1000, 2000);
	now_us += ARED_COUNT_SILENCE_US;
	CHECK_EQ(ared_active_flows(&active, now_us), 0);
	run(2, 1000, 2);
	CHECK_EQ(ared_active_flows(&active, now_us), 2);
}
