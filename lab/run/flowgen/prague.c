// SPDX-License-Identifier: GPL-2.0
/* A small L4S sender in the manner of Prague: paced datagrams with ECT(1), and a
 * window that yields in proportion to the marks. Nothing is sent again.
 */
#include "flowgen.h"

#include <math.h>

#define FIRST_WINDOW	10
#define LEAST_WINDOW	2
#define FIRST_RTT	0.1
#define ALPHA_GAIN	(1.0 / 16)
#define RTT_GAIN	(1.0 / 8)
/* Pacing sets the rate. The window has slack, so that it binds only when echoes are late. */
#define WINDOW_SLACK	1.25
/* Seconds without an echo, after which all that is in flight is given up. */
#define TIMEOUT		1

static void update_alpha(struct flow *f, const struct stamp *echo)
{
	struct prague *p = &f->prague;
	double marked = echo->marked - p->round_began.marked;

	if (echo->number < p->round_end)
		return;
	p->alpha += ALPHA_GAIN * (marked / (echo->received - p->round_began.received) - p->alpha);
	p->round_began = *echo;
	p->round_end = f->pair.sent;
}

/* Once a round trip: what was sent before the last cut says nothing new. */
static void cut(struct flow *f, const struct stamp *echo, double part)
{
	struct prague *p = &f->prague;

	if (echo->number < p->cut_end)
		return;
	f->cwnd = fmax(LEAST_WINDOW, f->cwnd * (1 - part));
	p->cut_end = f->pair.sent;
}

static uint32_t missing(const struct stamp *echo)
{
	return echo->received ? echo->number + 1 - echo->received : 0;
}

static void echoed(struct flow *f, const struct stamp *echo)
{
	struct prague *p = &f->prague;
	double t = now();

	if (echo->received <= p->last.received || echo->number < p->last.number)
		return;
	p->rtt += (p->last.received ? RTT_GAIN : 1) * (t - echo->sent_at - p->rtt);
	update_alpha(f, echo);
	/* Until the first cut the window doubles each round trip; then it gains one packet. */
	f->cwnd += (echo->received - p->last.received) / (p->cut_end ? f->cwnd : 1);
	/* What was sent before the hello came never left. */
	if (p->last.received && missing(echo) > missing(&p->last))
		cut(f, echo, 0.5);
	else if (echo->marked > p->last.marked)
		cut(f, echo, p->alpha / 2);
	p->last = *echo;
	p->landed = fmax(p->landed, echo->number + 1);
	p->heard_at = t;
}

void prague_listen(struct listener *l)
{
	l->group->echoed = echoed;
	pair_listen(l);
}

void prague_send(struct timer *timer)
{
	struct flow *f = owner_of(timer, struct flow, timer);
	struct prague *p = &f->prague;
	double t = now();

	if (f->group->stopped)
		return;
	if (!f->cwnd) {
		pair_open(f);
		f->cwnd = FIRST_WINDOW;
		*p = (struct prague){ .alpha = 1, .rtt = FIRST_RTT, .heard_at = t };
	}
	if (t > p->heard_at + TIMEOUT + p->rtt) {
		f->cwnd = LEAST_WINDOW;
		p->landed = f->pair.sent;
		p->heard_at = t;
	}
	if (f->pair.sent - p->landed < WINDOW_SLACK * f->cwnd)
		pair_send(f, f->group->size);
	timer_add(timer, t + p->rtt / f->cwnd);
}
