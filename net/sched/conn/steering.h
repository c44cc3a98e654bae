/* SPDX-License-Identifier: GPL-2.0 */
/* Slowing TCP by its receive window: one qdisc's part.
 *
 *	sender ---> data.c: what is sent, and how long it waits ---> receiver
 *	       <--- acks.c: the window, and when its ACK goes on <--
 */
#ifndef _ARED_CONN_STEERING_H
#define _ARED_CONN_STEERING_H

#include "conns.h"

/* An initial window (RFC 6928). */
#define ARED_INITIAL_SEGMENTS	10
/* After a queue, newcomers are steered from their start for so long. */
#define ARED_CONGESTED_JIFFIES	HZ

/* The qdisc's lock guards it, but for the gate. The taps read the part between without. */
struct ared_steering {
	struct ared_conns *conns;
	bool has_parent;		/* which may be slower than the device */

	u32 share;			/* of the limit, for each connection that sends; bytes */
	u32 burst_window;		/* for a new connection; ARED_WINDOW_OPEN but in a burst */
	unsigned long congested_at;	/* jiffies */

	u32 period, senders[2];		/* in this period, and the last */
	u32 opening, opened_us;		/* bytes that recent handshakes may bring at once */
	u64 rate;			/* as the gate was told */
	u64 table_full;			/* handshakes and packets that found no entry */
	struct ared_gate gate;
};

static inline bool ared_is_congested(const struct ared_steering *s)
{
	return jiffies - READ_ONCE(s->congested_at) < ARED_CONGESTED_JIFFIES;
}

#endif /* _ARED_CONN_STEERING_H */
