// SPDX-License-Identifier: GPL-2.0
/* The law for a line's rate, in a closed loop. TCP is chaotic, so the bounds are wide; the lab has
 * the figures.
 */
#include "line_model.h"

#define for_each_way(way)	for (enum dir (way) = UPLOAD; (way) < WAYS; (way)++)

enum traffic { STAMPED, UNSTAMPED, OPAQUE, TRAFFICS };

static struct model *line_of(enum dir way, double mbit)
{
	struct model *m = model_new();

	m->ways[way].modem.capacity = mbit * MBIT;
	return m;
}

static void load(struct model *m, enum dir way, enum traffic traffic)
{
	m->servers[0].clock = traffic == STAMPED;
	model_add(m, 4, (struct model_flow){ .way = way, .opaque = traffic == OPAQUE });
	model_run(m, 6);
}

static struct model *loaded(enum dir way, double mbit)
{
	struct model *m = line_of(way, mbit);

	load(m, way, STAMPED);
	return m;
}

static double usual_mbit(const struct model *m, enum dir way)
{
	return line_law_usual(&m->ways[way].law) / MBIT;
}

/* Over the next seconds: the least use of the line, and a ping's longest mean wait. */
#define CHECK_LINE(m, way, use, ms) do {				\
	model_reset(m);							\
	model_run(m, 4);						\
	CHECK_NEAR(model_use(m, way), 1, 1 - (use));			\
	CHECK_NEAR(1000 * model_wait(m), 0, ms);			\
} while (0)

/* A call begins, and lasts so long. Returns the part of it that is lost. */
static double call_loss(struct model *m, enum dir way, double mbit, double seconds)
{
	const struct model_flow call = { .way = way, .call = mbit * MBIT };
	struct model_flow *f = model_add(m, 1, call);

	model_run(m, seconds);
	f->stopped = true;
	model_run(m, 1);
	return 1 - (double)f->received / f->sent;
}

/* Of 300 kB, from the first server. */
static double page_seconds(struct model *m)
{
	const struct model_flow page = { .way = DOWNLOAD, .segments = 200 };
	struct model_flow *f = model_add(m, 1, page);

	model_run(m, 3);
	return f->ended ? f->ended - f->tcp.start : INFINITY;
}

/* A line of 1 Mbit/s that was twice that. Samples come so many steps @late, and that of step
 * @early misses 0.1 s of the queue.
 */
static double written_off(int late, int early)
{
	const double step = 0.05;
	struct line_news n = { .now = 1, .waiting = 50, .reading.vouched = true };
	struct delay_sample samples[60];
	double queue = 0, sum = 0;
	struct line_law law;

	line_law_init(&law, UPLOAD, AUTO_RATE_MIN, 100 * MBIT, 2 * MBIT);
	for (int i = 0; i < 60; i++) {
		double seen;

		n.now += step;
		n.bytes += law.rate * step;
		queue = max(queue + step * (law.rate / MBIT - 1), 0.0);
		seen = max(queue - (i == early ? 0.1 : 0), 0.0);
		samples[i] = (struct delay_sample){
			.timed = true, .queue = seen * USEC_PER_SEC,
			.rtt = (seen + 0.3) * USEC_PER_SEC, .passed = n.bytes,
			.passed_at = (n.now + seen) * USEC_PER_SEC,
		};
		if (i >= late)
			n.reading.sample = samples[i - late];
		sum += line_law_step(&law, &n);
	}
	return sum;
}

TEST(a_leap_or_an_early_sample_does_not_write_off_a_real_queue)
{
	for (int early = 0; early < 30; early++)
		CHECK_NEAR(written_off(6, early), 0, 0);
}

/* The queue comes in one leap, and the deepest cut holds it level, as if it were none. */
TEST(a_queue_that_comes_back_is_not_written_off_again_and_again)
{
	CHECK_NEAR(written_off(0, -1), 0, 0.25);
}

TEST(a_short_buffer_is_found)
{
	for (int packets = 10; packets <= 16; packets += 2) {
		struct model *m = line_of(DOWNLOAD, 2.5);

		m->ways[DOWNLOAD].modem.buffer = packets * LINE_PACKET;
		model_add(m, 1, (struct model_flow){ .way = DOWNLOAD, .opaque = true });
		model_run(m, 6);
		CHECK_LINE(m, DOWNLOAD, 0.8, 15);
	}
}

