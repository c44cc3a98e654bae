// SPDX-License-Identifier: GPL-2.0
/* Writing JSON to standard output. */
#include "flowgen.h"

#include <math.h>
#include <stdio.h>

static bool need_comma;

static void put_key(const char *key)
{
	if (need_comma)
		putchar(',');
	if (key)
		printf("\"%s\":", key);
	need_comma = true;
}

void open_json(const char *key, char bracket)
{
	put_key(key);
	putchar(bracket);
	need_comma = false;
}

void close_json(char bracket)
{
	putchar(bracket);
	need_comma = true;
}

void put_string(const char *key, const char *value)
{
	put_key(key);
	printf("\"%s\"", value);
}

/* Six decimals at most. Integers only, as printf's floating point is slow. */
void put(const char *key, double value)
{
	long long millionths = llround(1e6 * (value - floor(value)));
	long long whole = (long long)value + millionths / 1000000;
	int digits = 6;

	put_key(key);
	printf("%lld", whole);
	millionths %= 1000000;
	if (!millionths)
		return;
	for (; millionths % 10 == 0; digits--)
		millionths /= 10;
	printf(".%0*lld", digits, millionths);
}

void put_series(const char *key, const struct series *s, double precision)
{
	open_json(key, '[');
	for (size_t i = 0; i < s->len; i++)
		put(NULL, round(s->v[i] / precision) * precision);
	close_json(']');
}
