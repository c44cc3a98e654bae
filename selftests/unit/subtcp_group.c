// SPDX-License-Identifier: GPL-2.0
#include "subtcp/member.h"
#include "subtcp/yield.h"
#include "unit.h"

#define FLOWS		20
#define STEP_MS		10
#define RTT_US		200000
/* In a round of reports, of 0.2 s. */
#define PACKETS		4

/* A group, whose flows take turns to report. The clock wraps within its first minute. */
struct group {
	struct subtcp_crowd crowd;
	struct subtcp_report usual;
	u32 clients, turn;
	u32 other_rtt_us;	/* of every second flow, if it is another */
	bool host;
};

static struct group group_of(u32 clients)
{
	struct group g = {
		.usual = { .now_ms = -30000, .busy_ms = FLOWS * STEP_MS, .rtt_us = RTT_US,
			   .mean_rtt_us = RTT_US, .congested = true, .queue_us = RTT_US / 2 },
		.clients = clients,
	};

	subtcp_crowd_init(&g.crowd, &g.usual);
	return g;
}

/* Returns the ms until it began or ceased to yield, or 0 if it did neither in @ms. */
static u32 run(struct group *g, u32 ms, double part, double signals)
{
	bool was = g->crowd.yielding;

	for (u32 t = STEP_MS; t <= ms; t += STEP_MS) {
		struct subtcp_report r = g->usual;
		u32 n = g->turn++;

		g->usual.now_ms += STEP_MS;
		r.client = n % g->clients;
		if (n % 2 && g->other_rtt_us)
			r.rtt_us = g->other_rtt_us;
		r.packets = floor((n + 1) * part * PACKETS) - floor(n * part * PACKETS);
		r.signals = floor((n + 1) * signals * PACKETS) - floor(n * signals * PACKETS);
		subtcp_crowd_hear(&g->crowd, &r, g->host);
		if (g->crowd.yielding != was)
			return t;
	}
	return 0;
}

static struct group proved(u32 clients)
{
	struct group g = group_of(clients);

	g.host = clients > 1;
	CHECK(!run(&g, 5000, 1, 0));
	CHECK(run(&g, 2000, 1, 0.2));
	return g;
}

TEST(it_takes_signals_and_a_queue)
{
	struct group g = group_of(1);

	CHECK(!run(&g, 60000, 1, 0.005));
	CHECK(run(&g, 3000, 1, 0.02));
	CHECK_EQ(g.crowd.size, FLOWS);
	CHECK_NEAR(g.crowd.gap_us, RTT_US / PACKETS, 100);

	g = group_of(1);
	g.usual.queue_us = 0;
	CHECK(!run(&g, 60000, 1, 0.2));
}

TEST(one_client_cannot_make_the_host_yield_or_drain)
{
	struct group g = group_of(1);
	u8 drains;

	g.host = true;
	CHECK(!run(&g, 60000, 1, 0.2));
	g = proved(2);
	drains = g.crowd.drains;
	CHECK(!run(&g, 5000, 1, 0));
	g.clients = 1;
	CHECK(!run(&g, 60000, 1, 0.2));
	CHECK_EQ(g.crowd.drains, drains);
}

TEST(it_yields_only_while_it_loses_under_a_twentieth)
{
	struct group g = proved(1);

	CHECK(!run(&g, 100000, 0.96, 0));
	CHECK(run(&g, 30000, 0.9, 0));
	g = proved(1);
	CHECK(run(&g, 2000, 0.5, 0));
}

TEST(the_first_drain_is_allowed_for_after_the_queue_has_gone)
{
	struct group g = group_of(1);

	g.usual.rtt_us = 3 * RTT_US;
	CHECK(!run(&g, 10000, 1, 0));
	CHECK(run(&g, 5000, 1, 0.2));
	CHECK(!run(&g, 900, 0, 0));
	g.usual.rtt_us = RTT_US / 2;
	CHECK(!run(&g, 60000, 1, 0));
}

TEST(what_the_network_has_asked_for_is_not_charged)
{
	struct group g = proved(1);

	g.usual.excused = true;
	CHECK(!run(&g, 60000, 0.1, 0));
}

TEST(backoffs_grow_and_end_on_round_times)
{
	struct group g = proved(1);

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
	struct group g = proved(1);
	u8 drains = g.crowd.drains;

	CHECK(!run(&g, 7800, 1, 0.1));
	CHECK_EQ((u8)(g.crowd.drains - drains), 4);
}

/* The drains after the first, if losses go on for a round and then at @signals. */
static u8 further_drains(u32 rtt_us, double signals)
{
	struct group g = proved(1);
	u8 drains = g.crowd.drains;

	g.usual.rtt_us = rtt_us;
	CHECK(!run(&g, FLOWS * STEP_MS, 1, 0.2));
	CHECK(!run(&g, 1000, 1, signals));
	return g.crowd.drains - drains;
}

TEST(old_losses_bring_no_drain_once_the_queue_has_gone)
{
	CHECK_EQ(further_drains(RTT_US / 3, 0), 0);
	CHECK(further_drains(RTT_US, 0));
	CHECK(further_drains(RTT_US / 3, 0.1));
}