TEST(any_steady_line_is_found_with_any_traffic)
{
	for_each_way(way) {
		for (int i = 0; i < 3 * TRAFFICS; i++) {
			double mbit = 2 << 2 * (i / TRAFFICS);
			struct model *m = line_of(way, mbit);

			load(m, way, i % TRAFFICS);
			model_run(m, 4);
			CHECK_LINE(m, way, 0.85, 10 + 100 / mbit);
			CHECK(m->ways[way].law.vouched);
			CHECK_NEAR(usual_mbit(m, way), 0.9 * mbit, 0.1 * mbit);
		}
	}
}

/* Flows that start behind each other's bursts disagree on the queue. */
TEST(a_slow_upload_settles_however_its_flows_start)
{
	for (int start = 0; start < 12; start++) {
		struct model *m = loaded(UPLOAD, 1);

		CHECK_LINE(m, UPLOAD, 0.95, 25);
	}
}

TEST(a_slow_download_is_drained_of_its_first_bursts)
{
	struct model *m = loaded(DOWNLOAD, 0.5);

	model_run(m, 8);
	CHECK_LINE(m, DOWNLOAD, 0.85, 150);
}

TEST(a_line_that_the_senders_fill_by_themselves_is_not_idle)
{
	for_each_way(way) {
		struct model *m = loaded(way, 40);

		for (u32 i = 0; i < m->count; i++)
			m->flows[i].window = 36;
		model_run(m, 4);
		CHECK_EQ(line_basis(&m->ways[way].law), TC_ARED_BASIS_TCP);
	}
}

TEST(it_follows_a_fall_and_a_rise)
{
	for_each_way(way) {
		for (enum traffic traffic = STAMPED; traffic < TRAFFICS; traffic++) {
			struct model *m = line_of(way, 8);

			load(m, way, traffic);
			m->ways[way].modem.capacity = 3 * MBIT;
			model_run(m, 4);
			CHECK_LINE(m, way, 0.85, 45);
			m->ways[way].modem.capacity = 8 * MBIT;
			model_run(m, 5);
			CHECK_LINE(m, way, 0.85, 20);
		}
	}
}

/* One flow's bursts make the capacity read high, and its window grows by little each second. */
TEST(a_queue_that_creeps_up_is_no_longer_route)
{
	for_each_way(way) {
		struct model *m = line_of(way, 200);

		model_add(m, 1, (struct model_flow){ .way = way });
		model_run(m, 15);
		model_reset(m);
		model_run(m, 30);
		CHECK_NEAR(model_use(m, way), 1, 0.15);
		CHECK_NEAR(1000 * model_wait(m), 0, 8);
	}
}

TEST(both_ways_are_found_at_once)
{
	struct model *m = loaded(UPLOAD, 4);

	load(m, DOWNLOAD, STAMPED);
	for_each_way(way)
		CHECK_LINE(m, way, 0.85, 36);
}

TEST(the_way_that_carries_only_acks_is_left_alone)
{
	for_each_way(way) {
		for (enum traffic traffic = STAMPED; traffic < TRAFFICS; traffic++) {
			struct model *m = line_of(way, 4);

			load(m, way, traffic);
			CHECK_EQ(m->ways[!way].law.state, LINE_OPEN);
			CHECK_EQ(m->ways[!way].law.rate, m->ways[!way].law.most);
		}
	}
}

TEST(a_call_is_not_blamed_for_the_other_ways_queue)
{
	for_each_way(way) {
		struct model *m = line_of(way, 4);

		model_add(m, 4, (struct model_flow){ .way = way, .opaque = true });
		CHECK_NEAR(call_loss(m, !way, 1, 8), 0, 0.005);
		CHECK(usual_mbit(m, !way) > 20);
	}
}

TEST(a_modem_that_sends_small_packets_first_is_found_full)
{
	struct model *m = line_of(UPLOAD, 4);

	m->ways[UPLOAD].modem.small_first = true;
	load(m, DOWNLOAD, STAMPED);
	load(m, UPLOAD, OPAQUE);
	model_run(m, 4);
	CHECK_NEAR(m->ways[UPLOAD].modem.queue.bytes / (4 * MBIT), 0, 0.06);
	CHECK_LINE(m, UPLOAD, 0.85, 36);
}

