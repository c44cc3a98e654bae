// SPDX-License-Identifier: GPL-2.0
#include "lildh_law.h"
#include "unit.h"

static const struct lildh_params defaults = {
	.alpha = LILDH_ONE, .beta = LILDH_ONE, .eta = 3 * LILDH_ONE / 2, .history = true,
};

/* Sections 2 and 3, with the choices that docs/lildh.md lists. */
struct model {
	double rate, mean, dev, d;
};

static double real(u64 fixed)
{
	return (double)fixed / LILDH_ONE;
}

static struct model model_of(const struct lildh *law)
{
	return (struct model) {
		real(law->rate), real(law->mean), real(law->dev), 1 << law->streak,
	};
}

static void model_remember(struct model *m, double effective)
{
	m->dev = m->mean ? m->dev + (fabs(effective - m->mean) - m->dev) / 4 : effective / 8;
	m->mean = m->mean ? m->mean + (effective - m->mean) / 8 : effective;
}

static void model_epoch(struct model *m, const struct lildh_params *p, const struct lildh_epoch *e)
{
	double f = e->lost ? e->lost / ((double)e->lost + e->delivered) : 0, effective;
	double bound = fmin(m->mean - real(p->eta) * fmax(m->dev, m->mean / 12), m->rate);

	m->d = e->lost || e->marked ? fmin(2 * m->d, 65536) : 1;
	if (e->marked)
		f = fmax(f, fmin(log2(m->d) / m->rate, 0.5));
	effective = m->rate * (1 - f);

	if (f)
		m->rate -= real(p->beta) * m->rate * f;
	else if (e->delivered + 1 >= 0.75 * m->rate)
		m->rate += real(p->alpha);
	if (f && p->history && effective < bound)
		m->rate = fmin(m->rate, fmax(bound - m->d * (bound - effective), effective / 2));
	m->rate = fmin(fmax(m->rate, 2), LILDH_MAX_PACKETS);
	model_remember(m, effective);
}

static struct lildh steady_at(u32 packets, u32 dev)
{
	return (struct lildh) {
		.rate = packets * LILDH_ONE, .mean = packets * LILDH_ONE, .dev = dev * LILDH_ONE,
		.threshold = packets,
	};
}

/* An epoch in which the whole rate was sent. */
static bool lose(struct lildh *law, const struct lildh_params *p, u32 lost)
{
	struct lildh_epoch epoch = { .delivered = lildh_packets(law) - lost, .lost = lost };

	return lildh_on_epoch(law, p, &epoch);
}

static struct lildh_epoch any_epoch(u32 packets, u32 calm)
{
	struct lildh_epoch e = { .delivered = packets };

	if (unit_random() % 8 == 0)
		e.delivered = unit_any_size(0, 2 * packets);
	if (unit_random() % calm == 0)
		e.lost = unit_any_size(1, packets);
	e.marked = unit_random() % (2 * calm) == 0;
	return e;
}

TEST(follows_the_paper_epoch_by_epoch)
{
	int steep = 0;

	for (int run = 0; run < 3000; run++) {
		struct lildh_params p = {
			.alpha = unit_any_size(LILDH_ONE / 100, 16 * LILDH_ONE),
			.beta = unit_any_size(LILDH_ONE / 10, 16 * LILDH_ONE),
			.eta = unit_any_size(0, 16 * LILDH_ONE),
			.history = run % 4,
		};
		u32 packets = unit_any_size(2, LILDH_MAX_PACKETS), calm = unit_between(1, 10);
		struct lildh law;

		lildh_start(&law, packets, packets);
		for (int i = 0; i < 100; i++) {
			struct lildh_epoch e = any_epoch(lildh_packets(&law), calm);
			struct model m = model_of(&law);

			model_epoch(&m, &p, &e);
			steep += lildh_on_epoch(&law, &p, &e);
			CHECK_EQ(1 << law.streak, m.d);
			/* beta and d magnify the last bit. */
			CHECK_NEAR(real(law.rate), m.rate, (20 + 18 * m.d) / LILDH_ONE);
			CHECK_NEAR(real(law.mean), m.mean, 2.0 / LILDH_ONE);
			CHECK_NEAR(real(law.dev), m.dev, 2.0 / LILDH_ONE);
			CHECK(!lildh_in_slow_start(&law));
		}
	}
	CHECK(steep > 1000);
}

