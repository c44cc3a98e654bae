// SPDX-License-Identifier: GPL-2.0
#include "unit.h"
#include "conn/burst.h"

#define MSS	1500
#define AIM_US	5000

static struct ared_window window;
static u32 now_us, edge_ahead;

static void start(u32 rtt_us, u32 bytes)
{
	window = (struct ared_window){};
	now_us = unit_random();
	edge_ahead = 0;
	ared_window_time(&window, rtt_us);
	ared_window_start(&window, bytes);
}

/* A sender that fills its window, or else sends @most a round trip. Returns the last wait. */
static u32 run(u32 rate, u32 most, int round_trips)
{
	u32 rtt_us = window.rtt_us, began_us = now_us;
	struct ared_sample s = { .payload = MSS, .mss = MSS, .aim_us = AIM_US, .room = 75000 };

	while (now_us - began_us < round_trips * (rtt_us + AIM_US)) {
		u32 flight;

		edge_ahead -= min(edge_ahead, (u32)MSS);
		edge_ahead = max(edge_ahead, min(window.bytes, 1U << 20));
		flight = min(edge_ahead, most);
		s.wait_us = max(1e6 * flight / rate - rtt_us, 0.0);
		now_us += (double)(rtt_us + s.wait_us) * MSS / flight;
		s.now_us = now_us;
		s.promised = edge_ahead;
		ared_window_depart(&window, &s);
	}
	return s.wait_us;
}

TEST(the_wait_settles_at_the_aim_on_any_path)
{
	for (int i = 0; i < 40; i++) {
		u32 rate = unit_between(500000, 4000000);

		start(unit_between(10000, 200000), ARED_INITIAL_BYTES);
		run(rate, U32_MAX, 80);
		CHECK_NEAR(run(rate, U32_MAX, 1), AIM_US, AIM_US / 2);
	}
}

TEST(a_window_follows_the_rate_both_ways)
{
	start(40000, ARED_INITIAL_BYTES);
	run(2000000, U32_MAX, 40);
	run(200000, U32_MAX, 30);
	CHECK_NEAR(window.bytes, 9000, 1500);
	run(2000000, U32_MAX, 16);
	CHECK(window.bytes > 80000);
}

TEST(a_promise_that_is_being_used_up_does_not_drag_the_window_down)
{
	start(40000, ARED_WINDOW_OPEN);
	for (int i = 0; i < 100; i++) {
		run(1000000, 200000, 1);
		CHECK(window.bytes > 35000);
	}
	CHECK_NEAR(window.bytes, 45000, 3000);
}

TEST(an_unused_window_stays_within_the_queue_and_is_then_opened)
{
	start(40000, ARED_INITIAL_BYTES);
	run(10000000, 6000, ARED_QUIET_ROUNDS / 2);
	CHECK(window.bytes < 100000);
	run(10000000, 6000, ARED_QUIET_ROUNDS);
	CHECK(ared_window_is_open(&window));
}

/* The sender's own timers, by RFC 6298 and RFC 8985. */
TEST(the_longest_hold_stays_ahead_of_the_senders_timers)
{
	for (int lone = 0; lone < 2; lone++) {
		double srtt = 40000, rttvar = 20000, sample;
		u32 hold_us = 0;

		start(srtt, MSS);
		for (int i = 0; i < 80; i++) {
			hold_us = ared_window_patience(&window, lone);
			sample = 40000 + hold_us;
			CHECK(sample < srtt + fmax(4 * rttvar, 200000));
			CHECK(sample < 2 * srtt + lone * 200000);
			rttvar += (fabs(sample - srtt) - rttvar) / 4;
			srtt += (sample - srtt) / 8;
			ared_window_acked(&window, hold_us);
		}
		CHECK_EQ(hold_us, ARED_HOLD_MOST_US);
	}
}

static u32 first_window(int handshakes, u32 gap_us, u32 later_us)
{
	u32 last_us = USEC_PER_SEC + (handshakes - 1) * gap_us;
	struct ared_burst burst = {};

	ared_burst_set_rate(&burst, 1250000);
	for (int i = 0; i < handshakes; i++)
		ared_burst_add(&burst, USEC_PER_SEC + i * gap_us);
	return ared_burst_window(&burst, 150000, last_us + later_us, last_us + later_us + 300000);
}

TEST(only_a_burst_that_would_overflow_is_cut)
{
	CHECK_EQ(first_window(10, 0, 0), ARED_WINDOW_OPEN);
	CHECK_EQ(first_window(1000, 20000, 0), ARED_WINDOW_OPEN);
	CHECK_EQ(first_window(50, 0, 0), 1500);
	CHECK_EQ(first_window(50, 0, ARED_BURST_SPAN_US), ARED_WINDOW_OPEN);
}
