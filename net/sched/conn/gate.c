// SPDX-License-Identifier: GPL-2.0
/* The paced connections act as one that clocks itself. An ACK spends the credit for the bytes that
 * it allows, and their departure earns it back: more after a short wait, and less after a long one.
 * While none of their packets is queued, the credit grows at the link's rate, which makes up for
 * windows that went unused.
 */
#include <ared/compat.h>

#include "gate.h"
#include "window.h"

#define ARED_UNARMED		U64_MAX
/* Senders on an old promise keep a queue until they have used it up. At their fair share of a
 * crowded link that takes minutes, so they are left a quarter.
 */
#define ARED_YIELD_SHIFT	2
#define ARED_PATH_SAMPLES	32
#define ARED_SPREAD_MOST_US	((s32)(50 * USEC_PER_MSEC))

void ared_gate_init(struct ared_gate *g, enum hrtimer_restart (*expire)(struct hrtimer *))
{
	spin_lock_init(&g->lock);
	timerqueue_init_head(&g->turns);
	timerqueue_init_head(&g->deadlines);
	g->rate = 1;
	g->armed = ARED_UNARMED;
	hrtimer_setup(&g->timer, expire, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_SOFT);
}

static void ared_gate_earn(struct ared_gate *g, s64 bytes)
{
	if (bytes > 0 && READ_ONCE(g->pending))
		bytes -= bytes >> ARED_YIELD_SHIFT;
	g->credit = clamp_t(s64, g->credit + bytes, -(s64)g->burst, g->burst);
}

static u64 ared_gate_time_of(const struct ared_gate *g, u64 bytes)
{
	return div64_u64(bytes * NSEC_PER_SEC + g->rate - 1, g->rate);
}

static void ared_gate_idle_until(struct ared_gate *g, u64 until)
{
	u32 ns;

	if (until <= g->idle_since)
		return;
	ns = min_t(u64, until - g->idle_since, U32_MAX);
	ared_gate_earn(g, mul_u64_u32_div(g->rate, ns, NSEC_PER_SEC));
	g->idle_since = until;
}

static bool ared_gate_has_credit(struct ared_gate *g, u64 now)
{
	if (g->credit < 0 && !READ_ONCE(g->queued))
		ared_gate_idle_until(g, now);
	return g->credit >= 0;
}

/* The timer is only ever brought forward, since that is rare and to set it is dear. */
static void ared_gate_arm(struct ared_gate *g, u64 now)
{
	u64 due, owed = -g->credit;

	if (!g->waiters)
		return;
	due = timerqueue_getnext(&g->deadlines)->expires;
	if (READ_ONCE(g->pending))
		owed += (u32)owed / (BIT(ARED_YIELD_SHIFT) - 1);
	if (g->credit >= 0)
		due = now;
	else if (!READ_ONCE(g->queued))
		due = min(due, g->idle_since + ared_gate_time_of(g, owed));
	if (due >= g->armed)
		return;
	g->armed = due;
	hrtimer_start(&g->timer, due, HRTIMER_MODE_ABS_SOFT);
}

/* Whether an ACK may go on without waiting. */
bool ared_gate_admits(struct ared_gate *g, u64 now)
{
	bool admits;

	spin_lock(&g->lock);
	admits = !g->waiters && ared_gate_has_credit(g, now);
	spin_unlock(&g->lock);
	return admits;
}

/* Whether a round of turns, of two segments each, takes over two round trips. */
bool ared_gate_is_crowded(struct ared_gate *g, u32 mss)
{
	bool crowded;

	spin_lock(&g->lock);
	crowded = ared_gate_time_of(g, (u64)g->waiters * mss) > (u64)g->rtt_us * NSEC_PER_USEC;
	spin_unlock(&g->lock);
	return crowded;
}

/* For an ACK that will allow so many @bytes, and can wait @most_us. Turns go by self-clocked fair
 * queueing. With no bytes, it has the turn that it had.
 */
void ared_gate_join(struct ared_gate *g, struct ared_waiter *w, u32 bytes, u32 most_us, u64 now)
{
	s64 *last = w->lane ? &g->lanes[w->lane - 1] : &w->turn.expires;

	spin_lock(&g->lock);
	if (bytes) {
		*last = clamp(*last, g->round, g->round + (s64)bytes * g->waiters) + bytes;
		w->turn.expires = *last;
	}
	w->deadline.expires = now + (u64)most_us * NSEC_PER_USEC;
	timerqueue_add(&g->turns, &w->turn);
	timerqueue_add(&g->deadlines, &w->deadline);
	WRITE_ONCE(g->waiters, g->waiters + 1);
	ared_gate_arm(g, now);
	spin_unlock(&g->lock);
}

