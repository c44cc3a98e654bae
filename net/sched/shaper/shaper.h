/* SPDX-License-Identifier: GPL-2.0 */
/* The shaper: a packet may leave once the one before it would be off the wire. Where packets are
 * short, a timer for each would cost more than all the rest, so those that would be off the wire
 * within ARED_BURST_NS leave together.
 */
#ifndef _ARED_SHAPER_H
#define _ARED_SHAPER_H

#include <ared/compat.h>
#include <linux/pkt_sched_ared.h>

#include "share.h"

#define ARED_BURST_NS		(ARED_BURST_US * NSEC_PER_USEC)

/* The link, as far as the shaper is told of it. */
struct ared_shaper_params {
	u64 rate;		/* bytes a second; 0 does not shape */
	u32 mtu, mpu;
	u32 framing;		/* enum tc_ared_framing */
	s32 overhead;
	bool from_network;	/* the overhead adds to the IP packet, not to the frame */
	bool ingress;		/* packets have crossed the link already */
};

struct ared_shaper {
	u64 now;		/* the clock as last read, at an arrival or here; ns */
	u64 wakes;		/* when the timer was last set for */
	u64 free_at;		/* when the wire is free */
	u64 fraction;		/* of a nanosecond beyond that, << rate.shift */
	struct psched_ratecfg rate;
	u32 last_bytes;		/* on the wire, of the packet that holds it */
	u32 debt;		/* bytes of dropped packets, still to be waited out */
	s64 arrived_by;		/* when what came in would have at the rate, less the slack */
	u64 arrived_ns;		/* the part of that which a shared wire has yet to hear of */
	u64 wire_bytes;		/* that have crossed the line */
	bool awaited;		/* a packet has been waiting for free_at */
	bool framed;		/* a packet's bytes on the wire can differ from its length */
	struct ared_shaper_params params;
	struct ared_share share;
	struct qdisc_watchdog watchdog;
};

u32 ared_wire_bytes(const struct ared_shaper_params *p, const struct sk_buff *skb);
void ared_shaper_configure(struct ared_shaper *s, const struct ared_shaper_params *p, bool waiting);
void ared_shaper_share(struct ared_shaper *s, struct ared_wire *wire);
bool ared_shaper_check(struct ared_shaper *s, u32 bytes);
void ared_shaper_arrive(struct ared_shaper *s, const struct sk_buff *skb);
void ared_shaper_charge(struct ared_shaper *s, const struct sk_buff *skb, u32 most);
void ared_shaper_send(struct ared_shaper *s, const struct sk_buff *skb, u32 flows, bool more);
void ared_shaper_reset(struct ared_shaper *s);

static inline u64 ared_shaper_clock(struct ared_shaper *s)
{
	s->now = ktime_get_ns();
	return s->now;
}

static inline u32 ared_shaper_bytes(const struct ared_shaper *s, const struct sk_buff *skb)
{
	return unlikely(s->framed) ? ared_wire_bytes(&s->params, skb) : qdisc_pkt_len(skb);
}

/* Each arrival reads the clock, so it can end the wait for a timer that is late. */
static inline bool ared_shaper_asleep(struct ared_shaper *s)
{
	return s->now < s->wakes && hrtimer_is_queued(&s->watchdog.timer);
}

static inline bool ared_shaper_fits(const struct ared_shaper *s, u32 bytes)
{
	return s->free_at + psched_l2t_ns(&s->rate, bytes) <= s->now + ARED_BURST_NS;
}

/* As ared_shaper_check(); but one reading of the clock does for a whole burst. */
static __always_inline bool ared_shaper_open(struct ared_shaper *s, u32 bytes)
{
	return (s->wakes <= s->now && s->now < s->free_at && ared_shaper_fits(s, bytes) &&
		!ared_share_between_turns(&s->share)) || ared_shaper_check(s, bytes);
}

#endif /* _ARED_SHAPER_H */
