// SPDX-License-Identifier: GPL-2.0
/* The law for a line's rate, in a closed loop. The bounds hold for any seed, and so are wide;
 * the lab has the figures.
 */
#include "line_model.h"

#define for_each_way(way)	for (enum dir (way) = UPLOAD; (way) < WAYS; (way)++)

static struct model *loaded(enum dir way, double mbit)
{
	struct model *m = model_new();

	m->ways[way].capacity = mbit * MBIT;
	m->ways[way].flows = 4;
	model_run(m, 5);
	return m;
}

/* Over the next seconds: the least use of the line, and a ping's longest mean wait. */
#define CHECK_LINE(m, way, use, ms) do {				\
	model_reset(m);							\
	model_run(m, 4);						\
	CHECK_NEAR(model_use(m, way), 1, 1 - (use));			\
	CHECK_NEAR(1000 * model_wait(m), 0, ms);			\
} while (0)

TEST(any_steady_line_is_found_with_no_guess)
{
	for_each_way(way) {
		for (double mbit = 1; mbit < 100; mbit *= 4) {
			struct model *m = loaded(way, mbit);

			CHECK_LINE(m, way, 0.85, 10 + 60 / mbit);
			CHECK_EQ(m->ways[way].law.basis, TC_ARED_BASIS_TCP);
			CHECK_NEAR(line_law_usual(&m->ways[way].law) / MBIT, mbit, 0.25 * mbit);
		}
	}
}

TEST(it_follows_a_fall_and_a_rise)
{
	for_each_way(way) {
		struct model *m = loaded(way, 8);

		m->ways[way].capacity = 2 * MBIT;
		model_run(m, 2);
		CHECK_LINE(m, way, 0.85, 45);
		m->ways[way].capacity = 8 * MBIT;
		model_run(m, 3);
		CHECK_LINE(m, way, 0.85, 20);
	}
}

/* The rate comes to lead by so much that nothing waits in the shaper. */
TEST(a_line_that_the_senders_fill_by_themselves_is_not_idle)
{
	for_each_way(way) {
		struct model *m = loaded(way, 40);
		struct model_way *w = &m->ways[way];

		w->window = 33;
		model_run(m, 4);
		CHECK_EQ(w->law.basis, TC_ARED_BASIS_TCP);
	}
}

/* One flow's bursts make the capacity read high, and its window grows by little each second. */
TEST(a_queue_that_creeps_up_is_no_longer_route)
{
	for_each_way(way) {
		struct model *m = model_new();

		m->ways[way].capacity = 200 * MBIT;
		m->ways[way].flows = 1;
		model_run(m, 15);
		model_reset(m);
		model_run(m, 60);
		CHECK_NEAR(model_use(m, way), 1, 0.15);
		CHECK_NEAR(1000 * model_wait(m), 0, 8);
	}
}

TEST(both_ways_are_found_at_once)
{
	struct model *m = loaded(UPLOAD, 4);

	m->ways[DOWNLOAD].flows = 4;
	model_run(m, 5);
	for_each_way(way)
		CHECK_LINE(m, way, 0.85, 36);
}

TEST(the_way_that_carries_only_acks_is_left_alone)
{
	for_each_way(way) {
		struct model *m = loaded(way, 4);

		CHECK_EQ(m->ways[!way].law.basis, TC_ARED_BASIS_UNKNOWN);
		CHECK_EQ(m->ways[!way].law.rate, m->ways[!way].law.most);
	}
}

TEST(a_longer_route_is_no_queue)
{
	for_each_way(way) {
		struct model *m = loaded(way, 4);

		m->delay += 0.04;
		model_run(m, 5);
		CHECK_LINE(m, way, 0.8, 40);
	}
}

TEST(a_far_server_that_is_slow_or_lies_does_not_count)
{
	for_each_way(way) {
		struct model *m = model_new();

		m->servers = 2;
		m->ways[way].capacity = 4 * MBIT;
		m->ways[way].flows = 6;
		model_run(m, 4);
		m->server[1].delay = 0.15;
		CHECK_LINE(m, way, 0.8, 40);
		m->server[1].lie = 0.3;
		model_reset(m);
		model_run(m, 4);
		CHECK_NEAR(model_use(m, way), 1, 0.2);
	}
}