TEST(loss_within_the_bound_is_linear_and_beyond_it_steep)
{
	struct lildh law = steady_at(100, 10), plain = law;
	struct lildh_params lild = defaults;

	/* The bound is 100 - 1.5 * 10. */
	CHECK(!lose(&law, &defaults, 15));
	CHECK_EQ(real(law.rate), 85);
	law = plain;
	CHECK(lose(&law, &defaults, 20));
	CHECK_EQ(real(law.rate), 85 - 2 * (85 - 80));

	lild.history = false;
	CHECK(!lose(&plain, &lild, 20));
	CHECK_EQ(real(plain.rate), 80);
}

TEST(a_steady_rate_does_not_make_a_few_random_losses_look_unusual)
{
	struct lildh law = steady_at(48, 0), same = law;

	CHECK(!lose(&law, &defaults, 5));
	CHECK(lose(&same, &defaults, 7));
}

TEST(d_doubles_with_each_lossy_epoch_and_a_clean_one_resets_it)
{
	struct lildh law = steady_at(1000, 100);

	for (int k = 1; k <= 20; k++) {
		lose(&law, &defaults, 1);
		CHECK_EQ(law.streak, min(k, LILDH_MAX_STREAK));
	}
	lose(&law, &defaults, 0);
	CHECK_EQ(law.streak, 0);
}

TEST(an_unused_rate_does_not_grow)
{
	struct lildh law = steady_at(100, 4);

	lildh_on_epoch(&law, &defaults, &(struct lildh_epoch) { .delivered = 70 });
	CHECK_EQ(real(law.rate), 100);
}

/* The rate at which the gain, alpha * e^(-r * p), equals the loss, beta * r * p. */
TEST(random_loss_holds_lild_near_the_documented_rate)
{
	struct lildh_params p = defaults;

	p.history = false;
	for (u32 one_in = 50; one_in <= 800; one_in *= 4) {
		struct lildh law = steady_at(10, 1);
		double sum = 0;

		for (int i = 0; i < 20000; i++) {
			u32 lost = 0;

			for (u32 n = lildh_packets(&law); n; n--)
				lost += unit_random() % one_in == 0;
			lose(&law, &p, lost);
			sum += real(law.rate);
		}
		CHECK_NEAR(sum / 20000 / one_in, 0.57, 0.05);
	}
}

TEST(slow_start_stops_at_the_threshold_and_loss_halves_it)
{
	struct lildh law;

	lildh_start(&law, 10, 25);
	lildh_slow_start(&law, 10);
	CHECK(lildh_in_slow_start(&law));
	lildh_slow_start(&law, U32_MAX);
	CHECK_EQ(real(law.rate), 25);
	CHECK(!lildh_in_slow_start(&law));

	lildh_start(&law, 40, U32_MAX);
	lildh_end_slow_start(&law);
	CHECK_EQ(real(law.rate), 20);
	CHECK(!lildh_in_slow_start(&law));
}

TEST(timeouts_forget_the_history_and_halve_the_threshold_once)
{
	struct lildh law = steady_at(100, 4);

	for (int i = 0; i < 2; i++) {
		lildh_on_timeout(&law);
		CHECK_EQ(real(law.rate), 1);
		CHECK_EQ(law.threshold, 50);
		CHECK_EQ(law.mean, 0);
	}
}

TEST(idling_halves_down_to_the_initial_rate)
{
	static const struct { u32 before, timeouts, after; } cases[] = {
		{ 100, 1, 50 }, { 100, 2, 25 }, { 100, U32_MAX, 10 }, { 4, 9, 4 },
	};

	for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
		struct lildh law = steady_at(cases[i].before, 1);

		lildh_on_idle(&law, cases[i].timeouts, 10);
		CHECK_EQ(real(law.rate), cases[i].after);
		CHECK_EQ(law.threshold, cases[i].before);
	}
}
