// SPDX-License-Identifier: GPL-2.0
#include "subtcp/yield.c"
#include "unit.h"

#define BASE_US		40000

static double real(u64 w)
{
	return ldexp(w, -SUBTCP_SHIFT);
}

/* A sender with data, and its clock. */
struct flow {
	struct subtcp_yield law;
	u32 ssthresh, mean_us, floor_us;
	double now;
};

static struct flow flow_of(u32 packets)
{
	struct flow f = { .ssthresh = 1 };

	subtcp_yield_init(&f.law, subtcp_window_of(packets), BASE_US);
	return f;
}

static void ack(struct flow *f, u32 rtt_us)
{
	struct subtcp_ack a = {
		.packets = 1, .rtt_us = rtt_us, .last = subtcp_yield_cwnd(&f->law) == 1,
		.paired = subtcp_yield_cwnd(&f->law) > 1, .second = (u32)f->now,
		.ssthresh = f->ssthresh, .delay = true, .may_grow = true, .floor_us = f->floor_us,
		.mean_us = f->mean_us,
	};

	subtcp_yield_ack(&f->law, &a);
	f->ssthresh = a.ssthresh;
	if (a.opening_us)
		subtcp_yield_opened(&f->law, a.opening_us, &f->ssthresh);
	f->now += fmax(rtt_us / fmax(real(f->law.window), 1), subtcp_yield_gap(&f->law)) / 1e6;
}

TEST(the_root_is_close)
{
	for (int i = 0; i < 10000; i++) {
		u64 x = unit_any_size(0, (u64)SUBTCP_GAP_MAX_US * SUBTCP_CROWD_US);

		CHECK_NEAR(subtcp_root(x), sqrt(x), 1 + sqrt(x) * 0.002);
	}
}

TEST(the_opening_finds_a_smaller_window_behind_a_longer_queue)
{
	double before = INFINITY;

	for (u32 delay_us = 10000; delay_us < 5000000; delay_us *= 2) {
		struct flow f = flow_of(10);

		f.ssthresh = S32_MAX;
		subtcp_yield_open(&f.law, true);
		CHECK_EQ(subtcp_yield_cwnd(&f.law), 2);
		ack(&f, BASE_US);
		ack(&f, BASE_US + delay_us);
		CHECK(!f.law.opening && real(f.law.window) < before);
		before = real(f.law.window);
	}
	CHECK(before < 0.1);
}

TEST(beyond_the_target_more_delay_leaves_less_window)
{
	for (int run = 0; run < 500; run++) {
		u64 w = unit_any_size(SUBTCP_LEAST, 2 * SUBTCP_ONE - 1), before = w;
		struct flow f = flow_of(1);
		u32 delay_us;

		f.law.window = w;
		delay_us = subtcp_target(&f.law.delay, subtcp_yield_gap(&f.law)) + 1;
		for (; delay_us < 10000000; delay_us *= 2) {
			f = flow_of(1);
			f.law.window = w;
			ack(&f, BASE_US + delay_us);
			CHECK(f.law.window <= before && f.law.window >= w / 3 - 1);
			before = f.law.window;
		}
	}
}

TEST(the_opening_is_a_lone_packet_only_on_a_near_path_and_if_allowed)
{
	for (int i = 0; i < 4; i++) {
		struct subtcp_yield y;

		subtcp_yield_init(&y, subtcp_window_of(10), i % 2 ? 200 : BASE_US);
		subtcp_yield_open(&y, i / 2);
		CHECK_EQ(subtcp_yield_cwnd(&y), i == 3 ? 1 : 2);
	}
}

TEST(a_long_gap_shortens_by_small_steps_until_the_calm_has_lasted)
{
	struct flow f = flow_of(1);
	u32 before;

	f.law.window = SUBTCP_ONE / 200;
	for (int i = 1; i < SUBTCP_CALM_SURE; i++) {
		before = subtcp_yield_gap(&f.law);
		ack(&f, BASE_US);
		CHECK(subtcp_yield_gap(&f.law) < before);
		CHECK(before - subtcp_yield_gap(&f.law) <= 111000);
	}
	before = subtcp_yield_gap(&f.law);
	ack(&f, BASE_US);
	CHECK(subtcp_yield_gap(&f.law) < before * 0.75);
}

TEST(a_clear_path_ends_the_longest_gap)
{
	struct flow f = flow_of(1);

	f.law.window = SUBTCP_LEAST;
	for (int i = 0; i < 100; i++)
		ack(&f, BASE_US);
	CHECK(real(f.law.window) > 2);
}

TEST(delay_alone_stops_at_the_floor_and_a_loss_does_not)
{
	struct flow f = flow_of(2);

	f.floor_us = 300000;
	for (int i = 0; i < 100; i++)
		ack(&f, 10 * BASE_US);
	CHECK_NEAR(subtcp_yield_gap(&f.law), f.floor_us, 1);
	subtcp_yield_loss(&f.law);
	ack(&f, 10 * BASE_US);
	CHECK(subtcp_yield_gap(&f.law) > 1.4 * f.floor_us);
}