TEST(a_longer_route_is_no_queue)
{
	for (int i = 0; i < 8 * WAYS; i++) {
		enum dir way = i % WAYS;
		struct model *m = loaded(way, 4);

		m->delay += 0.04;
		model_run(m, 5);
		CHECK_LINE(m, way, 0.85, 40);
	}
}

/* It grows while the upload is cut, as if that line kept falling to just below our rate. */
TEST(a_downloads_queue_does_not_drag_the_upload_down)
{
	struct line_news n = { .now = 1, .waiting = 50 };
	struct line_law law;

	line_law_init(&law, UPLOAD, AUTO_RATE_MIN, 100 * MBIT, 4 * MBIT);
	for (double queue = 0; n.now < 7; queue += 0.005) {
		n.now += 0.05;
		n.bytes += law.rate * 0.05;
		n.reading = (struct reading){
			.sample = { .timed = true, .queue = queue * USEC_PER_SEC,
				    .rtt = (queue + 0.03) * USEC_PER_SEC, .passed = n.bytes,
				    .passed_at = (n.now + queue) * USEC_PER_SEC },
			.by_probe = true, .vouched = true, .guessed = true,
		};
		queue -= line_law_step(&law, &n);
		CHECK(law.capacity > 2 * MBIT);
	}
}

/* Four packets a step, and a queue that grows by @rise each time. */
static bool bears_out_a_halving(double rise)
{
	const double step = 0.05, rate = 4 * LINE_PACKET / step;
	struct delivery d = {};
	struct spell s;

	for (int i = 1; i <= 8; i++) {
		const struct delivery_point p = { i * step, i * 4 * LINE_PACKET, 0.02 + i * rise };

		delivery_add(&d, &p);
	}
	spell_begin(&s, &d, 2 * rate, 2 * rate);
	return spell_bears_out(&s, &d, rate, 0);
}

TEST(a_fall_of_the_capacity_counts_only_if_the_queue_moves_with_it)
{
	CHECK(bears_out_a_halving(0.025));
	CHECK(!bears_out_a_halving(0.002));
}

TEST(one_hosts_own_delay_does_not_hold_back_untimed_traffic)
{
	for_each_way(way) {
		struct model *m = line_of(way, 10);

		load(m, way, OPAQUE);
		m->servers[1].clock = 1;
		model_add(m, 1, (struct model_flow){ .way = way, .server = 1 });
		model_reset(m);
		for (int i = 0; i < 200; i++) {
			m->servers[1].delay = i % 50 * 0.003;
			model_run(m, 0.1);
		}
		CHECK_NEAR(model_use(m, way), 1, 0.15);
	}
}

TEST(a_spike_during_a_call_lowers_nothing)
{
	for_each_way(way) {
		struct model *m = model_new();
		const struct model_flow call = { .way = way, .call = MBIT };
		struct model_flow *f = model_add(m, 1, call);

		for (int i = 0; i < 8; i++) {
			m->delay = i % 2 ? 0.2 : 0.02;
			model_run(m, 0.7);
			CHECK_EQ(m->ways[way].law.state, LINE_OPEN);
		}
		f->stopped = true;
		model_run(m, 1);
		CHECK_EQ(f->received, f->sent);
	}
}

static struct model *with_slow_peer(enum dir way, double hop_gap)
{
	struct model *m = line_of(way, 10);

	m->hop_gap = hop_gap;
	m->servers[1].links[way] = (struct link){ .capacity = MBIT, .buffer = 40000 };
	model_add(m, 2, (struct model_flow){ .way = way, .server = 1 });
	model_run(m, 8);
	return m;
}

TEST(a_slow_peer_is_not_the_line)
{
	for_each_way(way) {
		struct model *m = with_slow_peer(way, 0);

		CHECK_EQ(m->ways[way].law.state, LINE_OPEN);
		CHECK_EQ(call_loss(m, way, 3, 3), 0);
	}
}

TEST(with_silent_hops_a_slow_peers_rate_gives_way_and_is_not_kept)
{
	struct model *m = with_slow_peer(DOWNLOAD, INFINITY);

	CHECK_EQ(line_basis(&m->ways[DOWNLOAD].law), TC_ARED_BASIS_PEER);
	CHECK(!hops_answer(&m->gauge.hops));
	CHECK_NEAR(page_seconds(m), 0, 0.6);
	CHECK_EQ(m->ways[DOWNLOAD].law.proven, 0);
}

