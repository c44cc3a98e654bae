/* SPDX-License-Identifier: GPL-2.0 */
/* A test program is a list of TEST()s; this runs them and prints TAP. Each gets
 * the same random numbers on every run, unless ARED_SEED says otherwise.
 */
#ifndef _ARED_UNIT_H
#define _ARED_UNIT_H

#include <math.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#include <ared/fixed.h>

static struct unit_case {
	const char *name;
	void (*run)(void);
} unit_cases[256];
static int unit_count;
static jmp_buf unit_abort;
static u64 unit_state;

#define NANO	0.000000001

#define TEST(name)								\
	static void test_##name(void);						\
	static void __attribute__((__constructor__)) add_##name(void)		\
	{									\
		unit_cases[unit_count++] = (struct unit_case){ #name, test_##name }; \
	}									\
	static void test_##name(void)

#define CHECK(cond)		unit_check(cond, #cond, __LINE__)
#define CHECK_EQ(got, want)	unit_check_near(got, want, 0, #got, __LINE__)
#define CHECK_NEAR(got, want, tolerance)					\
	unit_check_near(got, want, tolerance, #got, __LINE__)

static inline void unit_check(bool holds, const char *what, int line)
{
	if (holds)
		return;
	printf("# line %d: not so: %s\n", line, what);
	longjmp(unit_abort, 1);
}

/* A long double holds any u64 exactly. */
static inline void unit_check_near(long double got, long double want, long double tolerance,
				   const char *what, int line)
{
	if (fabsl(got - want) <= tolerance)
		return;
	printf("# line %d: %s is %.12Lg, not %.12Lg (within %Lg)\n", line, what, got, want,
	       tolerance);
	longjmp(unit_abort, 1);
}

/* The high half of a 64-bit linear congruential generator, with Knuth's constants. */
static inline u32 unit_random(void)
{
	unit_state = unit_state * 6364136223846793005ULL + 1442695040888963407ULL;
	return unit_state >> 32;
}

/* From @lo to @hi, both included. */
static inline u64 unit_between(u64 lo, u64 hi)
{
	u64 r = (u64)unit_random() << 32;

	r |= unit_random();
	return hi - lo == U64_MAX ? r : lo + r % (hi - lo + 1);
}

/* The same, but every order of magnitude, and each end, is likely. */
static inline u64 unit_any_size(u64 lo, u64 hi)
{
	if (unit_random() % 8 == 0)
		return unit_random() % 2 ? lo : hi;
	return unit_between(lo, lo + ((hi - lo) >> unit_between(0, fls64((hi - lo) / 2))));
}

static bool unit_passes(const struct unit_case *c)
{
	const char *seed = getenv("ARED_SEED");

	unit_state = seed ? strtoull(seed, NULL, 0) : 1;
	if (setjmp(unit_abort))
		return false;
	c->run();
	return true;
}

int main(void)
{
	int failed = 0;

	setvbuf(stdout, NULL, _IOLBF, 0);
	printf("TAP version 13\n1..%d\n", unit_count);
	for (int i = 0; i < unit_count; i++) {
		bool ok = unit_passes(&unit_cases[i]);

		printf("%s %d %s\n", ok ? "ok" : "not ok", i + 1, unit_cases[i].name);
		failed += !ok;
	}
	return failed > 0;
}

#endif /* _ARED_UNIT_H */
