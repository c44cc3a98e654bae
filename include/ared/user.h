/* SPDX-License-Identifier: GPL-2.0 */
/* The user-space half of fixed.h. */
#ifndef _ARED_USER_H
#define _ARED_USER_H

#include <errno.h>
#include <linux/types.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

typedef __u8 u8;
typedef __u16 u16;
typedef __u32 u32;
typedef __u64 u64;
typedef __s8 s8;
typedef __s16 s16;
typedef __s32 s32;
typedef __s64 s64;

#define U8_MAX		((u8)~0U)
#define U16_MAX		((u16)~0U)
#define U32_MAX		(~0U)
#define U64_MAX		(~0ULL)
#define S32_MAX		((s32)(U32_MAX >> 1))
#define S64_MAX		((s64)(U64_MAX >> 1))

#define MSEC_PER_SEC	1000L
#define USEC_PER_MSEC	1000L
#define NSEC_PER_USEC	1000L
#define USEC_PER_SEC	1000000L
#define NSEC_PER_MSEC	1000000L
#define NSEC_PER_SEC	1000000000L

#define likely(x)	__builtin_expect(!!(x), 1)
#define unlikely(x)	__builtin_expect(!!(x), 0)

#define __packed	__attribute__((__packed__))
#define __aligned(n)	__attribute__((__aligned__(n)))

#define container_of(ptr, type, member)	((type *)((char *)(ptr) - offsetof(type, member)))

#define READ_ONCE(x)		(x)
#define WRITE_ONCE(x, value)	((x) = (value))

#define min(a, b)	({ __auto_type lhs_ = (a); __auto_type rhs_ = (b);	\
			   lhs_ < rhs_ ? lhs_ : rhs_; })
#define max(a, b)	({ __auto_type _lhs = (a); __auto_type _rhs = (b);	\
			   _lhs > _rhs ? _lhs : _rhs; })
#define clamp(x, lo, hi)		min(max(x, lo), hi)
#define min_t(type, a, b)		min((type)(a), (type)(b))
#define max_t(type, a, b)		max((type)(a), (type)(b))
#define clamp_t(type, x, lo, hi)	clamp((type)(x), (type)(lo), (type)(hi))

typedef struct {
	s64 counter;
} atomic64_t;

static inline s64 atomic64_read(const atomic64_t *v)
{
	return v->counter;
}

/* The models run on one thread. */
static inline bool atomic64_try_cmpxchg(atomic64_t *v, s64 *old, s64 new)
{
	v->counter = new;
	return true;
}

static inline u64 div_u64(u64 dividend, u32 divisor)
{
	return dividend / divisor;
}

static inline u64 div_u64_rem(u64 dividend, u32 divisor, u32 *rest)
{
	*rest = dividend % divisor;
	return dividend / divisor;
}

static inline s64 div_s64(s64 dividend, s32 divisor)
{
	return dividend / divisor;
}

static inline u64 div64_u64(u64 dividend, u64 divisor)
{
	return dividend / divisor;
}

static inline s64 div64_s64(s64 dividend, s64 divisor)
{
	return dividend / divisor;
}

/* On x86-64 the kernel's faults if the quotient does not fit, so this must too. */
static inline u64 mul_u64_u64_div_u64(u64 a, u64 b, u64 divisor)
{
	u64 quotient = 0, rest = 0, part = a % divisor, whole;
	int bit;

	if (!__builtin_mul_overflow(a, b, &whole))
		return whole / divisor;
	/* A 32-bit machine has no wider type, so part * b is divided as it is built, bit by bit. */
	for (bit = 63; bit >= 0; bit--) {
		quotient *= 2;
		if (__builtin_add_overflow(rest, rest, &rest) || rest >= divisor) {
			rest -= divisor;
			quotient++;
		}
		if (b >> bit & 1 &&
		    (__builtin_add_overflow(rest, part, &rest) || rest >= divisor)) {
			rest -= divisor;
			quotient++;
		}
	}
	if (__builtin_mul_overflow(a / divisor, b, &whole) ||
	    __builtin_add_overflow(whole, quotient, &quotient))
		__builtin_trap();
	return quotient;
}

static inline u64 mul_u64_u32_div(u64 a, u32 b, u32 divisor)
{
	return mul_u64_u64_div_u64(a, b, divisor);
}

/* As on a 32-bit kernel, @shift is at most 32. */
static inline u64 mul_u64_u32_shr(u64 a, u32 b, unsigned int shift)
{
	return ((a >> 32) * b << (32 - shift)) + ((a & U32_MAX) * b >> shift);
}

static inline int fls64(u64 x)
{
	return x ? 64 - __builtin_clzll(x) : 0;
}

static inline int fls(u32 x)
{
	return fls64(x);
}

static inline int ilog2(u64 x)
{
	return fls64(x) - 1;
}

static inline u32 int_sqrt64(u64 x)
{
	u32 root = 0, bit;

	for (bit = 1U << 31; bit; bit >>= 1)
		if ((u64)(root | bit) * (root | bit) <= x)
			root |= bit;
	return root;
}

#endif /* _ARED_USER_H */