TEST(it_ends_with_large_windows_or_with_time)
{
	struct group g = proved(1);

	CHECK(run(&g, 10000, 5, 0));
	g = proved(1);
	CHECK(subtcp_crowd_yields(&g.crowd, g.usual.now_ms + 15000));
	CHECK(!subtcp_crowd_yields(&g.crowd, g.usual.now_ms + 17000));
}

/* Returns whether a member is still in the host's crowd after 2 s at @rtt_us. */
static bool stays(u32 rtt_us)
{
	struct group g = proved(2);
	struct subtcp_report r = g.usual;
	struct subtcp_member m = {};

	CHECK(!run(&g, 1000, 1, 0));
	CHECK(subtcp_member_review(&m, &r, 2, NULL, &g.crowd));
	r.mean_rtt_us = rtt_us;
	for (int i = 0; i < 10; i++)
		CHECK(!subtcp_member_review(&m, &r, 2, NULL, &g.crowd));
	return m.drain;
}

TEST(a_member_leaves_the_hosts_crowd_unless_it_sees_the_queue_drain)
{
	CHECK(stays(RTT_US / 2));
	CHECK(!stays(RTT_US));
}

TEST(the_hosts_drain_leaves_a_faster_connection_an_eighth_of_its_rate)
{
	struct group g = proved(2);
	struct subtcp_report r = g.usual;
	struct subtcp_member m = {};
	struct subtcp_yield law;

	subtcp_yield_init(&law, 10, 12800);
	CHECK(subtcp_member_review(&m, &r, 10, NULL, &g.crowd));
	m.proved = true;
	CHECK_NEAR(subtcp_member_drained_us(&m, subtcp_yield_spacing(&law)), 8 * 1280, 1);
	CHECK_EQ(subtcp_member_drained_us(&m, RTT_US), g.crowd.gap_us);
}

TEST(the_host_takes_more_signals_than_a_client)
{
	struct group g = group_of(2);

	g.host = true;
	CHECK(!run(&g, 60000, 1, 0.05));
}

TEST(clients_whose_round_trips_differ_widely_share_no_full_queue)
{
	struct group g = group_of(FLOWS);

	g.host = true;
	g.other_rtt_us = RTT_US / 4;
	CHECK(!run(&g, 60000, 1, 0.2));
	g.other_rtt_us = RTT_US * 3 / 4;
	CHECK(run(&g, 5000, 1, 0.2));
}

/* Whether @marks of 100 packets are obeyed at any cost. The round trip is now the least. */
static bool excused(u32 cubic_rtt_us, int marks)
{
	struct subtcp_report r = { .rtt_us = RTT_US, .mean_rtt_us = RTT_US, .packets = 100 };
	struct subtcp_member m = {};

	subtcp_member_join(&m, 1, 2, cubic_rtt_us);
	while (marks--)
		subtcp_member_signal(&m, 1, true);
	subtcp_member_report(&m, &r, 1, RTT_US, false);
	return r.excused;
}

TEST(marks_are_obeyed_at_any_cost_only_on_most_packets_and_with_no_queue_as_cubic)
{
	CHECK(excused(RTT_US, 60));
	CHECK(!excused(RTT_US, 25));
	CHECK(!excused(RTT_US * 17 / 16, 60));
}

/* The sanitizers watch for overflow and for division by zero. */
TEST(any_reports_leave_a_usable_group)
{
	int yielded = 0;

	for (int i = 0; i < 500; i++) {
		struct subtcp_report r = { .now_ms = unit_random() };
		u32 most = unit_any_size(1, U32_MAX);
		struct subtcp_member m = {};
		struct subtcp_crowd c = {};

		for (int j = 0; j < 1000; j++) {
			r = (struct subtcp_report){
				.client = unit_random() % 3,
				.now_ms = r.now_ms + unit_any_size(0, 20000) - 10,
				.busy_ms = unit_any_size(0, 10 * U16_MAX),
				.rtt_us = unit_any_size(0, 30000000),
				.mean_rtt_us = unit_any_size(0, 30000000),
				.packets = unit_any_size(0, most),
				.excused = unit_random() % 2,
			};
			subtcp_member_signal(&m, (int)unit_between(0, 200) - 50, unit_random() % 2);
			subtcp_member_report(&m, &r, unit_any_size(1, 32), r.rtt_us / 2, true);
			if (!subtcp_crowd_live(&c, r.now_ms))
				subtcp_crowd_init(&c, &r);
			subtcp_crowd_hear(&c, &r, i % 2);
			subtcp_member_review(&m, &r, unit_any_size(1, U32_MAX), i % 3 ? &c : NULL,
					     i % 2 ? &c : NULL);
			CHECK(m.gap_us <= SUBTCP_GAP_MAX_US);
			CHECK(c.size && subtcp_crowd_wait(&c) <= U8_MAX);
			yielded += c.yielding;
		}
	}
	CHECK(yielded > 1000);
}
