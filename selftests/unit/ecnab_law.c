// SPDX-License-Identifier: GPL-2.0
#include "ecnab_law.h"
#include "unit.h"

#define ALPHA		200000
#define BETA		875000
#define MOST_WINDOW	(1U << 30)

struct flow {
	struct ecnab law;
	u32 cwnd;
};

/* Fig. 1, with the usual floor of two segments. */
struct model {
	double window, slope;
};

static struct flow flow_at(u32 cwnd)
{
	struct flow f = { .cwnd = cwnd };

	ecnab_reset(&f.law);
	return f;
}

static double window(const struct flow *f)
{
	return f->cwnd + (double)f->law.credit / ECNAB_ONE / f->cwnd;
}

static void echo(struct flow *f, struct model *m, u32 alpha, u32 beta)
{
	f->cwnd = ecnab_on_echo(&f->law, f->cwnd, alpha, beta);
	m->window = fmax(m->window * beta / ECNAB_ONE, 2);
	m->slope = (double)alpha / ECNAB_ONE;
}

static void loss(struct flow *f, struct model *m)
{
	f->cwnd = ecnab_on_loss(&f->law, f->cwnd);
	m->window = fmax(floor(m->window / 2), 2);
	m->slope = 1;
}

/* The divisor is the window that the sender can use: a whole number. */
static void ack(struct flow *f, struct model *m)
{
	m->window += m->slope / f->cwnd;
	f->cwnd = ecnab_on_ack(&f->law, f->cwnd, 1);
}

TEST(follows_the_figure_step_by_step)
{
	for (int run = 0; run < 2000; run++) {
		u32 alpha = unit_any_size(1000, ECNAB_ONE), beta = unit_between(100000, 999000);
		struct flow f = flow_at(unit_any_size(2, MOST_WINDOW));
		struct model m = { .slope = 1 };

		for (int step = 0; step < 500; step++) {
			u32 event = unit_random() % 100, before = f.cwnd;
			double tolerance = 0.000003;

			m.window = window(&f);
			if (event < 5)
				echo(&f, &m, alpha, beta);
			else if (event < 6)
				loss(&f, &m);
			else
				ack(&f, &m);
			/* What is left over from a rise counts against the new window. */
			if (f.cwnd > before)
				tolerance += 1.0 / before / f.cwnd;
			CHECK_NEAR(window(&f), m.window, tolerance);
			CHECK_NEAR(f.law.slope, m.slope * ECNAB_ONE, 0.001);
		}
	}
}

TEST(does_not_drift_from_the_figure)
{
	struct model m = { .window = 100, .slope = 1 };
	struct flow f = flow_at(100);

	for (int step = 0; step < 1000000; step++) {
		if (unit_random() % 2000)
			ack(&f, &m);
		else
			echo(&f, &m, ALPHA, BETA);
		CHECK_NEAR(window(&f), m.window, 0.02);
	}
}

TEST(the_slope_is_exact_at_every_window)
{
	for (int run = 0; run < 100000; run++) {
		u32 cwnd = run < 1000 ? run + 1ULL : unit_any_size(1, MOST_WINDOW / 2);
		struct ecnab law = { .slope = ALPHA };

		CHECK_EQ(ecnab_on_ack(&law, cwnd, 5 * cwnd - 1), cwnd);
		CHECK_EQ(ecnab_on_ack(&law, cwnd, 1), cwnd + 1);
		CHECK_EQ(law.credit, 0);
	}
}

TEST(an_echo_keeps_the_fraction)
{
	struct flow f = flow_at(4);

	f.cwnd = ecnab_on_echo(&f.law, f.cwnd, ALPHA, BETA);
	CHECK_EQ(f.cwnd, 3);
	CHECK_NEAR(window(&f), 3.5, 0);
}

TEST(no_reduction_goes_below_two)
{
	for (u32 cwnd = 1; cwnd <= 3; cwnd++) {
		struct flow f = flow_at(cwnd);

		CHECK_EQ(ecnab_on_echo(&f.law, cwnd, ALPHA, 100000), 2);
		CHECK_EQ(ecnab_on_loss(&f.law, cwnd), 2);
	}
}

TEST(credit_from_a_larger_window_buys_one_segment_at_most)
{
	struct flow f = flow_at(10000);
	struct ecnab copy;

	CHECK_EQ(ecnab_on_ack(&f.law, 10000, 9999), 10000);
	copy = f.law;
	CHECK_EQ(ecnab_on_ack(&f.law, 10, 1), 11);
	CHECK_EQ(ecnab_on_echo(&copy, 10, ALPHA, BETA), 8);
}
