/* SPDX-License-Identifier: GPL-2.0 */
/* How a window that may be far below one packet grows and shrinks.
 *
 * The first three laws are from Feng, Kandlur, Saha and Shin, "Techniques for
 * Eliminating Packet Loss in Congested TCP/IP Networks", whose cwnd / sub_scale
 * is our window. docs/auto.md derives the fourth.
 */
#ifndef _ARED_SUBTCP_LAW_H
#define _ARED_SUBTCP_LAW_H

#include <ared/fixed.h>

/* Windows are in packets per round trip << SUBTCP_SHIFT. */
#define SUBTCP_SHIFT		32
#define SUBTCP_ONE		(1ULL << SUBTCP_SHIFT)
#define SUBTCP_LEAST		(SUBTCP_ONE / 1000)
/* More than TCP's largest window holds in ordinary segments. */
#define SUBTCP_MOST		(SUBTCP_ONE << 22)

/* Below the stack's longest timer, of 120 s. */
#define SUBTCP_GAP_MAX_US	(100 * USEC_PER_SEC)

/* The fair law is Reno from this window up. */
#define SUBTCP_RENO_PACKETS	8
#define SUBTCP_RENO		(SUBTCP_RENO_PACKETS * SUBTCP_ONE)
/* Below that, the least that a mark takes, and what it takes around one packet. */
#define SUBTCP_CUT_LEAST	(SUBTCP_ONE / 64)
#define SUBTCP_CUT_MIDDLE	(SUBTCP_ONE / 8)
/* What an ACK adds is 1 + window over this, which meets Reno's 1 / window. */
#define SUBTCP_STEP_DIVISOR	(SUBTCP_RENO_PACKETS * (SUBTCP_RENO_PACKETS + 1))
/* Past the window of the last reduction, an ACK adds this part of the excess. */
#define SUBTCP_PROBE_DIVISOR	8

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

/* 1/@w, which turns a window into the paper's sub_scale, and back. */
static inline u64 subtcp_invert(u64 w)
{
	return div64_u64(U64_MAX, w);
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

/* The part of the window that a mark takes away under the fair law, as a window.
 * The smaller the window, the more often it is marked, and the less a mark says.
 */
static inline u64 subtcp_fair_cut(u64 w)
{
	return max(min(w, SUBTCP_RENO) / (2 * SUBTCP_RENO_PACKETS),
		   clamp(w, SUBTCP_CUT_LEAST, SUBTCP_CUT_MIDDLE));
}

/* Nearly the same for all small windows, which is what draws them together. A
 * window far past @prior, its size at the last reduction, has found room.
 */
static inline u64 subtcp_fair_step(u64 w, u64 prior)
{
	u64 step, probe;

	if (w >= SUBTCP_RENO)
		return subtcp_invert(w);
	step = min(div_u64(SUBTCP_ONE + w, SUBTCP_STEP_DIVISOR), w / 2);
	probe = w > prior ? (w - prior) / SUBTCP_PROBE_DIVISOR : 0;
	return probe > step ? min(probe, subtcp_invert(w)) : step;
}

/* Below one packet, only one is in flight, so an ACK is one step. */
static inline u64 subtcp_grow_small(u64 w, u64 prior, const struct subtcp_params *p)
{
	switch (p->increase) {
	case SUBTCP_HALVING:
		return min(2 * w, SUBTCP_ONE);	/* Fig. 11 */
	case SUBTCP_SCALED:
		return subtcp_scaled(w, p->scaled_increase);
	case SUBTCP_BANDWIDTH:
		return w + max_t(u64, subtcp_bandwidth_step(w, p->bandwidth_percent), 1);
	default:
		return w + subtcp_fair_step(w, prior);
	}
}

static inline bool subtcp_in_slow_start(u64 w, u32 ssthresh)
{
	return w >= SUBTCP_ONE && w >> SUBTCP_SHIFT < ssthresh;
}

/* An ACK for @acked packets brought no sign of congestion. */
static inline u64 subtcp_grow(u64 w, u64 prior, u32 ssthresh, u32 acked,
			      const struct subtcp_params *p)
{
	u64 step;

	if (w < SUBTCP_ONE)
		return subtcp_grow_small(w, prior, p);
	if (subtcp_in_slow_start(w, ssthresh))
		return min(w + ((u64)acked << SUBTCP_SHIFT), (u64)ssthresh << SUBTCP_SHIFT);

	if (p->increase == SUBTCP_FAIR)
		step = subtcp_fair_step(w, prior);
	else if (p->increase == SUBTCP_BANDWIDTH)
		step = subtcp_bandwidth_step(w, p->bandwidth_percent);
	else
		step = subtcp_invert(w);
	/* One ACK, however far stretched, is worth a round trip at most. */
	return w + min(step * acked, SUBTCP_ONE);
}

static inline u64 subtcp_after_loss(u64 w)
{
	return max(w / 2, SUBTCP_LEAST);
}

static inline u64 subtcp_after_mark(u64 w, const struct subtcp_params *p)
{
	if (p->increase != SUBTCP_FAIR)
		return subtcp_after_loss(w);
	return max(w - mul_u64_u32_shr(w, subtcp_fair_cut(w), SUBTCP_SHIFT), SUBTCP_LEAST);
}

/* Whether pacing, and not the count of packets in flight, holds the sender to @w. */
static inline bool subtcp_by_rate(u64 w, const struct subtcp_params *p)
{
	return w <= SUBTCP_ONE || (p->increase == SUBTCP_FAIR && w < SUBTCP_RENO);
}

/* The packets that may be in flight. */
static inline u32 subtcp_cwnd(u64 w, bool by_rate)
{
	if (w <= SUBTCP_ONE)
		return 1;
	/* Rounded up, with one more that the receiver holds for a delayed ACK. */
	return (w >> SUBTCP_SHIFT) + (by_rate ? 2 : 0);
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

/* From one full packet to the next, in microseconds. */
static inline u32 subtcp_gap(u64 w, u32 rtt_us)
{
	return min_t(u64, div64_u64((u64)rtt_us << SUBTCP_SHIFT, w), SUBTCP_GAP_MAX_US);
}

/* Idling shows that the flow was not what congested the path. Each @spells
 * doubles a window below one packet, and halves one above @initial packets.
 */
static inline u64 subtcp_after_idle(u64 w, u32 spells, u32 initial)
{
	u64 start = (u64)initial << SUBTCP_SHIFT;

	spells = min(spells, 31U);
	if (w < SUBTCP_ONE)
		return min(w << spells, SUBTCP_ONE);
	return max(w >> spells, min(w, start));
}

#endif /* _ARED_SUBTCP_LAW_H */
