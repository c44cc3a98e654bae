/* SPDX-License-Identifier: GPL-2.0 */
/* A keyed hash of a few words, by multiply-add-shift: Dietzfelbinger, "Universal Hashing
 * and k-wise Independent Random Variables via Integer Arithmetic without Primes". Without
 * the key, nobody can choose two inputs that are likelier than any others to collide. That
 * is enough, as no hash is ever shown; and it costs a fifth of what SipHash does.
 */
#ifndef _ARED_HASH_H
#define _ARED_HASH_H

#include <ared/fixed.h>

#define ARED_HASH_WORDS		10

/* Random. */
struct ared_hash_key {
	u64 start;
	u64 factors[ARED_HASH_WORDS];
};

/* Adds @count words, which are those from @first on of the whole input. */
static inline u64 ared_hash_add(const struct ared_hash_key *key, u64 sum, u32 first,
				const u32 *words, u32 count)
{
	u32 i;

	for (i = 0; i < count; i++)
		sum += key->factors[first + i] * words[i];
	return sum;
}

/* Ports and addresses come in runs, which a linear hash would leave evenly spaced. Under
 * an unlucky key they would then crowd a few chains.
 */
static inline u32 ared_hash_finish(const struct ared_hash_key *key, u64 sum)
{
	u32 hash = (sum + key->start) >> 32;

	hash ^= hash >> 16;
	hash *= 0x9e3779b1;
	return hash ^ hash >> 15;
}

#endif /* _ARED_HASH_H */
