// SPDX-License-Identifier: GPL-2.0
/* A call or a game: frames at a steady beat, each a burst of datagrams. */
#include "flowgen.h"

#define MAX_DATAGRAM	1200

void media_send(struct timer *t)
{
	struct flow *f = owner_of(t, struct flow, timer);
	const struct group *g = f->group;
	size_t left = g->size;

	if (g->stopped)
		return;
	pair_open(f);
	/* In equal parts, so that the last has room for its stamp too. */
	for (size_t parts = (left + MAX_DATAGRAM - 1) / MAX_DATAGRAM; parts; parts--) {
		size_t size = left / parts;

		pair_send(f, size);
		left -= size;
	}
	timer_add(t, f->start + ++f->frames * g->gap);
}
