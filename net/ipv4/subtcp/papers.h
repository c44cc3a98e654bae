/* SPDX-License-Identifier: GPL-2.0 */
/* The three laws of Feng, Kandlur, Saha and Shin, "Techniques for Eliminating Packet
 * Loss in Congested TCP/IP Networks", whose cwnd / sub_scale is our window. Under each,
 * any signal halves it. Ours is in yield.c.
 */
#ifndef _ARED_SUBTCP_PAPERS_H
#define _ARED_SUBTCP_PAPERS_H

#include "window.h"

enum subtcp_increase {
	SUBTCP_FAIR,
	SUBTCP_BANDWIDTH,
	SUBTCP_SCALED,
	SUBTCP_HALVING,
};

#define SUBTCP_PARAM_ONE	1000000U

struct subtcp_params {
	enum subtcp_increase increase;
	u32 bandwidth_percent;		/* of SUBTCP_PARAM_ONE, as is the next */
	u32 scaled_increase;
};

struct subtcp_papers {
	u64 window;
	u32 rtt_us;	/* smoothed */
};

static inline u64 subtcp_halve(u64 w)
{
	return max(w / 2, SUBTCP_LEAST);
}

/* Fig. 15 */
static inline u64 subtcp_scaled(u64 w, u32 scaled_increase)
{
	u64 step = div_u64((u64)scaled_increase << SUBTCP_SHIFT, SUBTCP_PARAM_ONE);
	u64 sub_scale = subtcp_invert(w);

	return sub_scale > SUBTCP_ONE + step ? subtcp_invert(sub_scale - step) : SUBTCP_ONE;
}

/* Fig. 16 */
static inline u64 subtcp_bandwidth_step(u64 w, u32 percent)
{
	return min(subtcp_invert(w), mul_u64_u32_div(w, percent, 100 * SUBTCP_PARAM_ONE));
}

/* Below one packet, only one is in flight, so an ACK is one step. */
static inline u64 subtcp_grow_small(u64 w, const struct subtcp_params *p)
{
	if (p->increase == SUBTCP_HALVING)
		return min(2 * w, SUBTCP_ONE);	/* Fig. 11 */
	if (p->increase == SUBTCP_SCALED)
		return subtcp_scaled(w, p->scaled_increase);
	return w + max_t(u64, subtcp_bandwidth_step(w, p->bandwidth_percent), 1);
}

/* An ACK for @acked packets brought no sign of congestion. */
static inline u64 subtcp_grow(u64 w, u32 ssthresh, u32 acked, const struct subtcp_params *p)
{
	u64 step;

	if (w < SUBTCP_ONE)
		return subtcp_grow_small(w, p);
	if (subtcp_in_slow_start(w, ssthresh))
		return subtcp_slow_start(w, ssthresh, acked);

	if (p->increase == SUBTCP_BANDWIDTH)
		step = subtcp_bandwidth_step(w, p->bandwidth_percent);
	else
		step = subtcp_invert(w);
	/* One ACK, however far stretched, is worth a round trip at most. */
	return w + min(step * acked, SUBTCP_ONE);
}

/* Below one packet, a lost ACK can make a sample as long as half the gap, and the gap
 * grows with the round trip. Unbounded, each would drive the other up.
 */
static inline u32 subtcp_smooth_rtt(u64 w, u32 rtt_us, u32 sample)
{
	if (!rtt_us)
		return sample;
	if (w < SUBTCP_ONE)
		sample = min(sample, 2 * rtt_us + 8);
	return (7 * rtt_us + sample) / 8;
}

#endif /* _ARED_SUBTCP_PAPERS_H */
