// SPDX-License-Identifier: GPL-2.0
#include "subtcp/group.c"
#include "subtcp/member.c"
#include "unit.h"

#define FULL_US		500000
#define GAP_US		500000

/* 100 connections on a link of 200 packets a second, whose trial has just begun. */
static const struct subtcp_group crowd = {
	.rtt_us = FULL_US, .cubic_rtt_us = FULL_US, .gap_us = GAP_US, .size = 100, .drains = 1,
	.expires_ms = 16000, .floor = 70, .yielding = true,
};

/* Reports a second of @packets to @g, as the group of @scope. Returns whether it follows. */
static bool second(struct subtcp_member *m, const struct subtcp_group *g, enum subtcp_scope scope,
		   u32 packets, u32 rtt_us, int losses)
{
	struct subtcp_report r = { .busy_ms = 1000, .rtt_us = rtt_us, .srtt_us = rtt_us,
				   .min_rtt_us = rtt_us, .window = 4, .packets = packets };
	const struct subtcp_group *groups[SUBTCP_SCOPES] = {};

	subtcp_member_signal(m, losses, false);
	subtcp_member_report(m, &r);
	groups[scope] = subtcp_member_counts(m, &r, g) ? g : NULL;
	subtcp_member_review(m, &r, groups);
	return m->drain;
}

/* The seconds until it follows, or 0 if it has not in a minute. Both kinds of group agree. */
static int follows_after(const struct subtcp_group *g, u32 packets, u32 rtt_us, int losses)
{
	struct subtcp_member near = {}, far = {};

	for (int t = 1; t <= 60; t++) {
		CHECK_EQ(second(&near, g, SUBTCP_ADDRESS, packets, rtt_us, losses),
			 second(&far, g, SUBTCP_NAMESPACE, packets, rtt_us, losses));
		if (near.drain)
			return t;
	}
	return 0;
}

TEST(with_no_signal_of_its_own_it_follows_nobody)
{
	CHECK_EQ(follows_after(&crowd, 2, FULL_US, 0), 0);
	CHECK_EQ(follows_after(&crowd, 2, FULL_US, 1), 1);
}

TEST(a_signal_is_evidence_for_a_while_only)
{
	struct subtcp_member m = {};

	CHECK(!second(&m, &crowd, SUBTCP_ADDRESS, 200, FULL_US, 1));
	CHECK(!second(&m, &crowd, SUBTCP_ADDRESS, 200, FULL_US, 0));
	for (int t = 0; t < 100; t++)
		CHECK(!second(&m, &crowd, SUBTCP_ADDRESS, 2, FULL_US, 0));
}

TEST(at_the_groups_rate_any_round_trip_will_do)
{
	CHECK_EQ(follows_after(&crowd, 3, FULL_US / 10, 1), 1);
	CHECK_EQ(follows_after(&crowd, 5, FULL_US / 10, 1), 0);
}

TEST(a_faster_one_follows_once_it_has_kept_the_full_queues_round_trip)
{
	struct subtcp_group drained = crowd;

	CHECK_EQ(follows_after(&crowd, 60, FULL_US, 1), 4);
	CHECK_EQ(follows_after(&crowd, 60, FULL_US * 3 / 4, 1), 0);
	CHECK_EQ(follows_after(&crowd, 60, FULL_US * 5 / 4, 1), 0);
	drained.rtt_us = FULL_US / 4;
	CHECK_EQ(follows_after(&drained, 60, FULL_US / 4, 1), 0);
}

TEST(it_is_let_go_if_the_drain_leaves_its_round_trip_as_it_was)
{
	struct subtcp_member inside = {}, beside;
	struct subtcp_group drained = crowd;

	for (int t = 0; t < 4; t++)
		second(&inside, &crowd, SUBTCP_ADDRESS, 60, FULL_US, 1);
	beside = inside;
	drained.rtt_us = FULL_US / 4;
	CHECK(second(&inside, &drained, SUBTCP_ADDRESS, 2, FULL_US / 4, 0));
	CHECK(!second(&beside, &drained, SUBTCP_ADDRESS, 2, FULL_US, 0));
}

TEST(one_that_is_faster_than_all_the_others_is_not_even_counted)
{
	CHECK_EQ(follows_after(&crowd, 120, FULL_US, 1), 0);
}

