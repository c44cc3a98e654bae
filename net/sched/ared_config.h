/* SPDX-License-Identifier: GPL-2.0 */
/* What the admin set, and how the rest follows from that and from the link. */
#ifndef _ARED_CONFIG_H
#define _ARED_CONFIG_H

#include "ared_math.h"

/* Until the link has been measured: 100 Mbit/s Ethernet. */
#define ARED_GUESS_RATE		12500000
#define ARED_GUESS_AVPKT	1500

/* Packets arrive at random, so a link needs about ten in the queue to stay full.
 * Where ten take longer than ARED_SLOW_US, it gets by with as few as four.
 */
#define ARED_FULL_PACKETS	10
#define ARED_LEAST_PACKETS	4
#define ARED_SLOW_US		(60 * USEC_PER_MSEC)

/* Room for the bursts of slow start. */
#define ARED_LIMIT_PER_MAX	8
#define ARED_LIMIT_PACKETS	100

/* In netlink's units. A field whose bit is in @derived is filled in by
 * ared_derive(), and so holds the value in force.
 */
struct ared_config {
	u32 derived;
	u32 limit, min, max;
	u32 target;
	u32 adapt;
	u32 max_p, alpha, beta;
	u32 wq;
	u32 burst;		/* 0 unless it sets wq */
	u32 avpkt;
	u32 ecn, gentle, harddrop, nodrop;
	u64 bandwidth;
};

#define ARED_DERIVABLE	(TC_ARED_AUTO_MASK & (TC_ARED_BIT(TCA_ARED_FLOWS) - 1))

#define ARED_CONFIG_DEFAULT ((struct ared_config){	\
	.derived	= ARED_DERIVABLE,		\
	.target		= 4 * USEC_PER_MSEC,		\
	.adapt		= TC_ARED_ADAPT_AUTO,		\
	.max_p		= TC_ARED_PROB_ONE / 50,	\
	.alpha		= 3 * TC_ARED_FACTOR_ONE,	\
	.beta		= 2 * TC_ARED_FACTOR_ONE,	\
	.ecn		= 1,				\
})

static inline bool ared_given(const struct ared_config *c, int attr)
{
	return !(c->derived & TC_ARED_BIT(attr));
}

/* The queue to aim for, in bytes. */
static inline u64 ared_target_bytes(const struct ared_config *c)
{
	u64 least = clamp_t(u64, ared_bytes_in(c->bandwidth, ARED_SLOW_US),
			    ARED_LEAST_PACKETS * c->avpkt, ARED_FULL_PACKETS * c->avpkt);

	return max(ared_bytes_in(c->bandwidth, c->target), least);
}

/* The band runs from half the target to twice the target. */
static inline void ared_derive_sizes(struct ared_config *c)
{
	u32 room = ared_given(c, TCA_ARED_LIMIT) ? c->limit : TC_ARED_BYTES_MAX;

	if (!ared_given(c, TCA_ARED_MAX)) {
		u64 max = clamp_t(u64, 2 * ared_target_bytes(c), 1, (room + 1) / 2);

		if (ared_given(c, TCA_ARED_MIN))
			max = clamp_t(u64, 4ULL * c->min, max, room);
		c->max = max;
	}
	if (!ared_given(c, TCA_ARED_MIN))
		c->min = c->max / 4;
	if (!ared_given(c, TCA_ARED_LIMIT))
		c->limit = clamp_t(u64, (u64)ARED_LIMIT_PER_MAX * c->max,
				   ARED_LIMIT_PACKETS * c->avpkt, TC_ARED_BYTES_MAX);
}

/* The largest weight with which @burst packets can arrive at an empty queue and
 * leave the average below min: Floyd and Jacobson's inequality 3,
 *
 *	burst + 1 + ((1 - w)^(burst + 1) - 1) / w < min / avpkt
 */
static inline u32 ared_burst_weight(const struct ared_config *c)
{
	u64 n = c->burst + 1, lag;
	u32 w = 0, bit;

	if ((u64)c->burst * c->avpkt <= c->min)
		return ARED_ONE;
	lag = (n << 16) - div_u64((u64)c->min << 16, c->avpkt);
	for (bit = ARED_ONE / 2; bit; bit /= 2) {
		u32 risen = ARED_ONE - ared_halve(ared_halvings(w | bit) * n);

		if (div_u64((u64)risen << 16, w | bit) > lag)
			w |= bit;
	}
	return w;
}

static inline u32 ared_derive_wq(const struct ared_config *c)
{
	u64 span;	/* of the average, in bytes */

	if (c->burst)
		return ared_to_billionths(ared_burst_weight(c));
	/* Floyd's rule wants a second's worth. A longer span than the queue's own
	 * only delays the signal, so the others take that.
	 */
	span = c->adapt == TC_ARED_ADAPT_FLOYD ? c->bandwidth : max(c->min, c->max / 4);
	return div64_u64((u64)c->avpkt * TC_ARED_PROB_ONE, max_t(u64, span, 2 * c->avpkt));
}

/* @rate and @avpkt are as measured, or 0. */
static inline void ared_derive(struct ared_config *c, u64 rate, u32 avpkt)
{
	if (!ared_given(c, TCA_ARED_BANDWIDTH))
		c->bandwidth = rate ?: ARED_GUESS_RATE;
	if (!ared_given(c, TCA_ARED_AVPKT))
		c->avpkt = avpkt ?: ARED_GUESS_AVPKT;
	if (!ared_given(c, TCA_ARED_GENTLE))
		c->gentle = c->adapt == TC_ARED_ADAPT_AUTO || c->adapt == TC_ARED_ADAPT_FLOYD;
	ared_derive_sizes(c);
	if (!ared_given(c, TCA_ARED_WQ) || c->burst)
		c->wq = max(ared_derive_wq(c), TC_ARED_WQ_MIN);
}

#endif /* _ARED_CONFIG_H */
