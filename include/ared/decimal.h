/* SPDX-License-Identifier: GPL-2.0 */
/* Decimals such as 0.875, held as a whole number of parts of @one, which is a
 * power of ten. For the kernel and user space alike.
 */
#ifndef _ARED_DECIMAL_H
#define _ARED_DECIMAL_H

#include "fixed.h"

/* Room for any u64, a point and the NUL. */
#define ARED_DECIMAL_LEN	24

static inline bool ared_is_digit(char c)
{
	return c >= '0' && c <= '9';
}

/* Takes digits with at most one point, and the newline that echo adds. Digits
 * finer than 1/@one are rounded. Returns 0, -EINVAL or -ERANGE.
 */
static inline int ared_parse_decimal(const char *s, u32 one, u64 *out)
{
	bool digits = false, overflow = false;
	u64 whole = 0, parts = 0;
	u32 weight = one;

	for (; ared_is_digit(*s); s++, digits = true) {
		overflow |= __builtin_mul_overflow(whole, 10, &whole);
		overflow |= __builtin_add_overflow(whole, *s - '0', &whole);
	}
	if (*s == '.') {
		for (s++; ared_is_digit(*s); s++, digits = true) {
			if (weight == 1)
				parts += *s >= '5';
			weight /= 10;
			parts += (u64)weight * (*s - '0');
		}
	}
	if (*s == '\n')
		s++;
	if (*s || !digits)
		return -EINVAL;

	overflow |= __builtin_mul_overflow(whole, one, &whole);
	overflow |= __builtin_add_overflow(whole, parts, &whole);
	if (overflow)
		return -ERANGE;
	*out = whole;
	return 0;
}

/* Writes the shortest text that parses back to @value. Returns as snprintf(). */
static inline int ared_format_decimal(char *buf, size_t len, u64 value, u32 one)
{
	char fraction[12] = "";
	int n = 0;
	u64 whole;
	u32 rest;

	whole = div_u64_rem(value, one, &rest);
	if (rest)
		fraction[n++] = '.';
	while (rest) {
		one /= 10;
		fraction[n++] = '0' + rest / one;
		rest %= one;
	}
	return snprintf(buf, len, "%llu%s", (unsigned long long)whole, fraction);
}

#endif /* _ARED_DECIMAL_H */
