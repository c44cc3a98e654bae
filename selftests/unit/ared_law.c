// SPDX-License-Identifier: GPL-2.0
/* The parts of sch_ared's law together: derived settings, the measured rate, the guards. */
#include "aqm/law.h"
#include "unit.h"

#define START	NSEC_PER_SEC

static struct ared_law law;
static u64 now;

static void give(struct ared_config *c, int attr)
{
	c->derived &= ~TC_ARED_BIT(attr);
}

static struct ared_config one_queue(void)
{
	struct ared_config c = ARED_CONFIG_DEFAULT;

	give(&c, TCA_ARED_FLOWS);
	return c;
}

static void start(struct ared_config config)
{
	law = (struct ared_law){};
	now = START;
	ared_law_reset(&law, now);
	ared_law_configure(&law, &config, true, now);
}

static enum ared_pick arrive(u32 backlog, u32 segs)
{
	enum ared_pick pick;

	if (ared_law_due(&law, backlog))
		ared_law_catch_up(&law, backlog, segs, now);
	else
		ared_law_arrive(&law, backlog, segs);
	pick = ared_red_pick(&law.red, segs);
	if (pick != ARED_UNPICKED)
		ared_red_picked(&law.red);
	return pick;
}

static void depart(u32 len, u32 segs, bool more)
{
	if (ared_law_depart(&law, len, segs, more))
		ared_law_departed(&law, len, segs, more, now);
}

/* A link of @rate sends packets of @len for @ms, and @backlog stands. */
static void stand(u64 rate, u32 len, u32 backlog, u32 ms)
{
	u64 from = now;

	for (u64 n = 1; now - from < (u64)ms * NSEC_PER_MSEC; n++) {
		arrive(backlog, 1);
		depart(len, 1, true);
		now = from + n * len * NSEC_PER_SEC / rate;
	}
}

static struct ared_config derived(u64 rate, u32 avpkt)
{
	struct ared_config c = one_queue();

	ared_derive_modes(&c);
	ared_derive_for_link(&c, rate, avpkt);
	return c;
}

TEST(the_target_gives_way_to_a_few_packets_on_slow_links)
{
	CHECK_EQ(derived(12500000000, 1500).max, 2 * 50000000);
	CHECK_EQ(derived(12500000, 1500).max, 2 * 50000);
	CHECK_EQ(derived(1250000, 1500).max, 2 * 10 * 1500);
	CHECK_EQ(derived(125000, 1500).max, 2 * 7500);
	CHECK_EQ(derived(8000, 1500).max, 2 * 4 * 1500);
	CHECK_EQ(derived(8000, 100).max, 2 * 4 * 1000);
}

TEST(burst_sets_the_weight_that_just_lets_it_pass)
{
	for (int i = 0; i < 300; i++) {
		struct ared_config c = { .avpkt = 1000, .min = unit_between(2, 100) * 1000 };
		double w, avg = 0;

		c.burst = c.min / 1000 + unit_between(2, 500);
		w = (double)ared_burst_weight(&c) / ARED_ONE;
		for (u32 n = 1; n <= c.burst; n++)
			avg += w * (n * 1000 - avg);
		CHECK_NEAR(avg, c.min, c.min * 0.02);
	}
}

TEST(measures_any_rate_and_packet_size)
{
	for (int i = 0; i < 60; i++) {
		u64 rate = i == 0 ? 12500000000 : i == 1 ? 8000 : unit_any_size(8000, 125000000);
		u32 len = i ? unit_between(64, 9000) : 9000;

		start(one_queue());
		stand(rate, len, 5 * len, 50 + 100 * len * MSEC_PER_SEC / rate);
		CHECK_NEAR(law.drain.rate, rate, rate * 0.001);
		CHECK_NEAR(law.drain.avpkt, len, 1);
		CHECK_NEAR(law.config.bandwidth, rate, rate / 31);
	}
}

TEST(time_without_a_queue_does_not_lower_the_rate)
{
	start(one_queue());
	for (int burst = 0; burst < 50; burst++) {
		stand(1000000, 1000, 5000, 5);
		depart(1000, 1, false);
		now += NSEC_PER_SEC;
	}
	CHECK_NEAR(law.drain.rate, 1000000, 1000);
}

