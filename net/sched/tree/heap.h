/* SPDX-License-Identifier: GPL-2.0 */
/* A pairing heap, least key first: Fredman, Sedgewick, Sleator and Tarjan, "The Pairing
 * Heap: A New Form of Self-Adjusting Heap". Its nodes lie in what they order, so a heap is
 * one pointer and never allocates. Taking a node out costs O(log n) on average.
 */
#ifndef _ARED_HEAP_H
#define _ARED_HEAP_H

#include <ared/fixed.h>

struct ared_heap_node {
	u64 key;			/* may wrap */
	struct ared_heap_node *child;	/* the first */
	struct ared_heap_node *next;	/* sibling; void in the top */
	struct ared_heap_node **link;	/* what points here; void in the top */
};

struct ared_heap {
	struct ared_heap_node *top;
};

static inline bool ared_before(u64 a, u64 b)
{
	return (s64)(a - b) < 0;
}

static inline void ared_heap_adopt(struct ared_heap_node *parent, struct ared_heap_node *n)
{
	n->next = parent->child;
	if (n->next)
		n->next->link = &n->next;
	n->link = &parent->child;
	parent->child = n;
}

/* Makes one tree of two. @a wins a tie. */
static inline struct ared_heap_node *ared_heap_meld(struct ared_heap_node *a,
						    struct ared_heap_node *b)
{
	if (ared_before(b->key, a->key)) {
		ared_heap_adopt(b, a);
		return b;
	}
	ared_heap_adopt(a, b);
	return a;
}

/* Makes one tree of @n and its siblings: in pairs from the first, then from the last pair. */
static inline struct ared_heap_node *ared_heap_gather(struct ared_heap_node *n)
{
	struct ared_heap_node *pairs = NULL, *rest;

	while (n && n->next) {
		rest = n->next->next;
		n = ared_heap_meld(n->next, n);
		n->next = pairs;
		pairs = n;
		n = rest;
	}
	for (; pairs; pairs = rest) {
		rest = pairs->next;
		n = n ? ared_heap_meld(n, pairs) : pairs;
	}
	return n;
}

/* For any node but the top. It keeps its children. */
static inline void ared_heap_cut(struct ared_heap_node *n)
{
	*n->link = n->next;
	if (n->next)
		n->next->link = n->link;
}

static inline void ared_heap_add(struct ared_heap *h, struct ared_heap_node *n, u64 key)
{
	n->key = key;
	n->child = NULL;
	h->top = h->top ? ared_heap_meld(h->top, n) : n;
}

static inline void ared_heap_remove(struct ared_heap *h, struct ared_heap_node *n)
{
	struct ared_heap_node *rest = n->child ? ared_heap_gather(n->child) : NULL;

	if (n == h->top) {
		h->top = rest;
		return;
	}
	ared_heap_cut(n);
	if (rest)
		ared_heap_adopt(h->top, rest);
}

static inline void ared_heap_set_key(struct ared_heap *h, struct ared_heap_node *n, u64 key)
{
	if (ared_before(n->key, key)) {
		ared_heap_remove(h, n);
		ared_heap_add(h, n, key);
	} else if (n->key != key) {
		n->key = key;
		if (n == h->top)
			return;
		ared_heap_cut(n);
		h->top = ared_heap_meld(h->top, n);
	}
}

#endif /* _ARED_HEAP_H */
