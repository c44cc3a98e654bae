/* SPDX-License-Identifier: GPL-2.0 */
/* How delay moves a small window. Below one packet, each ACK adds to the gap
 *
 *	gain (delay - target)
 *
 * A step in time, not in proportion, is what keeps a crowd of any size steady: the queue
 * too is a time, and a gap later it has changed by the mean of all the steps. Above one
 * packet, each round trip takes the same part of the RTT, or adds as much as at one.
 */
#ifndef _ARED_SUBTCP_SMALL_H
#define _ARED_SUBTCP_SMALL_H

#include "delay.h"
#include "window.h"

/* In 256ths. A fair queue gives most packets no delay and a few a great deal, and wants
 * a low gain. A shared one keeps all near the target, and there it is so many times more.
 */
#define SUBTCP_GAIN		60
#define SUBTCP_NEAR_GAINS	4
/* One ACK leaves a third of the window at least. */
#define SUBTCP_PART_SHIFT	16
#define SUBTCP_PART_MOST	(2 << SUBTCP_PART_SHIFT)
/* An ACK takes at most this much off a gap, short of so many turns with no delay. */
#define SUBTCP_STEP_MOST_US	(110 * USEC_PER_MSEC)
#define SUBTCP_CALM_SURE	10
#define SUBTCP_ACKED_MOST	16U
/* A gap varies by this part either way, within bounds. */
#define SUBTCP_DITHER_PART	10
#define SUBTCP_DITHER_MOST_US	(160 * USEC_PER_MSEC)

/* @w times @to / @from. */
static inline u64 subtcp_scale(u64 w, u32 to, u32 from)
{
	return max(mul_u64_u32_div(w, to, from), SUBTCP_LEAST);
}

/* Flows that meet in a queue hear the same news, and would meet again a gap later, in ever
 * larger bunches with an idle link between. Too much chance is a queue of its own.
 */
static inline u32 subtcp_dither(u32 gap_us, u32 random)
{
	u32 most_us = min_t(u32, gap_us / SUBTCP_DITHER_PART, SUBTCP_DITHER_MOST_US);

	return gap_us - most_us + ((u64)most_us * random >> 31);
}

/* What @error_us comes to over so many @halves of a packet, as a part of the gap or of a
 * window's worth of round trips.
 */
static inline u32 subtcp_part(u64 w, u32 rtt_us, u64 error_us, u32 halves)
{
	u64 span_us = w < SUBTCP_ONE ? subtcp_gap(w, rtt_us) :
				       mul_u64_u32_shr(w, rtt_us, SUBTCP_SHIFT);

	error_us = min_t(u64, error_us, U32_MAX) * SUBTCP_GAIN * halves;
	error_us <<= SUBTCP_PART_SHIFT - 9;
	return min_t(u64, div64_u64(error_us, span_us), SUBTCP_PART_MOST);
}

/* The packets left under the window @sent. If that was larger, they speak for it alone. */
static inline u64 subtcp_retreat(u64 w, u64 sent, u32 rtt_us, u32 delay_us, u32 target_us,
				 u32 halves)
{
	u64 error_us = delay_us - target_us;
	u32 one = 1 << SUBTCP_PART_SHIFT;

	error_us += SUBTCP_NEAR_GAINS * min_t(u64, error_us, target_us);
	if (sent > w)
		error_us = div_u64(mul_u64_u32_shr(w, error_us, SUBTCP_SHIFT),
				   subtcp_packets(sent));
	return subtcp_scale(w, one, one + subtcp_part(sent, rtt_us, error_us, halves));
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
	step = min(w, SUBTCP_ONE) * subtcp_part(w, rtt_us, error_us, halves) >> SUBTCP_PART_SHIFT;
	return w + min(min(step, SUBTCP_ONE), most * halves / 2);
}

#endif /* _ARED_SUBTCP_SMALL_H */
