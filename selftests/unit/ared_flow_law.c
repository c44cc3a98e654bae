// SPDX-License-Identifier: GPL-2.0
/* The signals of one flow. */
#include "aqm/flow_law.h"
#include "unit.h"

#define MIN_US	2000
#define AIM_US	4000
#define STEP_US	1000

static struct ared_flow_law flow;
static struct ared_band band;
static enum ared_ecn ecn;
static u32 now_us, level;

/* A @fixed level of 0 leaves it to the flow. The clock soon wraps. */
static void start(u32 fixed)
{
	band = (struct ared_band){ MIN_US, AIM_US, U32_MAX, fixed, STEP_US, 0 };
	ecn = ARED_CLASSIC;
	now_us = -USEC_PER_SEC;
	ared_flow_start(&flow, now_us);
}

/* Returns the picks among packets that leave @gap_us apart. */
static u32 leave(u32 packets, u32 gap_us, u32 wait_us)
{
	u32 picks = 0;

	while (packets--) {
		now_us += gap_us;
		picks += ared_flow_depart(&flow, &band, wait_us, ecn, now_us, &level) !=
			 ARED_UNPICKED;
	}
	return picks;
}

static void establish(u32 fixed)
{
	start(fixed);
	leave(ARED_SHORT_PACKETS, 0, 0);
}

static bool pays(u32 waiting)
{
	return flow.owes && ared_flow_pay(&flow, &band, waiting);
}

TEST(at_most_seven_of_the_first_ten_are_picked)
{
	start(ARED_ONE);
	CHECK_EQ(leave(3, 1000, USEC_PER_SEC), 0);
	CHECK(leave(7, 1000, USEC_PER_SEC) > 0);
	CHECK(!ared_flow_new(&flow));
}

TEST(picks_follow_the_line_from_min_through_the_aim)
{
	establish(ARED_ONE / 10);
	CHECK_EQ(leave(1000, 1000, MIN_US), 0);
	CHECK_NEAR(leave(1000, 1000, (MIN_US + AIM_US) / 2), 50, 1);
	CHECK_NEAR(leave(1000, 1000, AIM_US), 100, 1);
	CHECK_NEAR(leave(1000, 1000, AIM_US + 4 * (AIM_US - MIN_US)), 500, 1);
	band.forced_us = 3 * AIM_US;
	CHECK_EQ(ared_flow_depart(&flow, &band, 3 * AIM_US, ecn, now_us, &level), ARED_FORCED);
}

TEST(the_level_is_signals_a_second_at_any_rate_of_packets)
{
	u32 slow;

	establish(0);
	slow = leave(2000, 10000, AIM_US);
	establish(0);
	CHECK(slow > 10);
	CHECK_NEAR(leave(200000, 100, AIM_US), slow, 1);
}

TEST(the_level_rises_above_the_aim_and_falls_below_it)
{
	u32 doubling_ms = (1 << (ARED_DOUBLING_SHIFT - ARED_ERROR_SHIFT)) / USEC_PER_MSEC, before;

	establish(0);
	leave(1000, 1000, AIM_US);
	before = level;
	leave(doubling_ms, 1000, 2 * AIM_US);
	CHECK_NEAR(level, 2 * before, before / 20);
	leave(doubling_ms, 1000, 0);
	leave(1, 1000, AIM_US);
	CHECK_NEAR(level, before, before / 20);
}

TEST(a_flow_that_never_answers_builds_up_nothing_to_unlearn)
{
	u32 error_integral;

	establish(0);
	leave(10000, 1000, 100 * AIM_US);
	CHECK_EQ(level, ARED_LEVEL_MOST);
	error_integral = flow.error_integral;
	CHECK_EQ(leave(10000, 1000, 100 * AIM_US), 10000);
	CHECK_EQ(flow.error_integral, error_integral);
}

TEST(a_drop_is_owed_once_and_forgiven_when_the_wait_is_short)
{
	start(0);
	leave(ARED_SHORT_PACKETS - 1, 1000, 0);
	CHECK(!ared_flow_owe(&flow));
	leave(1, 1000, 0);
	CHECK(ared_flow_owe(&flow));
	ared_flow_owe(&flow);
	CHECK(pays(ARED_GREEDY_PACKETS));
	CHECK(!pays(ARED_GREEDY_PACKETS));

	CHECK(ared_flow_owe(&flow));
	leave(1, 1000, MIN_US);
	CHECK(!pays(ARED_GREEDY_PACKETS));
}

