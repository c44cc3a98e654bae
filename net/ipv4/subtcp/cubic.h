/* SPDX-License-Identifier: GPL-2.0 */
/* How a window grows outside a crowd: along the curve of Ha, Rhee and Xu's CUBIC (RFC 9438),
 *
 *	w(t) = peak + 0.4 (t - K)^3
 */
#ifndef _ARED_SUBTCP_CUBIC_H
#define _ARED_SUBTCP_CUBIC_H

#include "hystart.h"
#include "window.h"

/* What a signal leaves of a window, in 256ths. */
#define SUBTCP_BETA		179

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
	return t * t * t * 59 >> 5;
}

/* Puts a window of @w on the curve of @peak; if it is higher, at the plateau. */
static inline void subtcp_curve_aim(struct subtcp_curve *c, u64 peak, u64 w)
{
	u32 k = 0, bit;

	for (bit = 1 << 17; bit; bit /= 2)
		if (subtcp_curve_height(k | bit) <= (s64)(peak - w))
			k |= bit;
	c->peak = peak >> SUBTCP_SHIFT;
	c->time = -(s32)(k << SUBTCP_CURVE_SHIFT);
}

/* The window has been cut from @from to @to. One that did not regain its last peak
 * is losing ground to a newcomer, and aims lower.
 */
static inline void subtcp_curve_restart(struct subtcp_curve *c, u64 from, u64 to)
{
	subtcp_curve_aim(c, subtcp_packets(from) < c->peak ? (from + to) / 2 : from, to);
}

/* Moves on by @us, and returns the curve's window @ahead_us later. */
static inline s64 subtcp_curve_advance(struct subtcp_curve *c, u32 us, u32 ahead_us)
{
	c->time = min_t(s64, (s64)c->time + us, SUBTCP_CURVE_MOST);
	return subtcp_window_of(c->peak) +
	       subtcp_curve_height((c->time + (s32)ahead_us) >> SUBTCP_CURVE_SHIFT);
}

/* What @acked packets add to @w, which has fractions: what it lacks of the curve a round
 * trip on, but no less than keeps up with Reno, and no more than half. It needs no clock,
 * since each packet acknowledged is RTT / w of time.
 */
static inline u64 subtcp_curve_step(struct subtcp_curve *c, u64 w, u32 acked, u32 rtt_us)
{
	u32 packets = subtcp_packets(w);
	u32 part = div_u64(subtcp_window_of(min(acked, packets)) - 1, packets);
	s64 lack;

	if (unlikely(!c->peak))
		*c = (struct subtcp_curve){ .peak = packets };
	lack = subtcp_curve_advance(c, (u64)rtt_us * part >> SUBTCP_SHIFT, rtt_us) - w;
	lack = max_t(s64, min_t(s64, lack, w / 2), SUBTCP_ONE / 2);
	return mul_u64_u32_shr(lack, part, SUBTCP_SHIFT);
}

/* CUBIC on a window of whole packets, which the stack keeps. */
struct subtcp_cubic {
	u32 reno;		/* the window that Reno would have */
	u32 acked;		/* packets towards its next one; the caller adds to it */
	struct subtcp_curve curve;
	u32 peak;		/* before the last cut, or 0 */
};

/* Returns the threshold for a window of @packets that has had a signal. */
static inline u32 subtcp_cubic_cut(struct subtcp_cubic *c, u32 packets)
{
	/* The 0.7 of the RFC, to the packet. */
	u32 left = div_u64(7ULL * packets, 10);

	c->peak = packets < c->peak ? div_u64(17ULL * packets, 20) : packets;
	c->curve.peak = 0;
	c->acked = 0;
	return max(left, 2U);
}

/* How many packets must be acknowledged for a window of @packets to gain one. It has been in
 * use for @elapsed_us since the last call.
 */
static inline u32 subtcp_cubic_count(struct subtcp_cubic *c, u32 packets, u32 elapsed_us,
				     u32 base_us)
{
	u32 most = SUBTCP_MOST >> SUBTCP_SHIFT, step, gained, lack;
	s64 target;

	packets = clamp(packets, 1U, most);
	if (unlikely(!c->curve.peak)) {
		c->reno = packets;
		subtcp_curve_aim(&c->curve, subtcp_window_of(clamp(c->peak, packets, most)),
				 subtcp_window_of(packets));
		elapsed_us = 0;
	}
	/* A packet in (1 + 0.7) / (3 (1 - 0.7)) round trips keeps up with Reno. */
	step = packets * 15 / 8;
	gained = (max(c->acked, 1U) - 1) / step;
	c->acked -= gained * step;
	c->reno = min(c->reno + min(gained, most), most);

	target = subtcp_curve_advance(&c->curve, elapsed_us, base_us);
	/* Below the peak, Linux's cubic rounds the curve up. */
	if (target < (s64)subtcp_window_of(c->curve.peak))
		target += SUBTCP_ONE - 1;
	lack = max_t(s64, target >> SUBTCP_SHIFT, max(c->reno, packets)) - packets;
	/* With no peak to go by, it gains a twentieth in a round trip at least. */
	return clamp(lack ? packets / lack : U32_MAX, 2U, c->peak ? 100 * packets : 20);
}

#endif /* _ARED_SUBTCP_CUBIC_H */