TEST(jitter_and_held_acks_do_not_drag_it_down)
{
	for_each_way(way) {
		struct model *m = loaded(way, 4);

		m->ways[UPLOAD].jitter = 0.01;
		m->ways[DOWNLOAD].jitter = 0.01;
		CHECK_LINE(m, way, 0.8, 40);
		m = loaded(way, 4);
		m->server[0].ack_delay = 0.04;
		CHECK_LINE(m, way, 0.8, 30);
	}
}

/* Packets keep their order, so each waits for the slowest before it: the more load, the longer. */
TEST(jitter_that_grows_with_the_load_is_no_queue)
{
	for_each_way(way) {
		struct model *m = model_new();

		m->ways[UPLOAD].jitter = 0.02;
		m->ways[DOWNLOAD].jitter = 0.02;
		m->ways[way].flows = 8;
		model_run(m, 10);
		model_reset(m);
		model_run(m, 15);
		CHECK_NEAR(model_use(m, way), 1, 0.17);
	}
}

TEST(an_outage_leaves_the_rate_as_it_was)
{
	for_each_way(way) {
		struct model *m = loaded(way, 10);

		m->ways[way].loss = 1;
		model_run(m, 3);
		CHECK_NEAR(m->ways[way].law.rate / MBIT, 10, 2);
		m->ways[way].loss = 0;
		model_run(m, 5);
		CHECK_LINE(m, way, 0.8, 30);
	}
}

TEST(hours_of_idling_leave_it_too)
{
	for_each_way(way) {
		struct model *m = loaded(way, 4);

		m->ways[way].idle = true;
		model_run(m, 3);
		for (int i = 0; i < 10 * 3600; i++) {
			m->now++;
			model_steer(m, way);
		}
		CHECK_EQ(m->ways[way].law.basis, TC_ARED_BASIS_IDLE);
		CHECK_NEAR(m->ways[way].law.rate / MBIT, 4, 1);
		m->ways[way].idle = false;
		model_run(m, 2);
		CHECK_LINE(m, way, 0.85, 30);
	}
}

TEST(a_download_without_timestamps_is_not_guessed_at)
{
	struct model *m = loaded(DOWNLOAD, 4);

	m->server[0].clock = 0;
	model_run(m, 3);
	CHECK_EQ(m->ways[DOWNLOAD].law.basis, TC_ARED_BASIS_BLIND);
	CHECK_NEAR(m->ways[DOWNLOAD].law.rate / MBIT, 4, 1);
}

TEST(a_queue_from_before_the_start_is_drained)
{
	for_each_way(way) {
		struct model *m = model_new();

		m->ways[way].flows = 4;
		line_law_init(&m->ways[way].law, way, 1000 * MBIT, 1000 * MBIT, 0);
		model_run(m, 6);
		m->gauge = (struct gauge){};
		line_law_init(&m->ways[way].law, way, MBIT, 1000 * MBIT, 0);
		model_run(m, 12);
		CHECK_LINE(m, way, 0.85, 20);
	}
}

TEST(bounds_are_obeyed)
{
	struct model *m = model_new();
	struct model_way *w = &m->ways[UPLOAD];

	w->flows = 4;
	line_law_init(&w->law, UPLOAD, 3 * MBIT, 5 * MBIT, 0);
	for (int i = 0; i < 200; i++) {
		w->capacity = (i / 50 % 2 ? 1 : 20) * MBIT;
		model_run(m, 0.05);
		CHECK_NEAR(w->law.rate / MBIT, 4, 1);
		CHECK_NEAR(line_law_usual(&w->law) / MBIT, 4, 1);
	}
}

TEST(a_policer_is_found)
{
	for_each_way(way) {
		struct model *m = model_new();
		struct model_way *w = &m->ways[way];

		w->capacity = 8 * MBIT;
		w->bucket = 50000;
		w->flows = 8;
		model_run(m, 10);
		CHECK_LINE(m, way, 0.8, 5);
		CHECK_EQ(w->law.basis, TC_ARED_BASIS_LOSS);
		CHECK_NEAR(w->lost / w->carried, 0, 0.03);
	}
}

