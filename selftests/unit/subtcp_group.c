// SPDX-License-Identifier: GPL-2.0
#include "subtcp/group.c"
#include "unit.h"

#define FLOWS		20
#define STEP_MS		10
#define RTT_US		200000
/* In a round of reports, of 0.2 s. */
#define PACKETS		4

/* A group, whose flows take turns to report. The clock wraps within its first minute. */
struct crowd {
	struct subtcp_group group;
	struct subtcp_report usual;
	u32 turn;
	u32 other_rtt_us;	/* of every second flow, if it is another */
	u32 trials[SUBTCP_TRIAL_OUTCOMES];
};

static struct crowd crowd_of(u32 flows)
{
	struct crowd g = {
		.usual = { .now_ms = -30000, .busy_ms = flows * STEP_MS, .rtt_us = RTT_US,
			   .min_rtt_us = RTT_US / 2, .congested = true },
	};

	subtcp_group_init(&g.group, &g.usual);
	return g;
}

/* Returns the ms until it began or ceased to yield, or 0 if it did neither in @ms. */
static u32 run(struct crowd *g, u32 ms, double part, double signals)
{
	bool was = g->group.yielding;

	for (u32 t = STEP_MS; t <= ms; t += STEP_MS) {
		struct subtcp_report r = g->usual;
		u32 n = g->turn++;

		g->usual.now_ms += STEP_MS;
		if (n % 2 && g->other_rtt_us)
			r.rtt_us = g->other_rtt_us;
		r.packets = floor((n + 1) * part * PACKETS) - floor(n * part * PACKETS);
		r.signals = floor((n + 1) * signals * PACKETS) - floor(n * signals * PACKETS);
		g->trials[subtcp_group_hear(&g->group, &r)]++;
		if (g->group.yielding != was)
			return t;
	}
	return 0;
}

static struct crowd proved(void)
{
	struct crowd g = crowd_of(FLOWS);

	CHECK(!run(&g, 5000, 1, 0));
	CHECK(run(&g, 2000, 1, 0.2));
	return g;
}

TEST(it_takes_signals_and_a_queue)
{
	struct crowd g = crowd_of(FLOWS);

	CHECK(!run(&g, 60000, 1, 0.005));
	CHECK(run(&g, 3000, 1, 0.02));
	CHECK_EQ(g.group.size, FLOWS);
	CHECK_NEAR(g.group.gap_us, RTT_US / PACKETS, 100);

	g = crowd_of(FLOWS);
	g.usual.min_rtt_us = RTT_US;
	CHECK(!run(&g, 60000, 1, 0.2));
}

TEST(a_few_connections_take_marks_and_many_of_them)
{
	struct crowd g = crowd_of(6);

	CHECK(!run(&g, 60000, 0.3, 0.1));
	g = crowd_of(6);
	g.usual.marked = true;
	CHECK(!run(&g, 60000, 0.3, 0.03));
	CHECK(run(&g, 5000, 0.3, 0.1));
}

TEST(many_addresses_take_more_signals_and_round_trips_that_are_alike)
{
	struct crowd g = crowd_of(FLOWS);

	g.group.mixed = true;
	CHECK(!run(&g, 60000, 1, 0.05));
	g.other_rtt_us = RTT_US / 4;
	CHECK(!run(&g, 5000, 1, 0));
	CHECK(!run(&g, 60000, 1, 0.2));
	g.other_rtt_us = RTT_US * 3 / 4;
	CHECK(run(&g, 5000, 1, 0.2));
}

TEST(an_outage_is_no_crowd_and_leaves_no_trace_in_the_mean)
{
	struct crowd g = crowd_of(FLOWS);

	CHECK(!run(&g, 2000, 1, 0));
	for (int ms = 0; ms < 22000; ms += STEP_MS)
		run(&g, STEP_MS, ms >= 20000, ms < 20000 ? 0.05 : 0);
	CHECK(!g.group.yielding);
	CHECK_NEAR(g.group.gap_us, RTT_US / PACKETS, RTT_US / PACKETS);
}

TEST(a_trial_counts_once_as_begun_as_held_and_as_failed)
{
	struct crowd g = proved();

	CHECK_EQ(g.trials[SUBTCP_TRIAL_BEGUN], 1);
	CHECK(!run(&g, 8000, 1, 0));
	CHECK_EQ(g.trials[SUBTCP_TRIAL_HELD], 0);
	CHECK(!run(&g, 30000, 1, 0));
	CHECK_EQ(g.trials[SUBTCP_TRIAL_HELD], 1);
	CHECK_EQ(g.trials[SUBTCP_TRIAL_FAILED], 0);
	CHECK(run(&g, 2000, 0.5, 0));
	CHECK_EQ(g.trials[SUBTCP_TRIAL_FAILED], 1);
	CHECK_EQ(g.trials[SUBTCP_TRIAL_BEGUN], 1);
}

TEST(it_yields_only_while_it_loses_under_a_twentieth)
{
	struct crowd g = proved();

	CHECK(!run(&g, 100000, 0.96, 0));
	CHECK(run(&g, 30000, 0.9, 0));
	g = proved();
	CHECK(run(&g, 2000, 0.5, 0));
}

TEST(the_first_drain_is_allowed_for_after_the_queue_has_gone)
{
	struct crowd g = crowd_of(FLOWS);

	g.usual.rtt_us = 3 * RTT_US;
	CHECK(!run(&g, 10000, 1, 0));
	CHECK(run(&g, 5000, 1, 0.2));
	CHECK(!run(&g, 900, 0, 0));
	g.usual.rtt_us = RTT_US / 2;
	CHECK(!run(&g, 60000, 1, 0));
}

TEST(what_the_network_has_asked_for_is_not_charged)
{
	struct crowd g = proved();

	g.usual.excused = true;
	CHECK(!run(&g, 60000, 0.1, 0));
}

TEST(backoffs_grow_and_end_on_round_times)
{
	struct crowd g = proved();

	for (u32 ms = 8192; ms <= 131072; ms *= 4) {
		CHECK(run(&g, 5000, 0.5, 0));
		CHECK_NEAR(run(&g, 200000, 1, 0.2), ms, ms / 2 + STEP_MS);
		CHECK((g.usual.now_ms - STEP_MS) % ms < STEP_MS);
	}
	CHECK(!run(&g, 70000, 1, 0));
	CHECK(run(&g, 5000, 0.5, 0));
	CHECK_NEAR(run(&g, 200000, 1, 0.2), 8192, 4200);
}

TEST(more_losses_bring_drains_ever_more_rarely)
{
	struct crowd g = proved();
	u8 drains = g.group.drains;

	CHECK(!run(&g, 7800, 1, 0.1));
	CHECK_EQ((u8)(g.group.drains - drains), 4);
}

TEST(it_ends_with_large_windows_or_with_time)
{
	struct crowd g = proved();

	CHECK(run(&g, 10000, 5, 0));
	g = proved();
	CHECK(subtcp_group_yields(&g.group, g.usual.now_ms + 15000));
	CHECK(!subtcp_group_yields(&g.group, g.usual.now_ms + 17000));
}
