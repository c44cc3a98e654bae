/* SPDX-License-Identifier: GPL-2.0 */
/* LILD and LILD/H: Venkitaraman, Kim, Lee, Lu and Bharghavan, "Design and
 * Evaluation of Congestion Control Algorithms in the Future Internet", sections
 * 2 and 3. Rates are in packets per epoch; they and the parameters have 16
 * fraction bits. docs/lildh.md gives the reason for each constant.
 */
#ifndef _ARED_LILDH_LAW_H
#define _ARED_LILDH_LAW_H

#include <ared/fixed.h>

#define LILDH_SHIFT		16
#define LILDH_ONE		((u64)1 << LILDH_SHIFT)
#define LILDH_MIN_RATE		(2 * LILDH_ONE)
#define LILDH_MAX_PACKETS	4194304U	/* 2^22: 500 ms of 100 Gbit/s */
#define LILDH_MAX_RATE		(LILDH_MAX_PACKETS * LILDH_ONE)
#define LILDH_MEAN_SHIFT	3		/* the mean's gain is 1/8 */
#define LILDH_DEV_SHIFT		2		/* the deviation's is 1/4 */
#define LILDH_LEAST_DEV_PART	12		/* of the mean */
#define LILDH_MAX_STREAK	16		/* keeps d * rate within 64 bits */

struct lildh_params {
	u32 alpha;
	u32 beta;	/* at most 256, as is eta */
	u32 eta;
	bool history;
};

struct lildh {
	u64 rate;	/* r */
	u64 mean;	/* of the effective rate R; 0 while there is no history */
	u64 dev;	/* the mean deviation of R */
	u32 threshold;	/* slow start runs up to this many packets per epoch */
	u8 streak;	/* epochs in a row with loss: d = 2^streak */
};

struct lildh_epoch {
	u32 delivered;
	u32 lost;
	bool marked;	/* told of congestion, but not of how many packets met it */
};

static inline u32 lildh_packets(const struct lildh *law)
{
	return law->rate >> LILDH_SHIFT;
}

static inline bool lildh_in_slow_start(const struct lildh *law)
{
	return lildh_packets(law) < law->threshold;
}

/* Begins anew from @packets per epoch, with no history. */
static inline void lildh_start(struct lildh *law, u32 packets, u32 threshold)
{
	*law = (struct lildh) {
		.rate		= clamp(packets, 1U, LILDH_MAX_PACKETS) * LILDH_ONE,
		.threshold	= min(threshold, LILDH_MAX_PACKETS),
	};
}

static inline void lildh_slow_start(struct lildh *law, u32 acked)
{
	law->rate = min(law->rate + acked * LILDH_ONE, law->threshold * LILDH_ONE);
}

/* The news is a round trip old, and the rate has doubled since. */
static inline void lildh_end_slow_start(struct lildh *law)
{
	u32 half = max(lildh_packets(law) / 2, 2U);

	lildh_start(law, half, half);
}

/* A repeated timeout finds the rate at 1, and leaves the threshold. */
static inline void lildh_on_timeout(struct lildh *law)
{
	u32 packets = lildh_packets(law);

	lildh_start(law, 1, packets > 1 ? max(packets / 2, 2U) : law->threshold);
}

/* Halves the rate @timeouts times, but not below @initial packets. */
static inline void lildh_on_idle(struct lildh *law, u32 timeouts, u32 initial)
{
	u32 packets = lildh_packets(law);

	if (packets > initial)
		lildh_start(law, max(packets >> min(timeouts, 31U), initial),
			    max(law->threshold, packets - packets / 4));
}

/* r * f. An echo stands for one packet, and for more the longer it lasts. */
static inline u64 lildh_lost_rate(const struct lildh *law, const struct lildh_epoch *epoch)
{
	u64 sent = (u64)epoch->delivered + epoch->lost;
	u64 lost = 0;

	if (epoch->lost)
		lost = mul_u64_u64_div_u64(law->rate, epoch->lost, sent);
	if (epoch->marked)
		lost = max(lost, min_t(u64, law->streak * LILDH_ONE, law->rate / 2));
	return lost;
}

/* mean - eta * dev: an effective rate below this means less bandwidth, not bad
 * luck. It is at most the rate, since only what was lost can be blamed.
 */
static inline u64 lildh_bound(const struct lildh *law, u32 eta)
{
	u64 margin = max(law->dev, div_u64(law->mean, LILDH_LEAST_DEV_PART)) * eta >> LILDH_SHIFT;

	return law->mean > margin ? min(law->mean - margin, law->rate) : 0;
}

static inline u64 lildh_average(u64 average, u64 sample, unsigned int shift)
{
	return ((average << shift) - average + sample) >> shift;
}

static inline void lildh_remember(struct lildh *law, u64 effective)
{
	u64 error;

	if (!law->mean) {
		law->mean = effective;
		law->dev = effective / 8;
		return;
	}
	error = effective > law->mean ? effective - law->mean : law->mean - effective;
	law->dev = lildh_average(law->dev, error, LILDH_DEV_SHIFT);
	law->mean = lildh_average(law->mean, effective, LILDH_MEAN_SHIFT);
}

/* A sender that leaves a quarter of its rate unused has not tried the path. */
static inline bool lildh_rate_used(const struct lildh *law, const struct lildh_epoch *epoch)
{
	return (epoch->delivered + 1ULL) * LILDH_ONE >= law->rate - law->rate / 4;
}

/* The end of an epoch. Returns whether the decrease was the steep one. */
static inline bool lildh_on_epoch(struct lildh *law, const struct lildh_params *p,
				  const struct lildh_epoch *epoch)
{
	u64 rate = law->rate, effective = rate;
	bool steep = false;

	if (!epoch->lost && !epoch->marked) {
		law->streak = 0;
		if (lildh_rate_used(law, epoch))
			rate += p->alpha;
	} else {
		u64 lost, bound = p->history ? lildh_bound(law, p->eta) : 0;

		if (law->streak < LILDH_MAX_STREAK)
			law->streak++;
		lost = lildh_lost_rate(law, epoch);
		effective -= lost;
		rate -= min(rate, lost * p->beta >> LILDH_SHIFT);

		steep = effective < bound;
		if (steep) {
			/* bound - d * (bound - R), but at least R / 2 */
			u64 cut = min((bound - effective) << law->streak, bound - effective / 2);

			rate = min(rate, bound - cut);
		}
	}
	lildh_remember(law, effective);
	law->rate = clamp(rate, LILDH_MIN_RATE, LILDH_MAX_RATE);
	law->threshold = lildh_packets(law);
	return steep;
}

#endif /* _ARED_LILDH_LAW_H */
