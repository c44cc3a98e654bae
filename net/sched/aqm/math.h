/* SPDX-License-Identifier: GPL-2.0 */
/* Fractions from 0 to 1, and the exponential decay of RED's average. */
#ifndef _ARED_MATH_H
#define _ARED_MATH_H

#include <ared/fixed.h>
#include <linux/pkt_sched_ared.h>

#define ARED_SHIFT	31
#define ARED_ONE	(1U << ARED_SHIFT)
#define ARED_LN2	1488522236U
#define ARED_LOG2_E	3098164009U

static inline u32 ared_mul(u32 x, u32 fraction)
{
	return (u64)x * fraction >> ARED_SHIFT;
}

/* A fraction is finer than a billionth, so these two lose nothing. */
static inline u32 ared_from_billionths(u32 n)
{
	return div_u64(((u64)n << ARED_SHIFT) + TC_ARED_PROB_ONE / 2, TC_ARED_PROB_ONE);
}

static inline u32 ared_to_billionths(u32 fraction)
{
	return ((u64)fraction * TC_ARED_PROB_ONE + ARED_ONE / 2) >> ARED_SHIFT;
}

/* 2^-x, where @x has ARED_SHIFT bits of fraction too. Off by 0.03 % at most. */
static inline u32 ared_halve(u64 x)
{
	u32 y = ared_mul(x & (ARED_ONE - 1), ARED_LN2), e;

	if (x >> ARED_SHIFT > ARED_SHIFT)
		return 0;
	/* The series of e^-y, from its last term. */
	e = ARED_ONE - y / 5;
	e = ARED_ONE - ared_mul(e, y) / 4;
	e = ARED_ONE - ared_mul(e, y) / 3;
	e = ARED_ONE - ared_mul(e, y) / 2;
	e = ARED_ONE - ared_mul(e, y);
	return e >> (x >> ARED_SHIFT);
}

/* The x for which ared_halve(x) is 1 - @w: what one sample of weight @w does to
 * an average's past. At least 1.
 */
static inline u64 ared_halvings(u32 w)
{
	u32 rest = max(ARED_ONE - w, 1U), z, zz, n;
	u64 whole = 0, ln = 0;

	for (; rest <= ARED_ONE / 2; rest *= 2)
		whole += ARED_ONE;
	/* -ln(r) = 2 atanh(z), with z = (1 - r) / (1 + r) below 1/3. */
	z = div64_u64((u64)(ARED_ONE - rest) << ARED_SHIFT, (u64)ARED_ONE + rest);
	zz = ared_mul(z, z);
	for (n = 1; z; n += 2, z = ared_mul(z, zz))
		ln += 2 * (z / n);
	return max_t(u64, whole + div_u64(ln << ARED_SHIFT, ARED_LN2), 1);
}

static inline u32 ared_us(u64 ns)
{
	return div_u64(ns, NSEC_PER_USEC);
}

/* Recent counts are kept by periods of about a second. */
#define ARED_PERIOD_SHIFT	30

static inline u32 ared_period(u64 now)
{
	return now >> ARED_PERIOD_SHIFT;
}

/* The bytes that @rate bytes a second carry in @us microseconds. */
static inline u64 ared_bytes_in(u64 rate, u32 us)
{
	return mul_u64_u32_div(rate, us, USEC_PER_SEC);
}

#endif /* _ARED_MATH_H */
