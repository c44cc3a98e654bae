/* SPDX-License-Identifier: GPL-2.0 */
/* The service's times are in microseconds. */
#ifndef SERVICE_CLOCK_H
#define SERVICE_CLOCK_H

#include <time.h>
#include <ared/fixed.h>

#define NEVER		INT64_MAX
#define MSEC(count)	((s64)(count) * (s64)USEC_PER_MSEC)

static inline s64 clock_us(clockid_t clock)
{
	struct timespec t;

	clock_gettime(clock, &t);
	return (s64)t.tv_sec * USEC_PER_SEC + t.tv_nsec / NSEC_PER_USEC;
}

/* It starts a day before the boot, so that a time which is still 0 is always long ago. */
static inline s64 monotonic_us(void)
{
	return MSEC(24 * 3600 * 1000) + clock_us(CLOCK_MONOTONIC);
}

#endif
