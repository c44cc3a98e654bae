// SPDX-License-Identifier: GPL-2.0
#include "subtcp/cubic.h"
#include "unit.h"

TEST(the_curve_is_rfc_9438s)
{
	double k = cbrt(300 / 0.4), t = 0;
	u64 w = subtcp_window_of(700);
	struct subtcp_curve c = {};

	subtcp_curve_restart(&c, subtcp_window_of(1000), w);
	while (t < 2 * k) {
		t += 0.2 / subtcp_packets(w);
		w += subtcp_curve_step(&c, w, 1, 200000);
		CHECK_NEAR(ldexp(w, -SUBTCP_SHIFT), 1000 + 0.4 * pow(t - k, 3), 25);
	}
}

/* The window @seconds after a cut from @packets. */
static u32 grown(u32 packets, u32 rtt_us, double seconds)
{
	struct subtcp_cubic c = {};
	u32 credit = 0;

	for (packets = subtcp_cubic_cut(&c, packets); seconds > 0;) {
		seconds -= rtt_us / 1e6 / packets;
		c.acked++;
		if (++credit >= subtcp_cubic_count(&c, packets, rtt_us / packets, rtt_us)) {
			credit = 0;
			packets++;
		}
	}
	return packets;
}

TEST(whole_packets_follow_the_curve_too)
{
	for (int t = 1; t < 18; t++)
		CHECK_NEAR(grown(1000, 200000, t), 1000 + 0.4 * pow(t - cbrt(300 / 0.4), 3), 25);
}

TEST(on_a_short_path_it_keeps_up_with_reno)
{
	CHECK_NEAR(grown(20, 10000, 1), 14 + 100 * 0.53, 2);
}

TEST(a_cut_leaves_seven_tenths_and_a_lower_peak_for_a_flow_that_loses_ground)
{
	struct subtcp_cubic c = {};

	CHECK_EQ(subtcp_cubic_cut(&c, 100), 70);
	CHECK_EQ(c.peak, 100);
	CHECK_EQ(subtcp_cubic_cut(&c, 80), 56);
	CHECK_EQ(c.peak, 68);
	CHECK_EQ(subtcp_cubic_cut(&c, 1), 2);
}

TEST(any_window_gets_a_usable_count)
{
	struct subtcp_cubic c = {};

	for (int i = 0; i < 200000; i++) {
		u32 packets = unit_any_size(0, U32_MAX), rtt_us = unit_any_size(0, 30000000);

		if (unit_random() % 50 == 0)
			CHECK(subtcp_cubic_cut(&c, packets) >= 2);
		c.acked += unit_any_size(1, U32_MAX);
		CHECK(subtcp_cubic_count(&c, packets, rtt_us, unit_any_size(0, rtt_us)) >= 2);
	}
}

/* The ACK of a round, counted from 1, that ends slow start; or 0. */
static int filled_at(u32 packets, u32 spacing_us, u32 rtt_us)
{
	struct subtcp_hystart h;

	subtcp_hystart_round(&h, -3000);
	for (u32 i = 0; i < packets; i++)
		if (subtcp_hystart_ack(&h, i * spacing_us - 3000, packets, rtt_us, 80000, 40000))
			return i + 1;
	return 0;
}

TEST(hystart_goes_by_a_long_train_or_by_delay)
{
	CHECK_EQ(filled_at(64, 1000, 80000), 42);
	CHECK_EQ(filled_at(64, 3000, 90000), 0);
	CHECK_EQ(filled_at(64, 3000, 90001), 9);
	CHECK_EQ(filled_at(15, 3000, 200000), 0);
}
