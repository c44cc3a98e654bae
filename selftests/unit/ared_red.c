// SPDX-License-Identifier: GPL-2.0
#include "aqm/red.h"
#include "unit.h"

static double real(u64 fraction)
{
	return (double)fraction / ARED_ONE;
}

static double average(const struct ared_red *red)
{
	return ldexp(red->avg, -32);
}

static struct ared_red red_with(u32 min, u32 max, double max_p, bool gentle, double wq)
{
	struct ared_red red = { .max_p = max_p * ARED_ONE };

	ared_red_set_band(&red, min, max, gentle ? 2 * max : max);
	ared_red_set_weight(&red, wq * ARED_ONE, 1000000, 1000);
	return red;
}

TEST(billionths_come_back_as_they_went_in)
{
	for (int i = 0; i < 100000; i++) {
		u32 n = unit_any_size(0, TC_ARED_PROB_ONE);

		CHECK_EQ(ared_to_billionths(ared_from_billionths(n)), n);
	}
}

TEST(halve_is_a_power_of_two)
{
	for (int i = 0; i < 100000; i++) {
		u64 x = unit_any_size(0, 40ULL << ARED_SHIFT);
		double want = exp2(-real(x));

		CHECK_NEAR(real(ared_halve(x)), want, want * 0.0003 + NANO);
	}
}

TEST(halvings_is_the_logarithm_of_what_a_sample_leaves)
{
	for (int i = 0; i < 100000; i++) {
		u32 w = unit_any_size(200, ARED_ONE - 1);
		double want = -log2(1 - real(w));

		CHECK_NEAR(real(ared_halvings(w)), want, want * 0.000001 + 20 * NANO);
	}
}

TEST(average_follows_the_moving_average_of_the_paper)
{
	for (int run = 0; run < 300; run++) {
		struct ared_red red = red_with(1, 2, 1, false, real(unit_any_size(200, ARED_ONE)));
		u32 most = unit_any_size(1, U32_MAX - 1);
		double want = 0;

		for (int i = 0; i < 300; i++) {
			u32 backlog = unit_between(0, most);

			ared_red_sample(&red, backlog, 1);
			want += real(red.wq) * (backlog - want);
			CHECK_NEAR(average(&red), want, 0.00001 + want * NANO);
		}
	}
}

TEST(a_gso_packet_weighs_as_its_segments)
{
	for (int i = 0; i < 10000; i++) {
		struct ared_red red = red_with(1, 2, 1, false, real(unit_any_size(2000, ARED_ONE)));
		u32 segs = unit_any_size(1, U16_MAX);
		double want = 1e6 * (1 - pow(1 - real(red.wq), segs));

		ared_red_sample(&red, 1000000, segs);
		CHECK_NEAR(average(&red), want, want * 0.002);
	}
}

TEST(idle_time_counts_as_empty_samples)
{
	for (int i = 0; i < 100000; i++) {
		u64 rate = unit_any_size(8000, 12500000000), packets = unit_any_size(0, 100000);
		u32 wq = unit_any_size(ARED_ONE / 100000, ARED_ONE / 2);
		u64 packet_ns = 1500ULL * NSEC_PER_SEC / rate, ns = packets * packet_ns;
		double want = ns < ARED_IDLE_MAX_NS ? 1e6 * pow(1 - real(wq), packets) : 0;
		struct ared_red red = { .avg = 1000000ULL << 32 };

		ared_red_set_weight(&red, wq, rate, 1500);
		ared_red_idle(&red, ns);
		CHECK_NEAR(average(&red), want, 1 + want * 0.001 + 3000);
	}
}

/* Kwon and Fahmy, Eq. 18 */
TEST(probability_is_the_curve_of_gentle_red)
{
	for (int i = 0; i < 200000; i++) {
		u32 max = unit_any_size(1, TC_ARED_BYTES_MAX), min = unit_any_size(0, max);
		double max_p = real(unit_any_size(2, ARED_ONE)), want = 0;
		u32 avg = unit_between(0, 2 * max + 1);
		bool gentle = unit_random() % 2;
		struct ared_red red = red_with(min, max, max_p, gentle, 1);

		if (avg >= (gentle ? 2 * max : max))
			want = 1;
		else if (avg > min && avg >= max)
			want = max_p + (1 - max_p) * (avg - max) / max;
		else if (avg > min)
			want = max_p * (avg - min) / (max - min);
		red.avg = (u64)avg << 32;
		CHECK_NEAR(real(ared_red_probability(&red)), want, 2 * NANO);
	}
}

TEST(picks_are_spaced_evenly_from_one_to_the_inverse_of_p)
{
	struct ared_red red = red_with(1000, 3000, 0.2, false, 1);
	int gaps[12] = {}, gap = 0, picks = 0;

	red.seed = unit_random();
	ared_red_sample(&red, 2000, 1);
	while (picks < 100000) {
		CHECK(++gap < 12);
		if (ared_red_pick(&red, 1) == ARED_UNPICKED)
			continue;
		ared_red_picked(&red);
		gaps[gap]++;
		gap = 0;
		picks++;
	}
	for (gap = 1; gap <= 10; gap++)
		CHECK_NEAR(gaps[gap], 10000, 500);
}