TEST(a_growing_crowd_takes_along_only_those_who_share_its_queue)
{
	struct subtcp_member inside = {}, beside = {};
	struct subtcp_group g = crowd;

	for (g.gap_us = GAP_US; g.gap_us < 20 * GAP_US; g.gap_us += GAP_US / 4) {
		u32 packets = g.gap_us == GAP_US ? 2 : 1;

		CHECK(second(&inside, &g, SUBTCP_ADDRESS, packets, FULL_US, packets - 1));
		if (!second(&beside, &g, SUBTCP_ADDRESS, packets, FULL_US / 4, packets - 1))
			break;
	}
	CHECK_NEAR(g.gap_us, 4.25 * GAP_US, 1);
}

static bool waits(bool yielding, u32 opening_us)
{
	struct subtcp_group g = crowd;
	struct subtcp_member m = {};

	g.yielding = yielding;
	subtcp_member_opened(&m, &(struct subtcp_report){ .opening_us = opening_us }, &g, 72000);
	return subtcp_member_yields(&m);
}

TEST(an_opening_is_slow_from_half_the_links_time_for_a_packet)
{
	CHECK(!waits(true, 2400));
	CHECK(waits(true, 2600));
	CHECK(!waits(false, 70000));
	CHECK(waits(false, 74000));
}

TEST(a_slow_opening_with_no_crowd_to_follow_is_soon_forgotten)
{
	struct subtcp_group g = crowd;
	struct subtcp_member m = {};

	g.yielding = false;
	subtcp_member_opened(&m, &(struct subtcp_report){ .opening_us = FULL_US }, &g, 72000);
	second(&m, &g, SUBTCP_ADDRESS, 10, FULL_US, 0);
	CHECK(subtcp_member_yields(&m));
	second(&m, &g, SUBTCP_ADDRESS, 10, FULL_US, 0);
	CHECK(!subtcp_member_yields(&m));
}

/* Whether @marks of 100 packets are obeyed at any cost. The round trip is now the least. */
static bool excused(u32 first_rtt_us, int marks)
{
	struct subtcp_report r = { .srtt_us = first_rtt_us, .min_rtt_us = FULL_US };
	struct subtcp_member m = { .drain = 1 };

	subtcp_member_report(&m, &r);
	r = (struct subtcp_report){ .srtt_us = FULL_US, .min_rtt_us = FULL_US, .packets = 100 };
	while (marks--)
		subtcp_member_signal(&m, 1, true);
	subtcp_member_report(&m, &r);
	return r.excused;
}

TEST(marks_are_obeyed_at_any_cost_only_on_most_packets_and_with_no_queue)
{
	CHECK(excused(FULL_US, 60));
	CHECK(!excused(FULL_US, 25));
	CHECK(!excused(FULL_US * 17 / 16, 60));
}

/* The sanitizers watch for overflow and for division by zero. */
TEST(any_reports_leave_a_usable_group)
{
	int followed = 0;

	for (int i = 0; i < 500; i++) {
		struct subtcp_report r = { .now_ms = unit_random() };
		u32 most = unit_any_size(1, U32_MAX);
		struct subtcp_member m = {};
		struct subtcp_group g = {};
		const struct subtcp_group *groups[] = { i % 3 ? &g : NULL, i % 2 ? &g : NULL };

		for (int j = 0; j < 1000; j++) {
			r = (struct subtcp_report){
				.now_ms = r.now_ms + unit_any_size(0, 20000) - 10,
				.busy_ms = unit_any_size(0, 10 * U16_MAX),
				.rtt_us = unit_any_size(0, 30000000),
				.srtt_us = unit_any_size(0, 30000000),
				.min_rtt_us = unit_any_size(0, U32_MAX),
				.opening_us = j % 7 ? 0 : unit_any_size(1, 30000000),
				.window = unit_any_size(1, 32),
				.flight = unit_any_size(0, U32_MAX),
				.packets = unit_any_size(0, most),
				.congested = true,
				.marked = unit_random() % 2,
				.excused = unit_random() % 2,
			};
			subtcp_member_signal(&m, (int)unit_between(0, 200) - 50, unit_random() % 2);
			subtcp_member_report(&m, &r);
			if (!subtcp_group_live(&g, r.now_ms))
				subtcp_group_init(&g, &r);
			if (r.opening_us)
				subtcp_member_opened(&m, &r, &g, r.srtt_us);
			if (subtcp_member_counts(&m, &r, &g))
				subtcp_group_hear(&g, &r);
			subtcp_member_review(&m, &r, groups);
			CHECK(m.gap_us <= SUBTCP_GAP_MAX_US && !m.gap_us == !m.drain);
			CHECK(g.size && subtcp_group_wait(&g) < 64);
			followed += !!m.drain;
		}
	}
	CHECK(followed > 1000);
}
