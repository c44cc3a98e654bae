/* SPDX-License-Identifier: GPL-2.0 */
/* The shaper: a packet may leave once the one before it would be off the wire. */
#ifndef _ARED_SHAPER_H
#define _ARED_SHAPER_H

#include <ared/compat.h>

#include "ared_config.h"

struct ared_shaper {
	struct psched_ratecfg rate;
	u64 free_at;		/* when the wire is free, ns */
	u64 fraction;		/* of a nanosecond beyond that, << rate.shift */
	u32 last_bytes;		/* on the wire, of the packet that holds it */
	u32 debt;		/* bytes of dropped packets, still to be waited out */
	s64 arrived_by;		/* when what came in would have at the rate, less the slack */
	u64 wire_bytes;		/* that have crossed the line */
	bool awaited;		/* a packet has been waiting for free_at */
	struct qdisc_watchdog watchdog;
};

/* Whether ared_wire_bytes() can differ from the packet's length. */
static inline bool ared_is_framed(const struct ared_config *c)
{
	return ared_given(c, TCA_ARED_OVERHEAD) || c->mpu || c->framing;
}

u32 ared_wire_bytes(const struct ared_config *c, const struct sk_buff *skb);
void ared_shaper_configure(struct ared_shaper *s, u64 rate, bool waiting);
bool ared_shaper_open(struct ared_shaper *s, u64 now);
void ared_shaper_arrive(struct ared_shaper *s, const struct ared_config *c,
			const struct sk_buff *skb);
void ared_shaper_charge(struct ared_shaper *s, const struct ared_config *c,
			const struct sk_buff *skb);
void ared_shaper_send(struct ared_shaper *s, const struct ared_config *c,
		      const struct sk_buff *skb, bool more, u64 now);
void ared_shaper_reset(struct ared_shaper *s);

#endif /* _ARED_SHAPER_H */
