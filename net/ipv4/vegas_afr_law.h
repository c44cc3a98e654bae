/* SPDX-License-Identifier: GPL-2.0 */
/* Vegas and the predictor of adaptive fast retransmit: Aron and Druschel,
 * "End-to-End TCP Congestion Control over ATM Networks", section 5. Windows are
 * in segments and times in microseconds.
 */
#ifndef _ARED_VEGAS_AFR_LAW_H
#define _ARED_VEGAS_AFR_LAW_H

#include <ared/fixed.h>

#define VEGAS_SHIFT		8	/* fraction bits of the thresholds and the backlog */
#define VEGAS_MIN_WINDOW	2U
#define VEGAS_INITIAL_WINDOW	2U	/* section 5.3 */

/* Segments of ours in the path's queues. */
struct vegas_params {
	u32 alpha;	/* grow below this */
	u32 beta;	/* shrink above this */
	u32 gamma;	/* leave slow start above this */
};

/* A time of 0 is one not yet measured. */
struct vegas {
	u32 base_rtt;	/* the least ever */
	u32 round_rtt;	/* the least of this round, which delayed ACKs do not raise */
	u32 last_rtt;
	u32 samples;	/* in this round */
	bool holding;	/* slow start: the window rests in this round */
	bool cleared;	/* slow start: this round has shown a short queue */
};

struct vegas_window {
	u32 cwnd;
	u32 ssthresh;
};

static inline void vegas_on_rtt(struct vegas *law, u32 rtt)
{
	rtt = rtt ?: 1;
	law->last_rtt = rtt;
	law->samples++;
	/* Less one, "not measured" is the longest time of all. */
	if (rtt - 1 < law->round_rtt - 1) {
		law->round_rtt = rtt;
		if (rtt - 1 < law->base_rtt - 1)
			law->base_rtt = rtt;
	}
}

/* Forgets what was measured of the present window. The next round is a rest. */
static inline void vegas_restart(struct vegas *law)
{
	*law = (struct vegas) { .base_rtt = law->base_rtt };
}

/* (expected rate - actual rate) * base_rtt, with @flight segments under way. */
static inline u64 vegas_backlog(const struct vegas *law, u32 flight)
{
	if (!law->round_rtt)
		return 0;
	return mul_u64_u32_div((u64)flight << VEGAS_SHIFT, law->round_rtt - law->base_rtt,
			       law->round_rtt);
}

/* Vegas-SS: may this ACK grow the window? The ACKs of a growing round are those
 * of the resting round's segments, so they tell what the present window does to
 * the queue. One short round trip among them is enough.
 */
static inline bool vegas_may_double(struct vegas *law, const struct vegas_params *p, u32 flight)
{
	if (!law->holding && !law->cleared)
		law->cleared = vegas_backlog(law, flight) <= p->gamma;
	return law->cleared;
}

/* Gives back at once what the last doubling put in the queue beyond alpha. */
static inline void vegas_end_slow_start(struct vegas_window *w, const struct vegas_params *p,
					u64 backlog)
{
	if (backlog > p->alpha)
		w->cwnd -= min_t(u64, (backlog - p->alpha) >> VEGAS_SHIFT, w->cwnd / 2);
	w->cwnd = max(w->cwnd, VEGAS_MIN_WINDOW);
	w->ssthresh = w->cwnd;
}

/* Vegas-CA. A window that was not filled does not grow. */
static inline void vegas_avoid(struct vegas_window *w, const struct vegas_params *p,
			       u64 backlog, u32 flight)
{
	if (backlog < p->alpha) {
		if (flight >= w->cwnd)
			w->cwnd++;
	} else if (backlog > p->beta && w->cwnd > VEGAS_MIN_WINDOW) {
		w->cwnd--;
		w->ssthresh = min(w->ssthresh, w->cwnd);
	}
}

/* The end of a round trip in which @flight segments of the window were used. */
static inline void vegas_on_round(struct vegas *law, const struct vegas_params *p,
				  struct vegas_window *w, u32 flight)
{
	u64 backlog = vegas_backlog(law, flight);

	if (w->cwnd >= w->ssthresh) {
		if (law->round_rtt)
			vegas_avoid(w, p, backlog, flight);
	} else if (!law->holding && !law->cleared && backlog > p->gamma) {
		vegas_end_slow_start(w, p, backlog);
	}

	/* The ACK that ends a round is the first of the next. */
	law->round_rtt = law->last_rtt;
	law->samples = 0;
	law->holding = !law->holding;
	law->cleared = false;
}

/* Vegas-RM: the window after a loss that duplicate ACKs revealed. */
static inline u32 vegas_on_loss(u32 cwnd)
{
	return max_t(u32, (u64)cwnd * 3 / 4, VEGAS_MIN_WINDOW);
}

/* Vegas-RM: a segment of this @age is lost if even one duplicate ACK says so.
 * The timeout is Jacobson's, without TCP's floor of 200 ms; a steady path still
 * gets a quarter of a round trip for reordering.
 */
static inline bool vegas_overdue(u64 age, u32 srtt, u32 four_deviations)
{
	return age > (u64)srtt + max(four_deviations, srtt / 4);
}

/* The two-bit predictor (Fig. 9). It takes two surprises in a row to change
 * between resending one segment and two.
 *
 *	       pair		   pair
 *	0 -------------> 1 -------------> 3	a single loss leads from 1 to 0,
 *	^      single	       single	  |	and a pair from 2 to 3
 *	+--------------- 2 <--------------+
 */
enum afr_state {
	AFR_SINGLE,
	AFR_SINGLE_UNSURE,
	AFR_DOUBLE_UNSURE,
	AFR_DOUBLE,
};

static inline bool afr_expects_pair(enum afr_state state)
{
	return state >= AFR_DOUBLE_UNSURE;
}

static inline enum afr_state afr_learn(enum afr_state state, bool pair)
{
	if (pair)
		return state == AFR_SINGLE ? AFR_SINGLE_UNSURE : AFR_DOUBLE;
	return state == AFR_DOUBLE ? AFR_DOUBLE_UNSURE : AFR_SINGLE;
}

#endif /* _ARED_VEGAS_AFR_LAW_H */
