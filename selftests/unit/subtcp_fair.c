// SPDX-License-Identifier: GPL-2.0
#include "subtcp_fair.h"
#include "unit.h"

#define BASE_US		40000

static double real(u64 w)
{
	return ldexp(w, -SUBTCP_SHIFT);
}

/* A sender with data, and its clock. */
struct flow {
	struct subtcp_fair law;
	u32 ssthresh;
	double now;
};

static struct flow flow_of(u32 packets)
{
	struct flow f = { .ssthresh = 1 };

	subtcp_fair_init(&f.law, packets, BASE_US);
	return f;
}

static void ack(struct flow *f, u32 rtt_us)
{
	struct subtcp_ack a = {
		.packets = 1, .delivered = subtcp_fair_cwnd(&f->law), .rtt_us = rtt_us,
		.last = subtcp_fair_cwnd(&f->law) == 1,
		.seconds = f->now, .backlog = 100, .ssthresh = f->ssthresh, .delay = true,
		.may_grow = true,
	};

	subtcp_fair_ack(&f->law, &a);
	f->ssthresh = a.ssthresh;
	f->now += fmax(rtt_us / fmax(real(f->law.window), 1), subtcp_fair_gap(&f->law)) / 1e6;
}

TEST(the_root_is_close)
{
	for (int i = 0; i < 10000; i++) {
		u64 x = unit_any_size(0, (u64)SUBTCP_GAP_MAX_US * SUBTCP_CROWD_US);

		CHECK_NEAR(subtcp_root(x), sqrt(x), 1 + sqrt(x) * 0.002);
	}
}

TEST(the_curve_is_rfc_9438s)
{
	double k = cbrt(300 / 0.4), t = 0;
	u64 w = subtcp_window_of(700);
	struct subtcp_curve c = {};

	subtcp_curve_restart(&c, subtcp_window_of(1000), w);
	while (t < 2 * k) {
		t += 0.2 / subtcp_packets(w);
		w += subtcp_curve_step(&c, w, 1, 200000);
		CHECK_NEAR(real(w), 1000 + 0.4 * pow(t - k, 3), 25);
	}
}

TEST(the_opening_finds_a_smaller_window_behind_a_longer_queue)
{
	double before = INFINITY;

	for (u32 delay_us = 10000; delay_us < 5000000; delay_us *= 2) {
		struct flow f = flow_of(0);

		f.ssthresh = S32_MAX;
		CHECK_EQ(subtcp_fair_cwnd(&f.law), 2);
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
		delay_us = subtcp_target(&f.law.delay, subtcp_fair_gap(&f.law)) + 1;
		for (; delay_us < 10000000; delay_us *= 2) {
			f = flow_of(1);
			f.law.window = w;
			ack(&f, BASE_US + delay_us);
			CHECK(f.law.window <= before && f.law.window >= w / 3 - 1);
			before = f.law.window;
		}
	}
}

TEST(dither_spreads_a_gap_and_keeps_its_mean)
{
	for (u32 gap_us = 1000; gap_us <= SUBTCP_GAP_MAX_US; gap_us *= 3) {
		double most = fmin(gap_us / 10, 160000);

		CHECK_NEAR(subtcp_dither(gap_us, 0), gap_us - most, 1);
		CHECK_NEAR(subtcp_dither(gap_us, 1U << 31), gap_us, 1);
		CHECK_NEAR(subtcp_dither(gap_us, U32_MAX), gap_us + most, 1);
	}
}

TEST(a_long_gap_shortens_by_small_steps_until_the_calm_has_lasted)
{
	struct flow f = flow_of(1);
	u32 before;

	f.law.window = SUBTCP_ONE / 200;
	for (int i = 1; i < SUBTCP_CALM_SURE; i++) {
		before = subtcp_fair_gap(&f.law);
		ack(&f, BASE_US);
		CHECK(subtcp_fair_gap(&f.law) < before);
		CHECK(before - subtcp_fair_gap(&f.law) <= 111000);
	}
	before = subtcp_fair_gap(&f.law);
	ack(&f, BASE_US);
	CHECK(subtcp_fair_gap(&f.law) < before * 0.75);
}

TEST(a_clear_path_ends_the_longest_gap)
{
	struct flow f = flow_of(1);

	f.law.window = SUBTCP_LEAST;
	for (int i = 0; i < 100; i++)
		ack(&f, BASE_US);
	CHECK(real(f.law.window) > 2);
}

TEST(a_longer_route_becomes_the_base)
{
	struct flow f = flow_of(1);

	while (f.now < 50)
		ack(&f, 5 * BASE_US);
	CHECK(f.law.delay.base_us > 4 * BASE_US && real(f.law.window) > 2);
}