TEST(follows_a_fiftyfold_change_of_rate_within_three_seconds)
{
	start(one_queue());
	stand(15000000, 1500, 30000, 1000);
	stand(300000, 1500, 30000, 3000);
	CHECK_NEAR(law.config.bandwidth, 300000, 30000);
	stand(15000000, 1500, 30000, 2000);
	CHECK_NEAR(law.config.bandwidth, 15000000, 600000);
}

TEST(a_change_that_names_nothing_alters_nothing)
{
	for (int i = 0; i < 50; i++) {
		struct ared_config before;

		start(one_queue());
		stand(1000000, 1000, 30000, 1000);
		stand(unit_between(900000, 1100000), unit_between(900, 1100), 30000, 1000);
		before = law.config;
		ared_law_configure(&law, &before, false, now);
		CHECK_EQ(law.config.bandwidth, before.bandwidth);
		CHECK_EQ(law.config.avpkt, before.avpkt);
		CHECK_EQ(law.config.max, before.max);
	}
}

static void shape(u64 rate)
{
	struct ared_config asked = law.asked;

	asked.rate = rate;
	ared_law_configure(&law, &asked, false, now);
}

TEST(a_new_rate_forgets_nothing)
{
	u32 level;

	start(one_queue());
	shape(1000000);
	stand(900000, 1200, 30000, 1000);
	level = law.level;
	shape(100000);
	CHECK_NEAR(law.config.bandwidth, 90000, 100);
	CHECK_EQ(law.config.avpkt, 1200);
	CHECK_EQ(law.level, level);
	stand(90000, 1200, 30000, 300);
	CHECK_NEAR(law.drain.rate, 90000, 4500);
}

TEST(a_rate_that_changes_all_the_time_is_still_measured)
{
	const u64 rate = 62500, packet_ns = 1500ULL * NSEC_PER_SEC / rate;

	start(one_queue());
	shape(rate);
	for (int i = 0; i < 500; i++) {
		u64 part = unit_between(0, packet_ns);

		depart(1500, 1, true);
		now += part;
		shape(rate + (i % 2 ? 500 : -500));
		now += packet_ns - part;
	}
	CHECK_NEAR(law.drain.rate, rate, 0.03 * rate);
}

TEST(what_another_has_limited_is_not_scaled)
{
	start(one_queue());
	shape(12500000000);
	stand(125000000, 1500, 30000, 50);
	shape(125000);
	CHECK_EQ(law.config.bandwidth, 125000);
}

TEST(a_high_rate_cannot_claim_a_small_machines_memory)
{
	struct ared_config c = one_queue();

	c.ram = 512 << 20;
	ared_derive_modes(&c);
	ared_derive_for_link(&c, 12500000000, 1500);
	CHECK_EQ(c.memlimit, 64 << 20);
}

TEST(memory_is_derived_for_full_sized_packets)
{
	CHECK_EQ(derived(125000, 1500).memlimit, 4 << 20);
	CHECK_EQ(derived(12500000000, 1500).memlimit, 12500000000 / 4);
	CHECK_EQ(derived(125000000, 1500).memlimit, 4 * derived(125000000, 1500).limit);
}

TEST(an_unloaded_link_needs_no_clock)
{
	start(one_queue());
	stand(1000000, 1000, 5000, 100);
	depart(1000, 1, false);
	now += NSEC_PER_SEC;
	CHECK(ared_law_due(&law, 0));
	arrive(0, 1);
	CHECK(!ared_law_depart(&law, 1000, 1, false));
	CHECK(!ared_law_due(&law, 0));
	CHECK(ared_law_due(&law, 1000));
}

TEST(the_average_decays_when_a_child_drops_the_last_packet)
{
	start(one_queue());
	stand(1000000, 1000, 15000, 100);
	now += NSEC_PER_SEC;
	arrive(0, 1);
	CHECK_EQ(law.red.avg, 0);
}

TEST(overload_begins_after_two_seconds_and_ends_with_its_cause)
{
	start(one_queue());
	stand(1000000, 1000, 100000, 1800);
	CHECK(ared_law_may_mark(&law, arrive(100000, 1)));
	stand(1000000, 1000, 100000, 400);
	CHECK(!ared_law_may_mark(&law, arrive(100000, 1)));
	stand(1000000, 1000, 10000, 1300);
	CHECK(ared_law_may_mark(&law, ARED_FORCED));
}