static void hear_queue(struct line_law *l, double queue)
{
	u64 bytes = l->rate * MODEL_STEP;
	const struct line_news n = {
		.now = l->now + MODEL_STEP, .bytes = l->bytes + bytes, .waiting = true,
		.timed = true, .queue = queue, .rtt = 0.04 + queue,
		.passed_at = l->now + MODEL_STEP, .passed = l->bytes + bytes,
	};

	line_law_step(l, &n);
}

TEST(only_a_plain_queue_that_lasts_lifts_a_policers_ceiling)
{
	struct line_law l;

	line_law_init(&l, UPLOAD, MBIT, 1000 * MBIT, 20 * MBIT);
	l.policer.hold = POLICER_HOLD_MOST;
	policer_cut(&l.policer, 8 * MBIT / LINE_PACKET);
	for (int i = 0; i < 50; i++)
		hear_queue(&l, i == 25 ? 0.1 : 0.005);
	CHECK_EQ(l.basis, TC_ARED_BASIS_LOSS);
	hear_queue(&l, 0.1);
	hear_queue(&l, 0.1);
	CHECK_EQ(l.basis, TC_ARED_BASIS_TCP);
}

TEST(random_loss_is_put_up_with)
{
	for_each_way(way) {
		struct model *m = model_new();
		u32 held = 0;

		m->ways[way].capacity = 100 * MBIT;
		m->ways[way].loss = 0.015;
		m->ways[way].flows = 4;
		for (int i = 0; i < 40; i++) {
			model_run(m, 1);
			held += m->ways[way].law.basis == TC_ARED_BASIS_LOSS;
		}
		CHECK(held < 30);
	}
}

/* It has half of the flows, and a path whose delay saws up to 300 ms. */
TEST(one_hosts_own_delay_does_not_hold_back_untimed_traffic)
{
	for_each_way(way) {
		struct model *m = loaded(way, 10);

		m->servers = 2;
		m->server[0].opaque = true;
		for (int i = 0; i < 300; i++) {
			if (i == 100)
				model_reset(m);
			m->server[1].delay = i % 50 * 0.003;
			model_run(m, 0.1);
		}
		CHECK_NEAR(model_use(m, way), 1, 0.2);
	}
}

/* Steps the law alone. The traffic takes what it is given, up to @mbit. */
static void resend(struct line_law *l, double seconds, double mbit, double share)
{
	for (double end = l->now + seconds; l->now < end;) {
		double bytes = min(l->rate, mbit * MBIT) * MODEL_STEP;
		const struct line_news n = {
			.now = l->now + MODEL_STEP, .bytes = l->bytes + bytes,
			.waiting = l->rate < mbit * MBIT, .resent = share * bytes / LINE_PACKET,
		};

		line_law_step(l, &n);
	}
}

TEST(resends_that_no_ceiling_stops_do_not_ratchet_it_down)
{
	for_each_way(way) {
		for (double share = 0.01; share < 0.1; share *= 2) {
			struct line_law l;

			line_law_init(&l, way, MBIT, 1000 * MBIT, 20 * MBIT);
			resend(&l, 300, 100, share);
			CHECK_NEAR(l.bytes / l.now / MBIT, 20, 0.6);
		}
	}
}

TEST(loss_in_a_trickle_leaves_no_ceiling)
{
	struct line_law l;

	line_law_init(&l, UPLOAD, 0.1 * MBIT, 1000 * MBIT, 500 * MBIT);
	resend(&l, 5, 1.5, 0);
	resend(&l, 0.1, 1.5, 0.5);
	resend(&l, 1, 1.5, 0);
	CHECK_EQ(l.rate, 500 * MBIT);
	resend(&l, 1.2, 1.5, 0.2);
	CHECK_EQ(line_law_usual(&l), 500 * MBIT);
	resend(&l, 15, 1.5, 0);
	CHECK_EQ(l.rate, 500 * MBIT);
}
