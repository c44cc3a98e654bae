/* SPDX-License-Identifier: GPL-2.0 */
/* Tells a flood of new flows from busy short ones, and holds it to half.
 *
 * A new flow goes ahead of the others, and anyone can make up any number of them. That
 * is right as long as they fit: they end, and leave the rest. New flows that ask for
 * nearly all that is sent are a flood. They then get no more turns than all the others
 * together.
 */
#ifndef _ARED_FLOOD_H
#define _ARED_FLOOD_H

#include <ared/fixed.h>

/* New flows may use all but this part of what is sent. */
#define ARED_FLOOD_LEAVES	8

struct ared_flood {
	u32 excess;	/* bytes that new flows have asked for beyond that */
	s32 lead;	/* bytes that a flood has sent more than the others */
	bool on;
};

/* @len bytes of a new flow arrive. A flood has an excess of more than @burst. */
static inline void ared_flood_arrive(struct ared_flood *f, u32 len, u32 burst)
{
	f->excess = min_t(u64, (u64)f->excess + len, 2 * burst);
	f->on = f->excess > burst;
}

static inline bool ared_flood_must_wait(const struct ared_flood *f)
{
	return f->lead > 0;
}

/* Whether it matters when an established flow's bytes leave. */
static inline bool ared_flood_is_counting(const struct ared_flood *f)
{
	return f->excess || ared_flood_must_wait(f);
}

/* @len bytes leave; with @overtakes, they are a new flow's, and others are waiting. */
static inline void ared_flood_depart(struct ared_flood *f, u32 len, bool overtakes)
{
	f->excess -= min(f->excess, len - len / ARED_FLOOD_LEAVES);
	if (ared_flood_must_wait(f))
		f->lead -= len;
	else if (overtakes && f->on)
		f->lead += len;
}

#endif /* _ARED_FLOOD_H */
