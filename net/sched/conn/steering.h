/* SPDX-License-Identifier: GPL-2.0 */
/* Slowing TCP by its receive window: one qdisc's part. docs/rwnd.md has the reasons.
 *
 *	sender ---> data.c: what is sent, and how long it waits --------> receiver
 *	       <--- offer.h: the window <-- hold.c, gate.c <-- acks.c <--
 */
#ifndef _ARED_CONN_STEERING_H
#define _ARED_CONN_STEERING_H

#include "conns.h"

/* After a queue, newcomers are steered from their start for so long. */
#define ARED_CONGESTED_JIFFIES	HZ

/* The qdisc's lock guards it, but for the counts and the gate. The taps read the middle without. */
struct ared_steering {
	struct ared_conns *conns;
	const struct Qdisc *sch;

	u32 limit;			/* bytes of the qdisc's that windows may fill */
	u32 share;			/* of that, for each connection that sends */
	u32 backlog;			/* of the packets that windows have let in */
	bool may_queue;			/* the link is not known to be fast enough for any burst */
	struct ared_burst burst;	/* of the handshakes that have left */
	unsigned long congested_at;	/* jiffies */

	u32 fitted;			/* the law's count of fits, when it was last read */
	u64 table_full;			/* handshakes and packets that found no entry */
	spinlock_t counts_lock;		/* inside a set's: another qdisc may take a connection */
	struct ared_counts counts;
	struct ared_gate gate;
};

/* Nothing else counts: a flood, or a sender on an old promise, is itself dropped to make room. */
static inline u32 ared_room(const struct ared_steering *s)
{
	u32 limit = READ_ONCE(s->limit);

	return limit - min(READ_ONCE(s->backlog), limit);
}

static inline u32 ared_now_us(void)
{
	return ared_us(ktime_get_ns());
}

static inline bool ared_is_congested(const struct ared_steering *s)
{
	return jiffies - READ_ONCE(s->congested_at) < ARED_CONGESTED_JIFFIES;
}

#endif /* _ARED_CONN_STEERING_H */
