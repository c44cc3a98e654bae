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

/* Times are in microseconds, and cubed in units of 1024. */
#define SUBTCP_CURVE_SHIFT	10
#define SUBTCP_CURVE_MOST	(250 * USEC_PER_SEC)

struct subtcp_curve {
	u32 peak;	/* packets; 0: the curve starts where the window is */
	s32 time;	/* t - K */
};

/* 0.4 t^3 as a window. */
static inline s64 subtcp_curve_height(s64 t)
{
	return t * t * t * 15 >> 3;
}

/* The window has been cut from @from to @to. One that did not regain its last peak
 * is losing ground to a newcomer, and aims lower.
 */
static inline void subtcp_curve_restart(struct subtcp_curve *c, u64 from, u64 to)
{
	u64 peak = subtcp_packets(from) < c->peak ? (from + to) / 2 : from;
	u32 k = 0, bit;

	for (bit = 1 << 17; bit; bit /= 2)
		if (subtcp_curve_height(k | bit) <= (s64)(peak - to))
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
	u32 part = div_u64(subtcp_window_of(min(acked, packets)) - 1, packets);
	s64 lack;

	if (unlikely(!c->peak))
		*c = (struct subtcp_curve){ .peak = packets };
	c->time = min_t(s32, c->time + ((u64)rtt_us * part >> SUBTCP_SHIFT), SUBTCP_CURVE_MOST);
	lack = subtcp_window_of(c->peak) - w +
	       subtcp_curve_height((c->time + (s32)rtt_us) >> SUBTCP_CURVE_SHIFT);
	lack = max_t(s64, min_t(s64, lack, w / 2), SUBTCP_ONE / 2);
	return mul_u64_u32_shr(lack, part, SUBTCP_SHIFT);
}

#endif /* _ARED_SUBTCP_CUBIC_H */
