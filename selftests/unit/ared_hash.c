// SPDX-License-Identifier: GPL-2.0
/* The hash of flows and hosts, on the runs of numbers that it meets. */
#include "packet/hash.h"
#include "unit.h"

#define CHAINS	4096

TEST(a_run_in_any_word_fills_the_chains_as_chance_would_under_any_key)
{
	for (int round = 0; round < 2000; round++) {
		u32 words[ARED_HASH_WORDS] = {}, step = 1U << unit_between(0, 19), pairs = 0;
		struct ared_hash_key key = { .start = unit_between(0, U64_MAX) };
		u32 length[CHAINS] = {};

		for (int i = 0; i < ARED_HASH_WORDS; i++)
			key.factors[i] = unit_between(0, U64_MAX);
		for (int i = 0; i < CHAINS; i++, words[round % ARED_HASH_WORDS] += step) {
			u64 sum = ared_hash_add(&key, 0, 0, words, ARED_HASH_WORDS);

			pairs += length[(u64)ared_hash_finish(&key, sum) * CHAINS >> 32]++;
		}
		CHECK_NEAR(pairs, CHAINS / 2, CHAINS / 4);
	}
}
