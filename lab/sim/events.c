// SPDX-License-Identifier: GPL-2.0
/* The clock: a heap of things to do. None is ever cancelled; a stale one does nothing. */
#include "sim.h"

struct event {
	u64 when, order;
	void (*run)(void *argument);
	void *argument;
};

static struct event *heap;
static size_t len, room;
u64 now = START;

static bool earlier(const struct event *a, const struct event *b)
{
	return a->when != b->when ? a->when < b->when : a->order < b->order;
}

void at(u64 when, void (*run)(void *), void *argument)
{
	static u64 order;
	struct event e = { max(when, now), order++, run, argument };
	size_t i;

	if (++len >= room) {
		room = 2 * len + 64;
		heap = realloc(heap, room * sizeof(*heap));
		if (!heap)
			err(1, "realloc");
	}
	for (i = len; i > 1 && earlier(&e, &heap[i / 2]); i /= 2)
		heap[i] = heap[i / 2];
	heap[i] = e;
}

void run_until(u64 end)
{
	while (len && heap[1].when <= end) {
		struct event e = heap[1], last = heap[len--];
		size_t i = 1, child;

		for (; (child = 2 * i) <= len; i = child) {
			child += child < len && earlier(&heap[child + 1], &heap[child]);
			if (!earlier(&heap[child], &last))
				break;
			heap[i] = heap[child];
		}
		heap[i] = last;
		now = e.when;
		e.run(e.argument);
	}
	now = end;
}

void *zalloc(size_t size)
{
	void *p = calloc(1, size);

	if (!p)
		err(1, "calloc");
	return p;
}

/* In (0, 1]. */
double uniform(void)
{
	return 1 - drand48();
}
