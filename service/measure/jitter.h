/* SPDX-License-Identifier: GPL-2.0 */
/* The mean zigzag of a delay, in seconds. */
#ifndef SERVICE_JITTER_H
#define SERVICE_JITTER_H

#include <ared/fixed.h>

/* It is a mean over so many samples. One counts for at most four times the mean, and this. */
#define JITTER_SAMPLES	16
#define JITTER_LEAP	0.005

struct jitter {
	double mean;
	double change;		/* the last */
};

/* The delay has risen by @change. A steady rise or fall is no jitter. */
static inline void jitter_add(struct jitter *j, double change)
{
	double swing = min(__builtin_fabs(change), __builtin_fabs(j->change));

	swing = change * j->change < 0 ? min(2 * swing, 4 * j->mean + JITTER_LEAP) : 0;
	j->mean += (swing - j->mean) / JITTER_SAMPLES;
	j->change = change;
}

#endif