static void ared_gate_remove(struct ared_gate *g, struct ared_waiter *w)
{
	timerqueue_del(&g->turns, &w->turn);
	timerqueue_del(&g->deadlines, &w->deadline);
	WRITE_ONCE(g->waiters, g->waiters - 1);
}

/* Brings its deadline forward to @now. The timer may have taken it out already. */
void ared_gate_hurry(struct ared_gate *g, struct ared_waiter *w, u64 now)
{
	spin_lock(&g->lock);
	if (timerqueue_node_queued(&w->deadline)) {
		timerqueue_del(&g->deadlines, &w->deadline);
		w->deadline.expires = now;
		timerqueue_add(&g->deadlines, &w->deadline);
		ared_gate_arm(g, now);
	}
	spin_unlock(&g->lock);
}

void ared_gate_leave(struct ared_gate *g, struct ared_waiter *w)
{
	spin_lock(&g->lock);
	if (timerqueue_node_queued(&w->turn))
		ared_gate_remove(g, w);
	spin_unlock(&g->lock);
}

void ared_gate_charge(struct ared_gate *g, u32 bytes)
{
	spin_lock(&g->lock);
	ared_gate_earn(g, -(s64)bytes);
	spin_unlock(&g->lock);
}

/* On paths of different lengths the data comes in lumps, which the queue has to even out. */
static void ared_gate_time_paths(struct ared_gate *g, u32 rtt_us)
{
	s32 error = rtt_us - (g->rtt_us ?: rtt_us);

	g->rtt_us = rtt_us - error + error / ARED_PATH_SAMPLES;
	g->spread_us += (min(abs(error), ARED_SPREAD_MOST_US) - (s32)g->spread_us) /
			ARED_PATH_SAMPLES;
}

/* A paced packet has left the qdisc. The queue is taken from the count of those. Their waits would
 * not do: most are under their share, and overtake the few that are not.
 */
void ared_gate_depart(struct ared_gate *g, struct ared_paced_packet p, u64 now)
{
	u64 wire_ns;
	u32 queue_us;

	spin_lock(&g->lock);
	if (!g->queued)
		ared_gate_idle_until(g, now - (u64)p.wait_us * NSEC_PER_USEC);
	if (p.rtt_us)
		ared_gate_time_paths(g, p.rtt_us);
	wire_ns = ared_gate_time_of(g, p.len);
	queue_us = min_t(u64, div_u64(wire_ns * g->queued, NSEC_PER_USEC), ARED_HOLD_MOST_US);
	ared_gate_earn(g, ared_window_correct(p.payload, g->rtt_us, p.aim_us + g->spread_us,
					      queue_us));
	g->idle_since = now + wire_ns;
	ared_gate_arm(g, now);
	spin_unlock(&g->lock);
}

/* Or it has been dropped. A qdisc that is being destroyed is reset with softirqs enabled. */
void ared_gate_lose(struct ared_gate *g, u64 now)
{
	spin_lock_bh(&g->lock);
	ared_gate_arm(g, now);
	spin_unlock_bh(&g->lock);
}

void ared_gate_set_rate(struct ared_gate *g, u64 rate, u32 burst)
{
	spin_lock(&g->lock);
	g->rate = rate;
	g->burst = burst;
	spin_unlock(&g->lock);
}

/* For the timer: takes out the next that may go. With none, the timer is set again. */
struct ared_waiter *ared_gate_next(struct ared_gate *g, bool *overdue, u64 now)
{
	struct ared_waiter *w = NULL;

	spin_lock(&g->lock);
	if (g->waiters) {
		w = container_of(timerqueue_getnext(&g->deadlines), struct ared_waiter, deadline);
		*overdue = w->deadline.expires <= now;
		if (!*overdue)
			w = NULL;
		if (!w && ared_gate_has_credit(g, now)) {
			w = container_of(timerqueue_getnext(&g->turns), struct ared_waiter, turn);
			g->round = max(g->round, w->turn.expires);
		}
	}
	if (w) {
		ared_gate_remove(g, w);
	} else {
		g->armed = ARED_UNARMED;
		ared_gate_arm(g, now);
	}
	spin_unlock(&g->lock);
	return w;
}
