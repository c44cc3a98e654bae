/* SPDX-License-Identifier: GPL-2.0 */
/* A binary heap of small numbers, least key first, from which any can be taken. */
#ifndef _ARED_HEAP_H
#define _ARED_HEAP_H

#include <ared/fixed.h>

/* Heaps may share @key and @place, if no number is in two of them. */
struct ared_heap {
	u64 *key;	/* by number; keys may wrap */
	u32 *place;	/* by number: where it is in item[] */
	u32 *item;	/* from 1 to len */
	u32 len;
};

static inline bool ared_before(u64 a, u64 b)
{
	return (s64)(a - b) < 0;
}

static inline u32 ared_heap_top(const struct ared_heap *h)
{
	return h->item[1];
}

static inline u64 ared_heap_least(const struct ared_heap *h)
{
	return h->key[ared_heap_top(h)];
}

/* Puts @id in the hole at @at, or as far above it as it belongs. */
static inline void ared_heap_raise(const struct ared_heap *h, size_t at, u32 id)
{
	u32 *item = h->item, *place = h->place;
	const u64 *key = h->key;
	u64 own = key[id];

	for (; at > 1 && ared_before(own, key[item[at / 2]]); at /= 2) {
		u32 parent = item[at / 2];

		item[at] = parent;
		place[parent] = at;
	}
	item[at] = id;
	place[id] = at;
}

static inline void ared_heap_add(struct ared_heap *h, u32 id, u64 key)
{
	h->key[id] = key;
	ared_heap_raise(h, ++h->len, id);
}

static inline void ared_heap_lower_key(struct ared_heap *h, u32 id, u64 by)
{
	h->key[id] -= by;
	ared_heap_raise(h, h->place[id], id);
}

/* The hole sinks to a leaf, and the last item rises from there. */
static inline void ared_heap_remove(struct ared_heap *h, u32 id)
{
	u32 *item = h->item, *place = h->place;
	size_t at = place[id], last = h->len--, child;
	const u64 *key = h->key;

	if (at == last)
		return;
	for (; (child = 2 * at) < last; at = child) {
		u32 lesser;

		child += ared_before(key[item[child + 1]], key[item[child]]);
		lesser = item[child];
		item[at] = lesser;
		place[lesser] = at;
	}
	if (at != last)
		ared_heap_raise(h, at, item[last]);
}

#endif /* _ARED_HEAP_H */
