/* SPDX-License-Identifier: GPL-2.0 */
/* The two published rules that move max_p. Each returns the new value. */
#ifndef _ARED_ADAPT_H
#define _ARED_ADAPT_H

#include "red.h"

/* Feng, Kandlur, Saha and Shin, "A Self-Configuring RED Gateway", Fig. 8. */

/* The paper has no bounds, and each idle spell would divide max_p once more. */
#define ARED_FENG_LEAST		(ARED_ONE / 10000)

enum ared_zone {
	ARED_BELOW,
	ARED_BETWEEN,
	ARED_ABOVE,
};

static inline enum ared_zone ared_feng_zone(const struct ared_red *red)
{
	u32 avg = ared_red_avg(red);

	return avg < red->min ? ARED_BELOW : avg > red->max ? ARED_ABOVE : ARED_BETWEEN;
}

/* The average has just entered @zone. */
static inline u32 ared_feng(u32 max_p, enum ared_zone zone, u32 alpha, u32 beta)
{
	if (zone == ARED_BELOW && max_p > ARED_FENG_LEAST)
		return max_t(u64, div_u64((u64)max_p * TC_ARED_FACTOR_ONE, alpha), ARED_FENG_LEAST);
	if (zone == ARED_ABOVE)
		return min_t(u64, div_u64((u64)max_p * beta, TC_ARED_FACTOR_ONE), ARED_ONE);
	return max_p;
}

/* Floyd, Gummadi and Shenker, "Adaptive RED: An Algorithm for Increasing the
 * Robustness of RED's Active Queue Management": every half second, steer the
 * average into the middle fifth of the band.
 */

#define ARED_FLOYD_NS		(NSEC_PER_SEC / 2)
#define ARED_FLOYD_LEAST	(ARED_ONE / 100)
#define ARED_FLOYD_MOST		(ARED_ONE / 2)
/* Enough to go from any max_p to either bound. */
#define ARED_FLOYD_STEPS_MAX	128

static inline u32 ared_floyd(const struct ared_red *red, u32 max_p)
{
	u32 avg = ared_red_avg(red), fifth = (red->max - red->min) / 5;

	if (avg > red->max - 2 * fifth && max_p <= ARED_FLOYD_MOST)
		return max_p + clamp(max_p / 4, 1U, ARED_ONE / 100);
	if (avg < red->min + 2 * fifth && max_p >= ARED_FLOYD_LEAST)
		return max_p - max_p / 10;
	return max_p;
}

#endif /* _ARED_ADAPT_H */
