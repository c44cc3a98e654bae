// SPDX-License-Identifier: GPL-2.0
#include "subtcp/papers.h"
#include "unit.h"

static const struct subtcp_params halving = { .increase = SUBTCP_HALVING };

static double real(u64 w)
{
	return ldexp(w, -SUBTCP_SHIFT);
}

static u64 fixed(double w)
{
	return ldexp(w, SUBTCP_SHIFT);
}

/* The paper's opencwnd(), on cwnd / sub_scale. */
static double opened(double w, const struct subtcp_params *p)
{
	switch (p->increase) {
	case SUBTCP_HALVING:
		return w < 1 ? 1 / fmax(1 / w / 2, 1) : w + 1 / w;
	case SUBTCP_SCALED:
		return w < 1 ? 1 / fmax(1 / w - p->scaled_increase / 1e6, 1) : w + 1 / w;
	default:
		return w + fmin(1 / w, w * p->bandwidth_percent / 1e8);
	}
}

TEST(each_law_follows_its_figure_step_by_step)
{
	for (int run = 0; run < 2000; run++) {
		struct subtcp_params p = {
			.increase		= SUBTCP_BANDWIDTH + run % 3,
			.bandwidth_percent	= unit_any_size(1000, 100000000),
			.scaled_increase	= unit_any_size(1000, 1000000000),
		};
		u64 w = unit_any_size(SUBTCP_LEAST, 1000 * SUBTCP_ONE);
		u32 percent = unit_between(0, 100);

		for (int i = 0; i < 300; i++) {
			double want;

			if (unit_random() % 100 < percent) {
				want = fmax(real(w) / 2, 0.001);
				w = subtcp_halve(w);
			} else {
				want = opened(real(w), &p);
				w = subtcp_grow(w, 1, 1, &p);
			}
			CHECK_NEAR(real(w), want, want * 0.000001);
		}
	}
}

TEST(the_floor_is_a_thousandth_of_a_packet)
{
	u64 w = 10 * SUBTCP_ONE;

	for (int i = 0; i < 20; i++)
		w = subtcp_halve(w);
	CHECK_NEAR(real(w), 0.001, NANO);
	CHECK_NEAR(subtcp_gap(w, 40000), 40 * USEC_PER_SEC, 10);
	CHECK_EQ(subtcp_gap(w, SUBTCP_GAP_MAX_US), SUBTCP_GAP_MAX_US);
}

TEST(slow_start_adds_what_is_acknowledged_up_to_ssthresh)
{
	CHECK_EQ(real(subtcp_grow(fixed(10), 100, 3, &halving)), 13);
	CHECK_EQ(real(subtcp_grow(fixed(99), 100, 3, &halving)), 100);
	CHECK_EQ(real(subtcp_grow(fixed(0.25), 100, 1, &halving)), 0.5);
}

TEST(a_stretched_ack_is_worth_one_round_trip_at_most)
{
	CHECK_NEAR(real(subtcp_grow(fixed(20), 1, 10, &halving)), 20.5, 0.000001);
	CHECK_EQ(real(subtcp_grow(fixed(20), 1, U32_MAX, &halving)), 21);
}

TEST(idling_brings_a_window_towards_the_ordinary)
{
	CHECK_EQ(real(subtcp_after_idle(fixed(1.0 / 64), 3, 10)), 1.0 / 8);
	CHECK_EQ(real(subtcp_after_idle(SUBTCP_LEAST, U32_MAX, 10)), 1);
	CHECK_EQ(real(subtcp_after_idle(fixed(4), 5, 10)), 4);
	CHECK_EQ(real(subtcp_after_idle(fixed(80), 2, 10)), 20);
	CHECK_EQ(real(subtcp_after_idle(SUBTCP_MOST, U32_MAX, 10)), 10);
}
