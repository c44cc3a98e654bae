// SPDX-License-Identifier: GPL-2.0
#include "subtcp_law.h"
#include "unit.h"

static const struct subtcp_params fair = { SUBTCP_FAIR };

static double real(u64 w)
{
	return ldexp(w, -SUBTCP_SHIFT);
}

static u64 fixed(double w)
{
	return ldexp(w, SUBTCP_SHIFT);
}

/* The paper's opencwnd(), on cwnd / sub_scale, and docs/auto.md's. */
static double opened(double w, double prior, const struct subtcp_params *p)
{
	switch (p->increase) {
	case SUBTCP_HALVING:
		return w < 1 ? 1 / fmax(1 / w / 2, 1) : w + 1 / w;
	case SUBTCP_SCALED:
		return w < 1 ? 1 / fmax(1 / w - p->scaled_increase / 1e6, 1) : w + 1 / w;
	case SUBTCP_BANDWIDTH:
		return w + fmin(1 / w, w * p->bandwidth_percent / 1e8);
	default:
		if (w >= 8)
			return w + 1 / w;
		return w + fmax(fmin((1 + w) / 72, w / 2), fmin((w - prior) / 8, 1 / w));
	}
}

static double marked(double w, const struct subtcp_params *p)
{
	double cut = 0.5;

	if (p->increase == SUBTCP_FAIR && w < 8)
		cut = fmax(w / 16, fmin(fmax(w, 1.0 / 64), 1.0 / 8));
	return fmax(w * (1 - cut), 0.001);
}

TEST(each_law_follows_its_figure_step_by_step)
{
	for (int run = 0; run < 2000; run++) {
		struct subtcp_params p = {
			.increase		= run % 4,
			.bandwidth_percent	= unit_any_size(1000, 100000000),
			.scaled_increase	= unit_any_size(1000, 1000000000),
		};
		u64 w = unit_any_size(SUBTCP_LEAST, 1000 * SUBTCP_ONE), prior = w;
		u32 percent = unit_between(0, 100);

		for (int i = 0; i < 300; i++) {
			double want;

			if (unit_random() % 100 < percent) {
				want = marked(real(w), &p);
				prior = w;
				w = subtcp_after_mark(w, &p);
			} else {
				want = opened(real(w), real(prior), &p);
				w = subtcp_grow(w, prior, 1, 1, &p);
			}
			CHECK_NEAR(real(w), want, want * 0.000001);
		}
	}
}

TEST(the_floor_is_a_thousandth_of_a_packet)
{
	u64 w = 10 * SUBTCP_ONE;

	for (int i = 0; i < 20; i++)
		w = subtcp_after_loss(w);
	CHECK_NEAR(real(w), 0.001, NANO);
	CHECK_NEAR(subtcp_gap(w, 40000), 40 * USEC_PER_SEC, 10);
	CHECK_EQ(subtcp_gap(w, SUBTCP_GAP_MAX_US), SUBTCP_GAP_MAX_US);
}

TEST(slow_start_adds_what_is_acknowledged_up_to_ssthresh)
{
	CHECK_EQ(real(subtcp_grow(fixed(10), 0, 100, 3, &fair)), 13);
	CHECK_EQ(real(subtcp_grow(fixed(99), 0, 100, 3, &fair)), 100);
	CHECK(real(subtcp_grow(fixed(0.5), fixed(1), 100, 1, &fair)) < 0.6);
}

TEST(a_stretched_ack_is_worth_one_round_trip_at_most)
{
	CHECK_NEAR(real(subtcp_grow(fixed(20), 0, 1, 10, &fair)), 20.5, 0.000001);
	CHECK_EQ(real(subtcp_grow(fixed(20), 0, 1, U32_MAX, &fair)), 21);
}

/* The odds of a mark at which a window stays as it is. */
static double balance(u64 w)
{
	return real(subtcp_fair_step(w, w)) / real(w - subtcp_after_mark(w, &fair));
}

TEST(under_fair_each_marking_rate_balances_one_window)
{
	for (double w = 0.016; w < 1000; w *= 1.05)
		CHECK(balance(fixed(w * 1.05)) < balance(fixed(w)));
}

TEST(fair_meets_reno_without_a_step)
{
	CHECK_NEAR(balance(SUBTCP_RENO - 1), balance(SUBTCP_RENO), 0.000001);
	CHECK_NEAR(balance(fixed(30)), 2.0 / (30 * 30), NANO);
}

TEST(idling_brings_a_window_towards_the_ordinary)
{
	CHECK_EQ(real(subtcp_after_idle(fixed(1.0 / 64), 3, 10)), 1.0 / 8);
	CHECK_EQ(real(subtcp_after_idle(SUBTCP_LEAST, U32_MAX, 10)), 1);
	CHECK_EQ(real(subtcp_after_idle(fixed(4), 5, 10)), 4);
	CHECK_EQ(real(subtcp_after_idle(fixed(80), 2, 10)), 20);
	CHECK_EQ(real(subtcp_after_idle(SUBTCP_MOST, U32_MAX, 10)), 10);
}
