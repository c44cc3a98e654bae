/* SPDX-License-Identifier: GPL-2.0 */
/* Counts the flows that compete for the link. In a crowd a flow may send once in many
 * seconds, so a count lasts until each has had time to show up.
 */
#ifndef _ARED_ACTIVE_FLOWS_H
#define _ARED_ACTIVE_FLOWS_H

#include <ared/fixed.h>

#define ARED_COUNT_LEAST_US	(500 * USEC_PER_MSEC)
#define ARED_COUNT_PACKETS	4	/* for each flow counted */
/* After this long with no packet, nobody is there. */
#define ARED_COUNT_SILENCE_US	(2 * USEC_PER_SEC)

struct ared_active_flows {
	u32 began_us, last_us;
	u32 flows, packets;	/* since it began */
	u32 before;		/* the last whole count */
	u8 number;		/* of this count; from 1 */
};

static inline u32 ared_active_flows(const struct ared_active_flows *c, u32 now_us)
{
	return now_us - c->last_us > ARED_COUNT_SILENCE_US ? 0 : max(c->flows, c->before);
}

/* A packet leaves, of a flow that was last in count number @counted, or 0. Returns whether
 * the count may have changed.
 */
static inline bool ared_active_flows_count(struct ared_active_flows *c, u8 *counted, u32 now_us)
{
	bool silent = now_us - c->last_us > ARED_COUNT_SILENCE_US;
	bool old = now_us - c->began_us >= ARED_COUNT_LEAST_US;

	if (unlikely(silent || !c->number || (old && c->packets >= ARED_COUNT_PACKETS * c->flows)))
		*c = (struct ared_active_flows){
			.began_us	= now_us,
			.before		= silent ? 0 : c->flows,
			.number		= c->number % U8_MAX + 1,
		};
	c->last_us = now_us;
	c->packets++;
	if (likely(*counted == c->number && c->flows))
		return false;
	*counted = c->number;
	c->flows++;
	return true;
}

#endif /* _ARED_ACTIVE_FLOWS_H */
