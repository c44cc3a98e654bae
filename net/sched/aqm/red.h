/* SPDX-License-Identifier: GPL-2.0 */
/* RED, after Floyd and Jacobson, "Random Early Detection Gateways for Congestion
 * Avoidance": an average of the queue sets the chance that a packet is picked.
 *
 *	 1 |                  ________     picks are forced from 2 max,
 *	   |                /              or from max if not gentle
 *	   |              /
 *   max_p |         __-'
 *	 0 |_____--''___________________
 *	       min      max  2 max         average queue, bytes
 */
#ifndef _ARED_RED_H
#define _ARED_RED_H

#include "math.h"

/* Any longer, and the arithmetic would overflow: about nine minutes. */
#define ARED_IDLE_MAX_NS	(1ULL << 39)

enum ared_pick {
	ARED_UNPICKED,
	ARED_EARLY,
	ARED_FORCED,
};

struct ared_red {
	u64 avg;		/* bytes << 32 */
	u64 seed;		/* of the draws; random at first */
	u32 count;		/* wire packets since the last pick */
	u32 draw;		/* a random fraction, new after each pick */

	u32 wq;
	u32 min, max, forced;	/* bytes */
	u32 foot, foot_p;	/* where the slope begins: min and 0, but for auto.h */
	u32 max_p;
	u64 slope;		/* probability per byte << ARED_SHIFT, up to max */
	u64 gentle_slope;	/* and beyond it */
	u64 halvings;		/* of the average by one packet */
	u64 half_life;		/* of the average on an idle link, ns */
};

static inline u32 ared_red_avg(const struct ared_red *red)
{
	return red->avg >> 32;
}

static inline void ared_red_set_max_p(struct ared_red *red, u32 max_p)
{
	red->foot = red->min;
	red->foot_p = 0;
	red->max_p = max_p;
	red->slope = div_u64((u64)max_p << ARED_SHIFT, max(red->max - red->min, 1U));
	red->gentle_slope = div_u64((u64)(ARED_ONE - max_p) << ARED_SHIFT, red->max);
}

static inline void ared_red_set_band(struct ared_red *red, u32 min, u32 max, u32 forced)
{
	red->min = min;
	red->max = max;
	red->forced = forced;
	ared_red_set_max_p(red, red->max_p);
}

/* An idle link counts as empty samples, one for each packet it could have sent. */
static inline void ared_red_set_weight(struct ared_red *red, u32 wq, u64 rate, u32 avpkt)
{
	u64 packet_ns = div64_u64((u64)avpkt * NSEC_PER_SEC, rate);

	red->wq = wq;
	red->halvings = ared_halvings(wq);
	packet_ns = clamp_t(u64, packet_ns, 1, U32_MAX);
	red->half_life = max_t(u64, div64_u64(packet_ns << ARED_SHIFT, red->halvings), 1);
}

/* @segs wire packets arrive and find @backlog bytes. */
static inline void ared_red_sample(struct ared_red *red, u32 backlog, u32 segs)
{
	u64 w = red->wq;

	if (unlikely(segs > 1))
		w = ARED_ONE - ared_halve(red->halvings * segs);
	/* The whole bytes and the fraction apart, so that no product needs more than 64 bits. */
	red->avg += (((u64)backlog - ared_red_avg(red)) * w << (32 - ARED_SHIFT)) -
		    ((u32)red->avg * w >> ARED_SHIFT);
}

static inline void ared_red_idle(struct ared_red *red, u64 ns)
{
	u32 left = 0;

	if (ns < ARED_IDLE_MAX_NS && ns / 32 < red->half_life && red->wq < ARED_ONE)
		left = ared_halve(div64_u64(ns << 24, red->half_life) << (ARED_SHIFT - 24));
	red->avg = mul_u64_u32_shr(red->avg, left, ARED_SHIFT);
	if (!ared_red_avg(red))
		red->avg = 0;
}

/* For an average between foot and forced. A lifted line may pass 1. */
static inline u64 ared_red_on_slope(const struct ared_red *red, u32 avg)
{
	if (avg >= red->max)
		return red->max_p + ((avg - red->max) * red->gentle_slope >> ARED_SHIFT);
	return red->foot_p + ((avg - red->foot) * red->slope >> ARED_SHIFT);
}

/* The paper's p_b. */
static inline u32 ared_red_probability(const struct ared_red *red)
{
	u32 avg = ared_red_avg(red);

	if (avg >= red->forced)
		return ARED_ONE;
	return avg > red->foot ? min_t(u64, ared_red_on_slope(red, avg), ARED_ONE) : 0;
}

/* Picks are from 1 to 1/p_b packets apart, each distance as likely as the next.
 * After a pick, the caller must call ared_red_picked().
 */
static inline enum ared_pick ared_red_pick(struct ared_red *red, u32 segs)
{
	u32 avg = ared_red_avg(red);

	if (avg >= red->forced)
		return ARED_FORCED;
	if (avg <= red->foot) {
		red->count = 0;
		return ARED_UNPICKED;
	}
	red->count += segs;
	return red->count * ared_red_on_slope(red, avg) > red->draw ? ARED_EARLY : ARED_UNPICKED;
}

/* Under heavy marking get_random_u32() would be most of a packet's cost. The draws
 * only space the picks, so Knuth's linear congruential generator will do.
 */
static inline void ared_red_picked(struct ared_red *red)
{
	red->count = 0;
	red->seed = red->seed * 6364136223846793005ULL + 1442695040888963407ULL;
	red->draw = red->seed >> (64 - ARED_SHIFT);
}

#endif /* _ARED_RED_H */
