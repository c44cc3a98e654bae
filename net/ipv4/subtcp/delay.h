/* SPDX-License-Identifier: GPL-2.0 */
/* What round-trip times say of the queue. The delay is a sample less the base, which
 * is the least seen; the target is the delay that a flow will put up with.
 */
#ifndef _ARED_SUBTCP_DELAY_H
#define _ARED_SUBTCP_DELAY_H

#include <ared/fixed.h>

/* The delay that passes for jitter: this much, or so many times a shorter base. */
#define SUBTCP_JITTER_US	((u32)(32 * USEC_PER_MSEC))
#define SUBTCP_JITTER_BASES	4
/* The target adds sqrt(gap x this), as a crowd's queue grows with the root of its size.
 * So a slow flow puts up with more than a fast one, which draws them together.
 */
#define SUBTCP_CROWD_US		(2 * USEC_PER_MSEC)
#define SUBTCP_RTT_MAX_US	((u32)(30 * USEC_PER_SEC))
/* A flow drains the queue once in so many seconds. */
#define SUBTCP_DRAIN_SECONDS	8

struct subtcp_delay {
	u32 base_us;		/* 0 until there is a sample */
	u32 first_us, last_us, mean_us;	/* of the RTT */
};

static inline void subtcp_delay_init(struct subtcp_delay *d, u32 rtt_us)
{
	rtt_us = min(rtt_us, SUBTCP_RTT_MAX_US);
	*d = (struct subtcp_delay){ rtt_us, rtt_us, rtt_us, rtt_us };
}

static inline void subtcp_sample(struct subtcp_delay *d, u32 rtt_us)
{
	if (unlikely(!d->base_us))
		subtcp_delay_init(d, rtt_us);
	d->last_us = min(rtt_us, SUBTCP_RTT_MAX_US);
	d->base_us = min(d->base_us, d->last_us);
	d->mean_us += (s32)(d->last_us - d->mean_us) / 8;
}

static inline u32 subtcp_jitter(const struct subtcp_delay *d)
{
	return min(SUBTCP_JITTER_BASES * d->base_us, SUBTCP_JITTER_US);
}

/* The round trip that a small window is reckoned over. */
static inline u32 subtcp_nominal_rtt(const struct subtcp_delay *d)
{
	return max(d->base_us + subtcp_jitter(d), 1U);
}

/* Two of Newton's steps. For the products here it is off by 0.2 % at most. */
static inline u32 subtcp_root(u64 x)
{
	u32 half = fls64(x) / 2, root = ((x >> half) + (1U << half)) / 2 + 1;

	return (root + div_u64(x, root)) / 2;
}

static inline u32 subtcp_target(const struct subtcp_delay *d, u32 gap_us)
{
	return subtcp_jitter(d) + subtcp_root((u64)gap_us * SUBTCP_CROWD_US);
}

/* A flow that joins a queue takes it for part of the base, and so takes more than its
 * share. So a host's flows hold back together, by the time of day, and see the queue empty.
 * Under delay=2 that brings hosts together too. Returns for how long, as a @second begins.
 */
static inline u32 subtcp_drain_us(const struct subtcp_delay *d, u8 second)
{
	u32 delay_us = d->mean_us - min(d->mean_us, d->base_us);

	return second % SUBTCP_DRAIN_SECONDS ? 0 : 2 * min(delay_us, 2 * SUBTCP_JITTER_US);
}

#endif /* _ARED_SUBTCP_DELAY_H */
