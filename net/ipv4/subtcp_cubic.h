/* SPDX-License-Identifier: GPL-2.0 */
/* How a large window grows: along the curve of Ha, Rhee and Xu's CUBIC (RFC 9438),
 *
 *	w(t) = peak + 0.4 (t - K)^3
 *
 * It needs no clock, since each packet acknowledged is RTT / w of time.
 */
#ifndef _ARED_SUBTCP_CUBIC_H
#define _ARED_SUBTCP_CUBIC_H

#include "subtcp_window.h"

/* Times are in 2^-20 s, and cubed in 2^-10 s. */
#define SUBTCP_CURVE_SHIFT	10
#define SUBTCP_CURVE_MOST	(250 << 20)

struct subtcp_curve {
	u32 peak;	/* packets; 0: the curve starts where the window is */
	s32 time;	/* t - K */
};

/* 0.4 t^3 as a window, for t in 2^-10 s. */
static inline u64 subtcp_curve_height(u64 t)
{
	return t * t * t * 13 / 8;
}

/* The window has been cut from @from to @to. One that did not regain its last peak
 * is losing ground to a newcomer, and aims lower.
 */
static inline void subtcp_curve_restart(struct subtcp_curve *c, u64 from, u64 to)
{
	u64 peak = subtcp_packets(from) < c->peak ? (from + to) / 2 : from;
	u32 k = 0, bit;

	for (bit = 1 << 17; bit; bit /= 2)
		if (subtcp_curve_height(k | bit) <= peak - to)
			k |= bit;
	c->peak = subtcp_packets(peak);
	c->time = -(s32)(k << SUBTCP_CURVE_SHIFT);
}

/* What @acked packets add to @w: what it lacks of the curve a round trip on, but no
 * less than keeps up with Reno, and no more than half.
 */
static inline u64 subtcp_curve_step(struct subtcp_curve *c, u64 w, u32 acked, u32 rtt_us)
{
	u32 packets = subtcp_packets(w);
	u64 goal;
	s32 t;

	if (!c->peak)
		*c = (struct subtcp_curve){ .peak = packets };
	acked = min(acked, packets);
	c->time += DIV_ROUND_CLOSEST_ULL((u64)rtt_us * acked * 67 / 64, packets);
	c->time = min(c->time, SUBTCP_CURVE_MOST);

	t = (c->time + (s32)rtt_us) / (1 << SUBTCP_CURVE_SHIFT);
	goal = subtcp_window_of(c->peak);
	if (t >= 0)
		goal += subtcp_curve_height(t);
	else
		goal -= min(goal, subtcp_curve_height(-t));
	return div_u64(clamp(goal, w + SUBTCP_ONE / 2, w + max(w, SUBTCP_ONE) / 2) - w, packets) *
	       acked;
}

#endif /* _ARED_SUBTCP_CUBIC_H */