TEST(it_competes_when_yielding_is_in_vain_and_stops_when_the_queue_drains)
{
	struct flow f = flow_of(6);

	while (!subtcp_fair_competes(&f.law) && f.now < 30)
		ack(&f, 10 * BASE_US);
	CHECK(subtcp_fair_competes(&f.law) && real(f.law.window) >= 2);
	for (int i = 0; i < 4; i++)
		ack(&f, BASE_US);
	CHECK(!subtcp_fair_competes(&f.law));
}

/* The rivals' sawtooth, whose foot is all but the base, drops a packet at each peak. */
TEST(it_competes_after_joining_a_full_queue)
{
	struct flow f = flow_of(12);

	subtcp_delay_init(&f.law.delay, 5 * BASE_US);
	for (int tooth = 0; tooth < 10 && !subtcp_fair_competes(&f.law); tooth++) {
		for (double start = f.now; f.now < start + 4;)
			ack(&f, 5 * BASE_US + 10000 + 15000 * (f.now - start));
		subtcp_fair_loss(&f.law, false, f.now, true);
	}
	CHECK(subtcp_fair_competes(&f.law));
}

static void any_ack(struct flow *f, u32 rtt_us, u32 seconds, bool delay)
{
	struct subtcp_ack a = {
		.packets	= unit_random() % 4 ? 1 : unit_any_size(1, 1 << 30),
		.delivered	= unit_random() % 4 ? 1 : unit_any_size(0, 1 << 30),
		.last		= unit_random() % 2,
		.rtt_us		= unit_random() % 16 ? rtt_us : 0,
		.seconds	= seconds,
		.backlog	= unit_any_size(0, 1 << 30),
		.ssthresh	= f->ssthresh,
		.delay		= delay,
		.may_grow	= unit_random() % 8,
	};

	subtcp_fair_ack(&f->law, &a);
	CHECK(a.ssthresh && a.ssthresh <= f->ssthresh && a.hold_us <= 2 * SUBTCP_RTT_MAX_US);
	f->ssthresh = a.ssthresh;
}

static void any_other_event(struct flow *f, u32 seconds, bool delay)
{
	switch (unit_random() % 5) {
	case 0:
		return subtcp_fair_mark(&f->law);
	case 1:
		return subtcp_fair_loss(&f->law, unit_random() % 2, seconds, delay);
	case 2:
		return subtcp_fair_backoff(&f->law, seconds, delay);
	case 3:
		subtcp_fair_resume(&f->law, unit_any_size(0, U32_MAX), unit_any_size(0, 1 << 22),
				   &f->ssthresh);
		return;
	default:
		/* As an undo or another law may leave them. */
		f->law.window = unit_any_size(SUBTCP_LEAST, SUBTCP_MOST);
		f->ssthresh = unit_any_size(1, S32_MAX);
	}
}

/* The sanitizers watch for overflow and for division by zero. */
TEST(any_events_leave_a_usable_window)
{
	u32 stances = 0;

	for (int run = 0; run < 2000; run++) {
		u32 rtt_us = unit_any_size(0, SUBTCP_RTT_MAX_US);
		u32 seconds = unit_any_size(0, U32_MAX), others = unit_any_size(0, 100);
		struct flow f = { .ssthresh = S32_MAX };
		bool delay = run % 8;

		subtcp_fair_init(&f.law, unit_any_size(0, 1 << 22), run % 16 ? rtt_us : 0);
		for (int i = 0; i < 400; i++) {
			if (unit_random() % 40 == 0)
				rtt_us = unit_any_size(1, SUBTCP_RTT_MAX_US);
			seconds += unit_random() % 200 ? unit_random() % 2 : unit_random();
			delay ^= unit_random() % 300 == 0;
			if (unit_random() % 100 < others)
				any_other_event(&f, seconds, delay);
			else
				any_ack(&f, rtt_us, seconds, delay);

			CHECK(f.law.window >= SUBTCP_LEAST && f.law.window <= S64_MAX);
			/* As the module does. */
			f.law.window = min(f.law.window, SUBTCP_MOST);
			CHECK(subtcp_fair_cwnd(&f.law) && subtcp_fair_burst(&f.law, i % 2) <= 2);
			CHECK(subtcp_fair_timeout_us(&f.law) < 3 * SUBTCP_GAP_MAX_US);
			CHECK(max(f.law.delay.base_us, f.law.delay.mean_us) <= SUBTCP_RTT_MAX_US);
			stances |= 1 << f.law.rivals.stance;
		}
	}
	CHECK_EQ(stances, (2 << SUBTCP_COMPETING) - 1);
}