TEST(no_gap_stays_far_above_the_crowds_mean)
{
	struct flow f = flow_of(1);

	f.law.window = SUBTCP_LEAST;
	f.mean_us = 500000;
	ack(&f, 10 * BASE_US);
	CHECK_NEAR(subtcp_yield_gap(&f.law), 4 * f.mean_us / 3, 1000);
}

TEST(a_first_sample_leaves_the_window_as_it_is)
{
	struct flow f = { .ssthresh = 1 };

	subtcp_yield_init(&f.law, subtcp_window_of(160), 0);
	subtcp_yield_join(&f.law, 2, 0, 500000, 0);
	CHECK(f.law.window >= SUBTCP_ONE);
	f.law.small = true;
	f.law.window = subtcp_window_of(160);
	ack(&f, SUBTCP_RTT_MAX_US);
	CHECK_NEAR(real(f.law.window), 160, 1);
}

static void any_ack(struct flow *f, u32 rtt_us, u32 seconds, bool delay)
{
	struct subtcp_ack a = {
		.packets	= unit_random() % 4 ? 1 : unit_any_size(1, 1 << 30),
		.paired		= unit_random() % 2,
		.last		= unit_random() % 2,
		.rtt_us		= unit_random() % 16 ? rtt_us : 0,
		.second		= seconds,
		.mean_us	= unit_random() % 2 * unit_any_size(0, SUBTCP_GAP_MAX_US),
		.floor_us	= unit_random() % 2 * unit_any_size(0, 4 * SUBTCP_GAP_MAX_US),
		.ssthresh	= f->ssthresh,
		.delay		= delay,
		.may_grow	= unit_random() % 8,
	};

	subtcp_yield_ack(&f->law, &a);
	CHECK(a.ssthresh && a.ssthresh <= f->ssthresh && a.hold_us <= 2 * SUBTCP_RTT_MAX_US);
	f->ssthresh = a.ssthresh;
}

static void any_other_event(struct flow *f)
{
	switch (unit_random() % 6) {
	case 0:
		return subtcp_yield_mark(&f->law, true);
	case 1:
		return subtcp_yield_loss(&f->law);
	case 2:
		return subtcp_yield_open(&f->law, unit_random() % 2);
	case 3:
		return subtcp_yield_opened(&f->law, unit_any_size(1, SUBTCP_GAP_MAX_US),
					   &f->ssthresh);
	case 4:
		subtcp_yield_join(&f->law, unit_any_size(2, U8_MAX),
				  unit_any_size(0, SUBTCP_RTT_MAX_US),
				  unit_any_size(1, SUBTCP_GAP_MAX_US), unit_random());
		return;
	default:
		/* As another law may leave them. */
		f->law.window = unit_any_size(SUBTCP_LEAST, SUBTCP_MOST);
		f->ssthresh = unit_any_size(1, S32_MAX);
	}
}

/* The sanitizers watch for overflow and for division by zero. */
TEST(any_events_leave_a_usable_window)
{
	for (int run = 0; run < 2000; run++) {
		u32 rtt_us = unit_any_size(0, SUBTCP_RTT_MAX_US);
		u32 seconds = unit_any_size(0, U32_MAX), others = unit_any_size(0, 100);
		struct flow f = { .ssthresh = S32_MAX };
		bool delay = run % 8;

		/* A handshake that was resent gives no sample, and nor need the first ACKs. */
		rtt_us *= run % 5 != 0;
		subtcp_yield_init(&f.law, unit_any_size(SUBTCP_LEAST, SUBTCP_MOST), rtt_us);
		for (int i = 0; i < 400; i++) {
			if (unit_random() % 40 == 0)
				rtt_us = unit_any_size(1, SUBTCP_RTT_MAX_US);
			seconds += unit_random() % 200 ? unit_random() % 2 : unit_random();
			delay ^= unit_random() % 300 == 0;
			if (unit_random() % 100 < others)
				any_other_event(&f);
			else
				any_ack(&f, rtt_us, seconds, delay);

			CHECK(f.law.window >= SUBTCP_LEAST && f.law.window <= S64_MAX);
			/* As the module does. */
			f.law.window = min(f.law.window, SUBTCP_MOST);
			CHECK(subtcp_yield_cwnd(&f.law) && subtcp_yield_burst(&f.law, i % 2) <= 2);
			CHECK(subtcp_yield_timeout_us(&f.law) < 3 * SUBTCP_GAP_MAX_US);
			CHECK(max(f.law.delay.base_us, f.law.delay.mean_us) <= SUBTCP_RTT_MAX_US);
		}
	}
}
