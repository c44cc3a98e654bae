// SPDX-License-Identifier: GPL-2.0
/* A sender that looks like QUIC to the path: datagrams that echoes clock out, under CUBIC's
 * window (RFC 9438). It is not paced, and nothing is sent again.
 */
#include "flowgen.h"

#include <math.h>

#define FIRST_WINDOW	10
#define LEAST_WINDOW	2
#define CUBIC_BETA	0.7
#define CUBIC_C		0.4
#define RENO_ALPHA	(3 * (1 - CUBIC_BETA) / (1 + CUBIC_BETA))
#define RTT_GAIN	(1.0 / 8)
/* Seconds. */
#define FIRST_RTT	0.333
#define START_QUEUE	0.016	/* so much queue ends slow start */
#define TIMEOUT_SLACK	0.05
#define TICK		0.1

static uint32_t landed(const struct quic *q)
{
	return q->last.received ? q->last.number + 1 : 0;
}

static void fill_window(struct flow *f)
{
	/* Where the receiver speaks first, nothing can be sent before it has. */
	if (f->group->hello && !f->pair.peer.ss_family)
		return;
	while (f->pair.sent - landed(&f->quic) + 1 <= f->cwnd)
		pair_send(f, f->group->size);
}

static void cut(struct flow *f, double factor)
{
	struct quic *q = &f->quic;

	q->peak = f->cwnd;
	q->cut_at = now();
	q->cut_end = f->pair.sent;
	f->cwnd = fmax(LEAST_WINDOW, factor * f->cwnd);
}

static void grow(struct flow *f, uint32_t acked)
{
	const struct quic *q = &f->quic;
	double t = now() - q->cut_at + q->rtt - cbrt(q->peak * (1 - CUBIC_BETA) / CUBIC_C);
	double gain = q->peak + CUBIC_C * t * t * t - f->cwnd;

	f->cwnd += acked * fmax(RENO_ALPHA, fmin(gain, f->cwnd / 2)) / f->cwnd;
}

static void acknowledged(struct flow *f, const struct stamp *echo)
{
	struct quic *q = &f->quic;
	uint32_t acked = echo->received - q->last.received;
	bool lost = echo->number + 1 - landed(q) > acked;
	double rtt = now() - echo->sent_at;

	q->rtt += (q->last.received ? RTT_GAIN : 1) * (rtt - q->rtt);
	q->least_rtt = fmin(q->least_rtt, rtt);
	q->last = *echo;
	q->timeouts = 0;
	/* What was sent before the last cut says nothing new. */
	if (echo->number < q->cut_end)
		return;
	if (lost)
		cut(f, CUBIC_BETA);
	else if (q->peak)
		grow(f, acked);
	else if (q->rtt > q->least_rtt + START_QUEUE)
		cut(f, 1);
	else
		f->cwnd += acked;
}

static void echoed(struct flow *f, const struct stamp *echo)
{
	struct quic *q = &f->quic;

	q->heard_at = now();
	if (echo->received > q->last.received && echo->number >= landed(q))
		acknowledged(f, echo);
	fill_window(f);
}

void quic_listen(struct listener *l)
{
	l->group->echoed = echoed;
	pair_listen(l);
}

/* After a silence, two datagrams beyond the window draw an echo that tells what was lost. */
void quic_tick(struct timer *timer)
{
	struct flow *f = owner_of(timer, struct flow, timer);
	struct quic *q = &f->quic;
	double t = now();

	if (f->group->stopped)
		return;
	if (!f->cwnd) {
		f->cwnd = FIRST_WINDOW;
		*q = (struct quic){ .rtt = FIRST_RTT, .least_rtt = INFINITY, .heard_at = t };
		pair_open(f);
		fill_window(f);
	} else if (f->pair.sent &&
		   t > q->heard_at + ldexp(2 * q->rtt + TIMEOUT_SLACK, q->timeouts)) {
		q->timeouts++;
		q->heard_at = t;
		pair_send(f, f->group->size);
		pair_send(f, f->group->size);
	}
	timer_add(timer, t + TICK);
}
