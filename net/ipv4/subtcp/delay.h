/* SPDX-License-Identifier: GPL-2.0 */
/* What round-trip times say of the queue. The delay is a sample less the base, which
 * is the least seen; the target is the delay that a flow will put up with.
 */
#ifndef _ARED_SUBTCP_DELAY_H
#define _ARED_SUBTCP_DELAY_H

#include <ared/fixed.h>

/* The delay that passes for jitter: this much, or so many times a shorter base. */
#define SUBTCP_SLACK_US		((u32)(32 * USEC_PER_MSEC))
#define SUBTCP_SLACK_BASES	4
/* The target adds sqrt(gap x this), as a crowd's queue grows with the root of its size.
 * So a slow flow puts up with more than a fast one, which draws them together.
 */
#define SUBTCP_CROWD_US		(2 * USEC_PER_MSEC)
/* A ceiling that a loss has taught rises by this part each second. */
#define SUBTCP_FORGET		32
#define SUBTCP_FIRST_SHIFT	14
#define SUBTCP_RTT_MAX_US	((u32)(30 * USEC_PER_SEC))

/* A flow drains the queue once in so many seconds, and
 * every second for as long as that reveals a lower base.
 */
#define SUBTCP_DRAIN_SECONDS	8
#define SUBTCP_UNSETTLED	2

struct subtcp_delay {
	u32 base_us;		/* 0 until there is a sample */
	u32 recent_us[2];	/* the last two samples */
	u32 mean_us;		/* of the RTT */
	u32 ceiling_us;		/* of the target */
	u8 second;		/* of the last ACK */
	u8 unsettled;		/* seconds of draining still to come */
	u8 first;		/* the first RTT >> SUBTCP_FIRST_SHIFT */
};

static inline void subtcp_delay_init(struct subtcp_delay *d, u32 rtt_us)
{
	rtt_us = min(rtt_us, SUBTCP_RTT_MAX_US);
	*d = (struct subtcp_delay){
		.base_us	= rtt_us,
		.recent_us	= { rtt_us, rtt_us },
		.mean_us	= rtt_us,
		.ceiling_us	= SUBTCP_RTT_MAX_US,
		.first		= min_t(u32, rtt_us >> SUBTCP_FIRST_SHIFT, U8_MAX),
	};
}

static inline u32 subtcp_slack(const struct subtcp_delay *d)
{
	return min(SUBTCP_SLACK_BASES * d->base_us, SUBTCP_SLACK_US);
}

/* The round trip that a small window is reckoned over. */
static inline u32 subtcp_nominal_rtt(const struct subtcp_delay *d)
{
	return max(d->base_us + subtcp_slack(d), 1U);
}

static inline u32 subtcp_mean_delay(const struct subtcp_delay *d)
{
	return d->mean_us - min(d->mean_us, d->base_us);
}

/* Two of Newton's steps. For the products here it is off by 0.2 % at most. */
static inline u32 subtcp_root(u64 x)
{
	u32 half = fls64(x) / 2, root = ((x >> half) + (1U << half)) / 2 + 1;

	return (root + div_u64(x, root)) / 2;
}

static inline u32 subtcp_target(const struct subtcp_delay *d, u32 gap_us)
{
	return min(subtcp_slack(d) + subtcp_root((u64)gap_us * SUBTCP_CROWD_US), d->ceiling_us);
}

/* Takes in a sample, and returns the RTT to go by. Jitter and ACKs that were held back
 * only add to a sample, so where a round trip has several @packets, the least is best.
 */
static inline u32 subtcp_sample(struct subtcp_delay *d, u32 rtt_us, u32 packets)
{
	rtt_us = min(rtt_us, SUBTCP_RTT_MAX_US);
	if (unlikely(!d->base_us))
		subtcp_delay_init(d, rtt_us);
	if (rtt_us < d->base_us) {
		/* What was learnt of the queue was measured from the wrong base. */
		if (d->base_us - rtt_us > subtcp_slack(d) / 4) {
			d->ceiling_us = SUBTCP_RTT_MAX_US;
			d->unsettled = SUBTCP_UNSETTLED;
		}
		d->base_us = rtt_us;
	}
	d->mean_us += (s32)(rtt_us - d->mean_us) / 8;

	d->recent_us[1] = packets < 2 ? rtt_us : d->recent_us[0];
	d->recent_us[0] = rtt_us;
	return min(d->recent_us[0], d->recent_us[1]);
}

/* The queue drops at this delay, so it is shallow, or managed. Stay well short of it. */
static inline void subtcp_delay_loss(struct subtcp_delay *d)
{
	if (subtcp_mean_delay(d) > subtcp_slack(d) / 8)
		d->ceiling_us = min(d->ceiling_us, subtcp_mean_delay(d) / 2 + 1);
}

/* Once a second at most.
 *
 * A flow that joins a queue takes it for part of the base, and so takes more than its
 * share. So a host's flows hold back together, by the time of day, until they have seen
 * the queue empty. Under delay=2 that brings hosts together too. Returns for how long, or 0.
 */
static inline u32 subtcp_delay_tick(struct subtcp_delay *d, u8 second)
{
	u32 delay_us = min(subtcp_mean_delay(d), 2 * SUBTCP_SLACK_US);

	if (likely(second == d->second))
		return 0;
	if (d->ceiling_us < SUBTCP_RTT_MAX_US)
		d->ceiling_us += (d->ceiling_us / SUBTCP_FORGET + 1) * (u8)(second - d->second);
	d->second = second;
	if (d->unsettled) {
		d->unsettled--;
		return 4 * delay_us;
	}
	return second % SUBTCP_DRAIN_SECONDS ? 0 : 2 * delay_us;
}

#endif /* _ARED_SUBTCP_DELAY_H */
