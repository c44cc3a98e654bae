// SPDX-License-Identifier: GPL-2.0
/* Memory, seeded random numbers and growing lists of samples. */
#include "flowgen.h"

#include <stdlib.h>
#include <string.h>

void *zalloc(size_t n, size_t size)
{
	void *p = calloc(n, size);

	if (!p)
		err(1, "calloc");
	return p;
}

/* In (0, 1). SplitMix64, for which neighbouring seeds give unrelated streams. */
double uniform(uint64_t *state)
{
	uint64_t z = *state += 0x9e3779b97f4a7c15;

	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
	z = (z ^ z >> 27) * 0x94d049bb133111eb;
	return (((z ^ z >> 31) >> 12) + 0.5) / (1ULL << 52);
}

void series_add(struct series *s, double value)
{
	if (s->len == s->room) {
		s->room = s->room ? 2 * s->room : 64;
		s->v = reallocarray(s->v, s->room, sizeof(*s->v));
		if (!s->v)
			err(1, "realloc");
	}
	s->v[s->len++] = value;
}

double series_mean(const struct series *s)
{
	double sum = 0;

	for (size_t i = 0; i < s->len; i++)
		sum += s->v[i];
	return s->len ? sum / s->len : 0;
}

static int compare(const void *a, const void *b)
{
	double x = *(const double *)a, y = *(const double *)b;

	return (x > y) - (x < y);
}

double series_quantile(const struct series *s, double q)
{
	double *sorted, value;

	if (!s->len)
		return 0;
	sorted = memcpy(zalloc(s->len, sizeof(*sorted)), s->v, s->len * sizeof(*sorted));
	qsort(sorted, s->len, sizeof(*sorted), compare);
	value = sorted[(size_t)(q * (s->len - 1) + 0.5)];
	free(sorted);
	return value;
}
