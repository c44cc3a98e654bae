/* SPDX-License-Identifier: GPL-2.0 */
/* The two exceptions to "mark what can be marked, and drop the rest": packets
 * that are spared although they cannot be marked, and senders that are dropped
 * although they can.
 */
#ifndef _ARED_GUARD_H
#define _ARED_GUARD_H

#include "ared_math.h"

/* An allowance of bytes to spare. It earns a sixteenth of the link. Refused
 * packets are charged too, so a flood stays in debt and none of it is spared.
 */

#define ARED_SPARE_SHARE	16
/* 440 handshakes at once, or 20 full-sized packets. */
#define ARED_SPARE_MAX		32768

static inline void ared_spare_earn(s32 *allowance, u64 link_bytes)
{
	s32 earned = min_t(u64, link_bytes / ARED_SPARE_SHARE, 2 * ARED_SPARE_MAX);

	*allowance = min(*allowance + earned, ARED_SPARE_MAX);
}

static inline bool ared_spare(s32 *allowance, u32 len)
{
	*allowance -= min_t(u32, len, 2 * ARED_SPARE_MAX);
	*allowance = max(*allowance, -ARED_SPARE_MAX);
	return *allowance >= 0;
}

/* Overload: senders have ignored marks on every packet for longer than a
 * responsive one could need. It lasts while drops are needed most of the time.
 */

#define ARED_PATIENCE_US	((u32)(2 * USEC_PER_SEC))

struct ared_overload {
	u32 strain;	/* microseconds, up to ARED_PATIENCE_US */
	bool active;
	bool dropped;	/* since the last update */
};

static inline void ared_overload_update(struct ared_overload *o, bool saturated, u32 us)
{
	/* One late update is not evidence enough. */
	if (saturated || o->dropped)
		o->strain = min(o->strain + min(us, ARED_PATIENCE_US / 4), ARED_PATIENCE_US);
	else
		o->strain -= min(o->strain, us);
	o->active = o->strain > (o->active ? ARED_PATIENCE_US / 2 : ARED_PATIENCE_US - 1);
	o->dropped = false;
}

#endif /* _ARED_GUARD_H */