TEST(a_server_that_lies_about_its_clock_does_not_count)
{
	for_each_way(way) {
		struct model *m = loaded(way, 4);

		model_add(m, 2, (struct model_flow){ .way = way, .server = 1 });
		m->servers[1].lie = 0.3;
		model_run(m, 2);
		CHECK_LINE(m, way, 0.8, 60);
	}
}

TEST(held_acks_and_late_hops_do_not_drag_it_down)
{
	for_each_way(way) {
		struct model *m = loaded(way, 4);

		m->servers[0].ack_delay = 0.04;
		m->hop_late = 0.05;
		CHECK_LINE(m, way, 0.8, 40);
	}
}

/* Packets keep their order, so each waits for the slowest before it: the more load, the longer. */
TEST(jitter_that_grows_with_the_load_is_no_queue)
{
	for_each_way(way) {
		struct model *m = line_of(way, 10);

		m->ways[UPLOAD].jitter = 0.05;
		m->ways[DOWNLOAD].jitter = 0.05;
		model_add(m, 8, (struct model_flow){ .way = way });
		model_run(m, 5);
		model_reset(m);
		model_run(m, 20);
		CHECK_NEAR(model_use(m, way), 1, 0.17);
	}
}

TEST(a_crowd_of_downloads_keeps_its_goodput)
{
	struct model *m = line_of(DOWNLOAD, 3);

	model_add(m, 40, (struct model_flow){ .way = DOWNLOAD });
	model_run(m, 15);
	CHECK_NEAR(m->ways[DOWNLOAD].goodput / m->ways[DOWNLOAD].modem.offered, 0.96, 0.15);
}

TEST(an_outage_and_hours_of_idling_leave_the_rate_as_it_was)
{
	for_each_way(way) {
		struct model *m = loaded(way, 10);
		const struct line_law *law = &m->ways[way].law;

		m->ways[way].modem.loss = 1;
		model_run(m, 3);
		CHECK_NEAR(usual_mbit(m, way), 9, 1.5);
		m->ways[way].modem.loss = 0;
		model_stop(m);
		model_run(m, 3);
		for (int i = 0; i < 10 * 3600; i++) {
			m->now++;
			model_steer(m);
		}
		CHECK(line_is_at_rest(law) && line_basis(law) == TC_ARED_BASIS_IDLE);
		CHECK_NEAR(law->capacity / MBIT, 11, 3);
		load(m, way, STAMPED);
		CHECK_LINE(m, way, 0.85, 30);
	}
}

TEST(a_remembered_rate_that_is_too_low_rises_even_blind)
{
	for_each_way(way) {
		for (int blind = 0; blind < 2; blind++) {
			struct model *m = line_of(way, 6);

			m->probe.off = blind;
			line_law_init(&m->ways[way].law, way, AUTO_RATE_MIN, AUTO_RATE_MAX, MBIT);
			model_add(m, 4, (struct model_flow){ .way = way, .opaque = true });
			model_run(m, 3);
			CHECK_LINE(m, way, 0.85, blind ? INFINITY : 40);
			CHECK_EQ(line_basis(&m->ways[way].law) == TC_ARED_BASIS_BLIND, blind);
		}
	}
}

TEST(a_queue_from_before_the_start_is_drained)
{
	for_each_way(way) {
		struct model *m = model_new();

		line_law_init(&m->ways[way].law, way, 1000 * MBIT, 1000 * MBIT, 0);
		load(m, way, STAMPED);
		gauge_init(&m->gauge, &m->probe);
		line_law_init(&m->ways[way].law, way, MBIT, 1000 * MBIT, 0);
		model_run(m, 15);
		CHECK_LINE(m, way, 0.85, 20);
	}
}

TEST(bounds_are_obeyed)
{
	struct model *m = model_new();
	struct model_way *w = &m->ways[UPLOAD];

	model_add(m, 4, (struct model_flow){ .way = UPLOAD });
	line_law_init(&w->law, UPLOAD, 3 * MBIT, 5 * MBIT, 0);
	for (int i = 0; i < 200; i++) {
		w->modem.capacity = (i / 50 % 2 ? 1 : 20) * MBIT;
		model_run(m, 0.05);
		CHECK_NEAR(w->law.rate / MBIT, 4, 1);
		CHECK_NEAR(usual_mbit(m, UPLOAD), 4, 1);
	}
}

