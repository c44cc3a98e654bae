/* SPDX-License-Identifier: GPL-2.0 */
/* The two exceptions to "mark what can be marked, and drop the rest": packets
 * that are spared although they cannot be marked, and senders that are dropped
 * although they can.
 */
#ifndef _ARED_GUARD_H
#define _ARED_GUARD_H

#include "math.h"

/* An allowance of bytes to spare. It earns a share of the link. Refused
 * packets are charged too, so a flood stays in debt and none of it is spared.
 */

#define ARED_HANDSHAKE_SHARE		16
#define ARED_RETRANSMISSION_SHARE	8
/* It holds half the limit, or else 440 handshakes or 20 full-sized packets. */
#define ARED_SPARE_LEAST		32768U

struct ared_allowance {
	s64 bytes;	/* from -most to most */
	s64 most;
};

static inline void ared_spare_fit(struct ared_allowance *a, u32 limit)
{
	s64 most = max(limit / 2, ARED_SPARE_LEAST);

	a->bytes = a->bytes == a->most ? most : clamp(a->bytes, -most, most);
	a->most = most;
}

static inline void ared_spare_earn(struct ared_allowance *a, u64 bytes)
{
	a->bytes = min_t(s64, a->bytes + bytes, a->most);
}

static inline bool ared_spare(struct ared_allowance *a, u32 len)
{
	a->bytes = max(a->bytes - len, -a->most);
	return a->bytes >= 0;
}

/* Marks may be as dense as they like, but with more drops than a p_b of this
 * gives, senders only time out, and some starve.
 */

#define ARED_DROP_MOST		(ARED_ONE / 4)

/* Whether a packet that was picked by the chance @p is spared, to keep to that. */
static inline bool ared_thin_drops(u32 *owed, u32 p)
{
	if (p <= ARED_DROP_MOST)
		return false;
	*owed += ARED_DROP_MOST;
	if (*owed < p)
		return true;
	*owed -= p;
	return false;
}

/* Overload: senders have ignored marks on every packet for longer than a
 * responsive one could need. It lasts while drops are needed most of the time.
 */

#define ARED_PATIENCE_US	((u32)(2 * USEC_PER_SEC))

struct ared_overload {
	u32 saturated_us;	/* microseconds, up to ARED_PATIENCE_US */
	bool active;
	bool dropped;	/* since the last update */
};

static inline void ared_overload_update(struct ared_overload *o, bool saturated, u32 us)
{
	/* What we know of speaks for a short while only, however long the gap was. */
	u32 added = saturated || o->dropped ? min(us, ARED_PATIENCE_US / 4) : 0;
	u32 calm = saturated ? 0 : us - added;

	o->saturated_us = min(o->saturated_us + added, ARED_PATIENCE_US);
	o->saturated_us -= min(o->saturated_us, calm);
	o->active = o->saturated_us > (o->active ? ARED_PATIENCE_US / 2 : ARED_PATIENCE_US - 1);
	o->dropped = false;
}

#endif /* _ARED_GUARD_H */