TEST(only_a_flow_that_has_lately_built_a_queue_pays)
{
	establish(0);
	CHECK(ared_flow_owe(&flow));
	CHECK(!pays(ARED_GREEDY_PACKETS - 1));
	CHECK(pays(ARED_GREEDY_PACKETS));
	CHECK(ared_flow_owe(&flow));
	CHECK(pays(2));

	leave(20 * ARED_GREEDY_SECONDS, 100000, 0);
	CHECK(ared_flow_owe(&flow));
	CHECK(!pays(2));
}

TEST(a_pair_is_no_queue_unless_the_flow_has_long_been_above_the_aim)
{
	establish(0);
	CHECK(ared_flow_owe(&flow) && pays(ARED_GREEDY_PACKETS));
	CHECK(ared_flow_owe(&flow));
	CHECK(!pays(1));
	leave(1000, 1000, 4 * AIM_US);
	CHECK(!pays(0));
	CHECK(pays(1));
}

TEST(a_download_keeps_a_longer_queue_for_a_while_after_a_drop)
{
	establish(0);
	band.respite = ARED_INGRESS_RESPITE;
	leave(1000, 1000, 4 * AIM_US);
	CHECK(ared_flow_owe(&flow) && pays(ARED_GREEDY_PACKETS));
	CHECK(ared_flow_owe(&flow));
	CHECK(!pays(ARED_INGRESS_PACKETS - 1));
	CHECK(pays(ARED_INGRESS_PACKETS));

	leave(ARED_INGRESS_RESPITE - 1, 1000, 4 * AIM_US);
	CHECK(ared_flow_owe(&flow));
	CHECK(!pays(2));
	leave(1, 1000, 4 * AIM_US);
	CHECK(pays(2));
}

TEST(l4s_is_picked_at_a_step)
{
	establish(0);
	ecn = ARED_L4S;
	CHECK_EQ(leave(100, 1000, STEP_US), 0);
	CHECK_EQ(leave(100, 1000, STEP_US + 1), 100);
}

TEST(the_first_packets_count_double_within_the_credit)
{
	start(0);
	for (u32 n = 0; n < ARED_FIRST_PACKETS; n++, leave(1, 1000, 0)) {
		CHECK_EQ(ared_flow_price(&flow, 1000, 3000, now_us), 2000);
		CHECK_EQ(ared_flow_price(&flow, 1000, 1200, now_us), 1200);
		CHECK_EQ(ared_flow_price(&flow, 1000, 0, now_us), 1000);
	}
}

TEST(a_short_reply_counts_for_half_unless_it_takes_its_time)
{
	start(0);
	leave(ARED_FIRST_PACKETS, 1000, 0);
	for (u32 n = ARED_FIRST_PACKETS; n < 20; n++, leave(1, 1000, 0)) {
		CHECK_EQ(ared_flow_price(&flow, 1000, 0, now_us),
			 n < ARED_SHORT_PACKETS ? 500 : 1000);
		CHECK_EQ(ared_flow_price(&flow, 1000, 0, now_us + ARED_SHORT_GAP_US), 1000);
	}
}

TEST(a_mark_excuses_a_few_retransmissions)
{
	establish(0);
	ared_flow_marked(&flow);
	for (int i = 0; i < ARED_MARK_EXCUSES; i++)
		CHECK(!ared_flow_owe(&flow) && !pays(ARED_GREEDY_PACKETS));
	CHECK(ared_flow_owe(&flow));
}

/* The sanitizers watch the arithmetic. */
TEST(any_band_and_any_times_keep_the_law_in_range)
{
	for (int run = 0; run < 2000; run++) {
		start(unit_random() % 2 ? 0 : unit_any_size(1, ARED_ONE));
		band.aim_us = unit_any_size(1, TC_ARED_TARGET_MAX);
		band.min_us = unit_any_size(0, band.aim_us);
		for (int i = 0; i < 200; i++) {
			now_us += unit_any_size(0, U32_MAX);
			ared_flow_depart(&flow, &band, unit_any_size(0, U32_MAX),
					 unit_between(0, ARED_L4S), now_us, &level);
			CHECK(flow.error_integral <= ARED_INTEGRAL_MOST && flow.chance < ARED_ONE);
			CHECK(flow.packets <= ARED_SHORT_PACKETS);
		}
	}
}
