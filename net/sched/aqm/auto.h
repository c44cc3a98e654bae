/* SPDX-License-Identifier: GPL-2.0 */
/* adapt auto: the chance of a pick is one straight line through (aim, level), and
 * the level moves until the average stays at the aim. docs/auto.md derives it.
 *
 *	   |                   __..-|	heavy load: the line is lifted
 *	   |       __..-o-''        |
 *	   |..-''              _.-' |	light load: it is RED's
 *	   |          _.o-''        |
 *	   |____.-''________________|
 *	      min      aim   max  2 max
 */
#ifndef _ARED_AUTO_H
#define _ARED_AUTO_H

#include "red.h"

/* The most that the chance may rise over one aim's worth of queue. Senders with
 * tiny windows answer seconds late, and would swing about a steeper line.
 */
#define ARED_AUTO_RISE		(ARED_ONE / 16)
#define ARED_AUTO_LEAST		(ARED_ONE / 1000000)
/* The level's time constant is this, and so many aims' worth of time at level 1. */
#define ARED_AUTO_TIME_US	(700 * USEC_PER_MSEC)
#define ARED_AUTO_TIME_AIMS	640
/* An empty queue is a small error in bytes, but a large one in link use. */
#define ARED_AUTO_IDLE_WEIGHT	12
/* The level grows as if the average were at most so many aims, for so long. */
#define ARED_AUTO_ERROR_AIMS	4
#define ARED_AUTO_STEP_MAX_US	(250 * USEC_PER_MSEC)
/* Growth by a factor is slow to leave ARED_AUTO_LEAST. While the queue is
 * saturated, the level also gains ARED_AUTO_RISE in this time, up to that much.
 */
#define ARED_AUTO_KICK_US	(500 * USEC_PER_MSEC)

static inline u32 ared_auto_aim(const struct ared_red *red)
{
	return max(red->min + (red->max - red->min) / 3, 1U);
}

/* The level at which the line would be RED's with this @max_p. */
static inline u32 ared_auto_start(u32 max_p)
{
	return max_p / 3;
}

/* Nothing is picked at or below @lowest, which is min or 0. If @bend, the line
 * turns at max to reach 1 at twice max, as gentle RED's does.
 */
static inline void ared_auto_draw(struct ared_red *red, u32 level, u32 lowest, bool bend)
{
	u32 aim = ared_auto_aim(red);
	u64 height = (u64)level << ARED_SHIFT;
	u64 slope = min(div_u64(height, max(aim - red->min, 1U)),
			div_u64((u64)ARED_AUTO_RISE << ARED_SHIFT, aim));
	u32 run = min_t(u64, div64_u64(height, slope), aim - lowest);

	ared_red_set_max_p(red, min_t(u64, level + ((red->max - aim) * slope >> ARED_SHIFT),
				      ARED_ONE));
	red->foot = aim - run;
	red->foot_p = level - (run * slope >> ARED_SHIFT);
	red->slope = slope;
	if (!bend)
		red->gentle_slope = slope;
}

/* The level after @us microseconds, for @idle_us of which the queue was empty:
 *
 *	d ln(level) = ((avg / aim - 1) dt - 12 level idle) / time constant
 */
static inline u32 ared_auto_update(const struct ared_red *red, u32 level, u64 rate, u32 us,
				   u32 idle_us, bool saturated)
{
	u32 aim = ared_auto_aim(red);
	u32 aim_us = min_t(u64, div64_u64((u64)aim * USEC_PER_SEC, rate), TC_ARED_TARGET_MAX);
	u64 time_us = ARED_AUTO_TIME_US + (u64)ARED_AUTO_TIME_AIMS * ared_mul(aim_us, level);
	u64 avg = min_t(u64, ared_red_avg(red), (u64)ARED_AUTO_ERROR_AIMS * aim);
	u64 down = (u64)ARED_AUTO_IDLE_WEIGHT * ared_mul(idle_us, level), up = 0, next;
	u32 step_us = min_t(u32, us, ARED_AUTO_STEP_MAX_US + aim_us);

	/* While every packet is picked, a higher level would only have to be unlearnt. */
	if (avg < aim)
		down += div_u64((aim - avg) * us, aim);
	else if (ared_red_probability(red) < ARED_ONE || level < ARED_AUTO_RISE)
		up = div_u64((avg - aim) * step_us, aim);

	if (up >= down)
		next = level + div64_u64(level * (up - down), time_us);
	else
		next = ared_mul(level, ared_halve(div64_u64((down - up) * ARED_LOG2_E, time_us)));
	if (saturated && next < ARED_AUTO_RISE)
		next = min_t(u64, next + div_u64((u64)ARED_AUTO_RISE * step_us, ARED_AUTO_KICK_US),
			     ARED_AUTO_RISE);
	return clamp_t(u64, next, ARED_AUTO_LEAST, ARED_ONE);
}

#endif /* _ARED_AUTO_H */