static struct model *policed(enum dir way, double bucket, bool unshaped)
{
	struct model *m = line_of(way, 8);

	m->unshaped = unshaped;
	m->ways[way].modem.polices = true;
	m->ways[way].modem.buffer = bucket;
	model_add(m, 8, (struct model_flow){ .way = way });
	model_run(m, 10);
	model_reset(m);
	model_run(m, 10);
	return m;
}

static u32 policed_steps;

static void count_policed(const struct model *m)
{
	for_each_way(way)
		policed_steps += m->ways[way].law.state == LINE_POLICED;
}

TEST(a_policer_is_found)
{
	for_each_way(way) {
		struct model *m = policed(way, 50000, false);

		policed_steps = 0;
		m->watch = count_policed;
		model_run(m, 20);
		CHECK(policed_steps * MODEL_STEP > 3);
		CHECK_NEAR(model_use(m, way), 1, 0.15);
	}
}

TEST(a_policer_that_is_lifted_leaves_no_ceiling)
{
	for_each_way(way) {
		struct model *m = policed(way, 50000, false);

		m->ways[way].modem.polices = false;
		m->ways[way].modem.capacity = 20 * MBIT;
		m->ways[way].modem.buffer = 1e6;
		model_run(m, LINE_POLICED_MOST + 4);
		CHECK_LINE(m, way, 0.85, 20);
	}
}

/* So many Mbit/s are offered, of which that @part is resent whatever the rate. */
static void resend(struct line_law *l, double seconds, double mbit, double part)
{
	struct line_news n = { .now = l->now ?: 1, .bytes = l->bytes, .weight = 1 };
	double owed = 0;

	for (double end = n.now + seconds; n.now < end; line_law_step(l, &n)) {
		double bytes = min(l->rate, mbit * MBIT) * MODEL_STEP;

		owed += part * bytes / LINE_PACKET - n.reading.resent;
		n.now += MODEL_STEP;
		n.bytes += bytes;
		n.waiting = l->rate < mbit * MBIT ? 50 : 0;
		n.reading.resent = owed;
	}
}

TEST(resends_that_no_rate_stops_do_not_ratchet_it_down)
{
	for_each_way(way) {
		for (double part = 0.01; part < 0.1; part *= 2) {
			struct line_law l;

			line_law_init(&l, way, MBIT, 1000 * MBIT, 0);
			resend(&l, 300, 20, part);
			CHECK_NEAR(l.bytes / 300 / MBIT, 20, 0.6);
		}
	}
}

TEST(loss_in_a_trickle_leaves_no_ceiling)
{
	struct line_law l;

	line_law_init(&l, UPLOAD, 0.1 * MBIT, 1000 * MBIT, 500 * MBIT);
	resend(&l, 5, 1.5, 0);
	resend(&l, 1.2, 1.5, 0.2);
	CHECK_EQ(line_law_usual(&l), 500 * MBIT);
	resend(&l, 15, 1.5, 0);
	CHECK(l.rate >= 500 * MBIT);
}

TEST(a_small_policer_costs_little)
{
	for_each_way(way) {
		double unshaped = policed(way, 5000, true)->ways[way].goodput;

		CHECK(policed(way, 5000, false)->ways[way].goodput > 0.8 * unshaped);
	}
}

TEST(random_loss_is_put_up_with)
{
	for_each_way(way) {
		double goodput[2];

		for (int unshaped = 0; unshaped < 2; unshaped++) {
			struct model *m = line_of(way, 100);

			m->unshaped = unshaped;
			m->ways[way].modem.loss = 0.015;
			model_add(m, 4, (struct model_flow){ .way = way });
			model_run(m, 40);
			goodput[unshaped] = m->ways[way].goodput;
		}
		CHECK(goodput[0] > 0.85 * goodput[1]);
	}
}

TEST(probes_keep_to_their_budget)
{
	for (double mbit = 0.25; mbit < 100; mbit *= 4) {
		struct model *m = line_of(UPLOAD, mbit);
		u32 before;

		model_run(m, 5);
		CHECK_EQ(m->probes, 0);
		load(m, UPLOAD, OPAQUE);
		before = m->probes;
		model_run(m, 20);
		CHECK(m->probes > before + 20);
		CHECK((m->probes - before) / 20.0 <= min(21.0, 0.021 * mbit * MBIT / PROBE_FRAME));
	}
}
