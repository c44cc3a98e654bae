// SPDX-License-Identifier: GPL-2.0
#include "vegas_afr_law.h"
#include "unit.h"

#define SEGMENT		(1 << VEGAS_SHIFT)
#define BASE_US		100000
#define NO_THRESHOLD	0x7fffffff

static const struct vegas_params defaults = { 1 * SEGMENT, 3 * SEGMENT, 1 * SEGMENT };

/* (expected rate - actual rate) * base */
static double model_backlog(double window, double base, double rtt)
{
	return (window / base - window / rtt) * base;
}

static struct vegas measured(u32 base, u32 rtt)
{
	struct vegas law = { .base_rtt = base };

	vegas_on_rtt(&law, rtt);
	return law;
}

/* One round trip over a path that holds @pipe segments, in the module's order.
 * The ACKs tell of the window that their segments were sent with, @sent.
 */
static void round_trip(struct vegas *law, struct vegas_window *w, u32 sent, u32 pipe)
{
	u32 rtt = (u64)BASE_US * max(sent, pipe) / pipe;

	vegas_on_rtt(law, rtt);
	vegas_on_round(law, &defaults, w, w->cwnd);
	for (u32 acks = w->cwnd; acks; acks--) {
		vegas_on_rtt(law, rtt);
		if (w->cwnd < w->ssthresh && vegas_may_double(law, &defaults, w->cwnd))
			w->cwnd++;
	}
}

TEST(avoidance_follows_the_model_round_by_round)
{
	for (int i = 0; i < 300000; i++) {
		u32 base = unit_any_size(1, 100000000), rtt = base + unit_any_size(0, 100000000);
		u32 cwnd = unit_any_size(2, 1U << 30), alpha = unit_any_size(25, 1000 * SEGMENT);
		struct vegas_params p = { alpha, alpha + unit_any_size(0, 1000 * SEGMENT), 0 };
		double backlog = model_backlog(cwnd, base, rtt) * SEGMENT;
		struct vegas_window w = { cwnd, cwnd };
		struct vegas law = measured(base, rtt);
		int step = backlog < p.alpha ? 1 : backlog > p.beta && cwnd > 2 ? -1 : 0;

		CHECK_NEAR(vegas_backlog(&law, cwnd), backlog, 1.01);
		vegas_on_round(&law, &p, &w, cwnd);
		if (fabs(backlog - p.alpha) > 1.01 && fabs(backlog - p.beta) > 1.01)
			CHECK_EQ(w.cwnd, cwnd + step);
		CHECK(w.cwnd >= w.ssthresh);
	}
}

TEST(slow_start_doubles_every_other_round_and_ends_by_delay)
{
	for (u32 pipe = 3; pipe < 5000; pipe += 1 + pipe / 10) {
		struct vegas_window w = { VEGAS_INITIAL_WINDOW, NO_THRESHOLD };
		struct vegas law = { .base_rtt = BASE_US };
		double model = VEGAS_INITIAL_WINDOW;

		for (int round = 0; ; round++) {
			round_trip(&law, &w, w.cwnd, pipe);
			if (w.ssthresh != NO_THRESHOLD)
				break;
			if (round % 2 && model - pipe <= 1)
				model *= 2;
			CHECK_EQ(w.cwnd, model);
			CHECK(round < 40);
		}
		/* All that the path cannot hold is given back, but for alpha. */
		CHECK_NEAR(w.cwnd, pipe + 1.5, 0.5);
	}
}

TEST(the_window_settles_between_alpha_and_beta_from_either_side)
{
	for (u32 start = 2; start < 200; start += 7) {
		struct vegas_window w = { start, 2 };
		struct vegas law = { .base_rtt = BASE_US };
		u32 sent = start;

		for (int round = 0; round < 200; round++) {
			u32 cwnd = w.cwnd;

			round_trip(&law, &w, sent, 50);
			sent = cwnd;
		}
		CHECK_NEAR(w.cwnd, 52, 1);
	}
}

TEST(a_round_is_judged_by_its_shortest_time)
{
	struct vegas law = {};

	CHECK_EQ(vegas_backlog(&law, 100), 0);
	vegas_on_rtt(&law, 140000);
	vegas_on_rtt(&law, 100000);
	vegas_restart(&law);
	vegas_on_rtt(&law, 165000);
	vegas_on_rtt(&law, 125000);
	vegas_on_rtt(&law, 165000);
	CHECK_EQ(vegas_backlog(&law, 100), 20 * SEGMENT);
	vegas_on_rtt(&law, 0);
	CHECK_EQ(law.base_rtt, 1);
}

TEST(neither_an_unfilled_window_nor_an_unmeasured_round_grows)
{
	struct vegas law = measured(BASE_US, BASE_US);
	struct vegas_window w = { 20, 10 };

	vegas_on_round(&law, &defaults, &w, 19);
	vegas_restart(&law);
	vegas_on_round(&law, &defaults, &w, 20);
	CHECK_EQ(w.cwnd, 20);
}

TEST(a_loss_leaves_three_quarters)
{
	for (int i = 0; i < 10000; i++) {
		u32 cwnd = unit_any_size(1, U32_MAX);

		CHECK_EQ(vegas_on_loss(cwnd), fmax(floor(0.75 * cwnd), 2));
	}
}

TEST(overdue_allows_for_deviation_and_for_reordering)
{
	CHECK(!vegas_overdue(140, 100, 40));
	CHECK(vegas_overdue(141, 100, 40));
	CHECK(!vegas_overdue(125, 100, 0));
	CHECK(vegas_overdue(126, 100, 0));
	CHECK(!vegas_overdue(U32_MAX, U32_MAX, U32_MAX));
}

/* Section 5.1.1: two like losses in a row decide, and the start is single. */
TEST(the_predictor_follows_the_last_two_like_losses)
{
	for (u32 losses = 0; losses < 1 << 12; losses++) {
		enum afr_state state = 0;
		bool model = false, previous = false;

		for (int i = 0; i < 12; i++) {
			bool pair = losses >> i & 1;

			CHECK_EQ(afr_expects_pair(state), model);
			state = afr_learn(state, pair);
			if (pair == previous)
				model = pair;
			previous = pair;
		}
	}
}
