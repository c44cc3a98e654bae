/* SPDX-License-Identifier: GPL-2.0 */
/* How delay moves a small window. Below one packet, each ACK adds to the gap
 *
 *	gain (delay - target)
 *
 * A step in time, not in proportion, is what keeps a crowd of any size steady: the queue
 * too is a time, and a gap later it has changed by the mean of all the steps. Above one
 * packet, each round trip takes the same part of the RTT, or adds as much as at one.
 */
#ifndef _ARED_SUBTCP_STEP_H
#define _ARED_SUBTCP_STEP_H

#include "window.h"

/* In 256ths. A fair queue gives most packets no delay and a few a great deal, and wants
 * a low gain. A shared one keeps all near the target, and there it is so many times more.
 */
#define SUBTCP_GAIN		60
#define SUBTCP_NEAR_GAINS	4
/* An ACK takes at most this much off a gap, short of so many turns with no delay. */
#define SUBTCP_STEP_MOST_US	(110 * USEC_PER_MSEC)
#define SUBTCP_CALM_SURE	10

/* @w times @to / @from. */
static inline u64 subtcp_scale(u64 w, u32 to, u32 from)
{
	return max(mul_u64_u32_div(w, to, from), SUBTCP_LEAST);
}

/* What @error_us comes to over so many @halves of a packet, in 65536ths of the gap or of a
 * window's worth of round trips. At its most, one ACK leaves a third of the window.
 */
static inline u32 subtcp_part(u64 w, u32 rtt_us, u64 error_us, u32 halves)
{
	u64 span_us = w < SUBTCP_ONE ? subtcp_gap(w, rtt_us) :
				       mul_u64_u32_shr(w, rtt_us, SUBTCP_SHIFT);

	error_us = min_t(u64, error_us, U32_MAX) * SUBTCP_GAIN * halves * (65536 / 256 / 2);
	return min_t(u64, div64_u64(error_us, span_us), 2 * 65536);
}

static inline u64 subtcp_retreat(u64 w, u32 rtt_us, u32 delay_us, u32 target_us, u32 halves)
{
	u64 error_us = delay_us - target_us;

	error_us += SUBTCP_NEAR_GAINS * min_t(u64, error_us, target_us);
	return subtcp_scale(w, 65536, 65536 + subtcp_part(w, rtt_us, error_us, halves));
}

/* The gain is half as large again, since a delay can pass the target by more than it can fall
 * short. After two @calm turns it doubles with each. But the window grows no faster
 * than by half, or than Reno's; and a crowd whose gaps are long would overshoot even so.
 */
static inline u64 subtcp_advance(u64 w, u32 rtt_us, u32 delay_us, u32 target_us, u32 halves,
				 u32 calm)
{
	u64 error_us = target_us - delay_us, most = min(w / 2, subtcp_invert(w)), step;

	if (calm < SUBTCP_CALM_SURE && w < SUBTCP_ONE)
		most = min(most, div_u64(w * SUBTCP_STEP_MOST_US, subtcp_gap(w, rtt_us) ?: 1));
	error_us += (SUBTCP_NEAR_GAINS + 1) * min_t(u32, error_us, delay_us);
	error_us = (error_us + error_us / 2) << (max(calm, 2U) - 2);
	step = min(w, SUBTCP_ONE) * subtcp_part(w, rtt_us, error_us, halves) / 65536;
	return w + min(min(step, SUBTCP_ONE), most * halves / 2);
}

#endif /* _ARED_SUBTCP_STEP_H */