TEST(overload_does_not_outlast_an_idle_link)
{
	start(one_queue());
	stand(1000000, 1000, 100000, 3000);
	CHECK(!ared_law_may_mark(&law, arrive(100000, 1)));
	depart(1000, 1, false);
	now += 2 * NSEC_PER_SEC;
	arrive(0, 1);
	CHECK(ared_law_may_mark(&law, ARED_FORCED));
}

TEST(a_flood_spends_the_allowance_and_gains_nothing_after)
{
	struct ared_allowance allowance = {};
	int spared = 0;

	ared_spare_fit(&allowance, 1000);
	for (int i = 0; i < 100000; i++) {
		spared += ared_spare(&allowance, 64);
		ared_spare_earn(&allowance, i < 512 ? 0 : 60);
	}
	CHECK_EQ(spared, 512);
	ared_spare_earn(&allowance, 40000);
	CHECK(ared_spare(&allowance, 64));
}

TEST(drops_are_thinned_to_a_chance_of_a_quarter)
{
	for (int percent = 5; percent <= 100; percent += 5) {
		int drops = 0;
		u32 owed = 0;

		for (int i = 0; i < 1000; i++)
			drops += !ared_thin_drops(&owed, ARED_ONE / 100 * percent);
		CHECK_NEAR(drops, fmin(1000, 25000.0 / percent), 1);
	}
}

static struct ared_config any_config(void)
{
	struct ared_config c = ARED_CONFIG_DEFAULT;

	c.limit = unit_any_size(1, TC_ARED_BYTES_MAX);
	c.max = unit_any_size(1, TC_ARED_BYTES_MAX);
	c.min = unit_any_size(0, c.max);
	c.target = unit_any_size(1, TC_ARED_TARGET_MAX);
	c.adapt = unit_between(0, __TC_ARED_ADAPT_MAX - 1);
	c.wq = unit_any_size(TC_ARED_WQ_MIN, TC_ARED_PROB_ONE);
	c.burst = unit_random() % 8 ? 0 : unit_any_size(1, TC_ARED_BURST_MAX);
	c.avpkt = unit_any_size(1, TC_ARED_AVPKT_MAX);
	c.bandwidth = unit_any_size(TC_ARED_BANDWIDTH_MIN, TC_ARED_BANDWIDTH_MAX);
	c.gentle = unit_random() % 2;
	c.flows = unit_random() % 2;
	c.ingress = unit_random() % 2;
	c.rate = unit_any_size(TC_ARED_RATE_MIN, TC_ARED_RATE_MAX);
	c.mtu = unit_any_size(68, 65550);
	c.derived &= unit_random();
	if (unit_random() % 2) {
		give(&c, TCA_ARED_MAX_P);
		c.max_p = unit_any_size(1, TC_ARED_PROB_ONE);
	}
	return c;
}

/* The sanitizers watch the arithmetic. */
TEST(any_settings_and_any_traffic_keep_the_law_in_range)
{
	for (int run = 0; run < 4000; run++) {
		start(any_config());
		law.crowd = unit_any_size(0, TC_ARED_BUCKETS_MAX);
		for (int i = 0; i < 300; i++) {
			const struct ared_config *c = &law.config;
			u32 segs = unit_random() % 4 ? 1 : unit_any_size(1, U16_MAX);

			now += unit_any_size(0, i % 50 ? NSEC_PER_SEC : 1ULL << 50);
			arrive(unit_random() % 8 ? unit_any_size(0, U32_MAX - 1) : 0, segs);
			depart(unit_any_size(1, 1 << 20), segs, unit_random() % 16);
			if (i % 100 == 99)
				shape(unit_any_size(TC_ARED_RATE_MIN, TC_ARED_RATE_MAX));

			CHECK(c->min <= c->max);
			CHECK(c->max <= c->limit || c->max == c->min ||
			      (ared_given(c, TCA_ARED_LIMIT) && ared_given(c, TCA_ARED_MAX)));
			CHECK(c->limit <= TC_ARED_BYTES_MAX);
			CHECK(law.red.max_p > 0 && law.red.max_p <= ARED_ONE);
			CHECK(law.red.wq > 0 && law.red.wq <= ARED_ONE);
			CHECK(law.red.foot <= c->max && law.red.foot_p <= law.red.max_p);
			CHECK(law.band.min_us <= law.band.aim_us && law.band.aim_us > 0);
			CHECK(law.countdown <= ARED_STRIDE_MOST);
		}
	}
}
