// SPDX-License-Identifier: GPL-2.0
#include "aqm/adapt.h"
#include "aqm/auto.h"
#include "unit.h"

static double real(u64 fraction)
{
	return (double)fraction / ARED_ONE;
}

static struct ared_red red_at(u32 min, u32 max, u32 avg)
{
	struct ared_red red = { .avg = (u64)avg << 32 };

	ared_red_set_band(&red, min, max, 2 * max);
	return red;
}

TEST(feng_is_figure_8_within_its_bounds)
{
	for (int i = 0; i < 100000; i++) {
		u32 max_p = unit_any_size(ARED_FENG_LEAST, ARED_ONE);
		u32 alpha = unit_any_size(TC_ARED_FACTOR_MIN, TC_ARED_FACTOR_MAX);
		u32 beta = unit_any_size(TC_ARED_FACTOR_MIN, TC_ARED_FACTOR_MAX);

		CHECK_NEAR(real(ared_feng(max_p, ARED_BELOW, alpha, beta)),
			   fmax(real(max_p) / (alpha / 1e6), 0.0001), NANO);
		CHECK_NEAR(real(ared_feng(max_p, ARED_ABOVE, alpha, beta)),
			   fmin(real(max_p) * (beta / 1e6), 1), NANO);
		CHECK_EQ(ared_feng(max_p, ARED_BETWEEN, alpha, beta), max_p);
	}
}

TEST(floyd_adds_and_multiplies_towards_the_middle_fifth)
{
	for (int i = 0; i < 100000; i++) {
		struct ared_red red = red_at(10000, 30000, unit_between(0, 40000));
		u32 max_p = unit_any_size(4, ARED_ONE), avg = ared_red_avg(&red);
		double want = real(max_p);

		if (avg > 22000 && want <= 0.5)
			want += fmin(0.01, want / 4);
		else if (avg < 18000 && want >= 0.01)
			want *= 0.9;
		CHECK_NEAR(real(ared_floyd(&red, max_p)), want, NANO);
	}
}

TEST(auto_draws_one_line_of_bounded_slope_through_the_aim)
{
	for (int i = 0; i < 200000; i++) {
		u32 max = unit_any_size(1, TC_ARED_BYTES_MAX), min = unit_any_size(0, max);
		u32 level = unit_any_size(ARED_AUTO_LEAST, ARED_ONE), lowest = i % 2 ? min : 0;
		struct ared_red red = red_at(min, max, unit_between(0, 2 * max - 1));
		double aim = ared_auto_aim(&red), avg = ared_red_avg(&red);
		double slope = fmin(real(level) / fmax(aim - min, 1), 1 / (16 * aim));
		double want = avg > lowest ? real(level) + slope * (avg - aim) : 0;

		ared_auto_draw(&red, level, lowest, false);
		CHECK_NEAR(real(ared_red_probability(&red)), fmin(fmax(want, 0), 1),
			   slope + 10 * NANO);
	}
}

TEST(auto_bends_at_max_when_asked_to_be_gentle)
{
	struct ared_red red = red_at(5000, 20000, 30000);

	ared_auto_draw(&red, ARED_ONE / 100, 0, true);
	CHECK_NEAR(real(ared_red_probability(&red)), 0.03 + 0.97 / 2, 0.000001);
}

/* From 64 kbit/s to 100 Gbit/s, with the aim at 4 ms or 4 packets. */
TEST(auto_steers_the_level_by_its_equation)
{
	for (int i = 0; i < 200000; i++) {
		u64 rate = unit_any_size(8000, 12500000000);
		u32 aim = max_t(u64, rate / 250, 6000) & ~1U, us = unit_between(20000, 250000);
		u32 level = unit_any_size(ARED_AUTO_LEAST, ARED_ONE / 2);
		u32 idle = unit_between(0, us);
		struct ared_red red = red_at(aim / 2, 2 * aim, unit_between(0, 4 * aim - 1));
		double time = 0.7 + 640 * real(level) * aim / rate, want;
		double x = ((double)ared_red_avg(&red) / aim - 1) * us - 12 * real(level) * idle;

		x /= time * 1e6;
		want = fmax(real(level) * (x > 0 ? 1 + x : exp(x)), real(ARED_AUTO_LEAST));
		ared_auto_draw(&red, level, 0, false);
		CHECK_NEAR(real(ared_auto_update(&red, level, rate, us, idle, false)), want,
			   want * 0.001);
	}
}

TEST(auto_leaves_its_floor_in_half_a_second_of_saturation_and_then_waits)
{
	struct ared_red red = red_at(5000, 20000, 40000);
	u32 level = ARED_AUTO_LEAST;

	for (int i = 0; i < 10; i++)
		level = ared_auto_update(&red, level, 1000000, 50000, 0, true);
	CHECK_NEAR(real(level), 0.0625, 0.01);
	CHECK_EQ(ared_auto_update(&red, level, 1000000, 50000, 0, true), level);
}
