/* SPDX-License-Identifier: GPL-2.0 */
/* The whole control law of sch_ared, with no packets and no clock of its own.
 *
 * A packet arrives:	ared_law_arrive(), then ared_law_tick() if it says so,
 *			then ared_law_judge().
 * A packet leaves:	ared_law_depart(), then ared_law_departed() if it says so.
 *
 * The second of each pair takes the time. Most packets need neither, and there
 * is no timer: what depends on time catches up with it when next asked.
 */
#ifndef _ARED_LAW_H
#define _ARED_LAW_H

#include "ared_adapt.h"
#include "ared_auto.h"
#include "ared_config.h"
#include "ared_drain.h"
#include "ared_guard.h"
#include "ared_red.h"

/* Time passes in steps of at least this, which bounds the work on fast links. */
#define ARED_TICK_NS		(10 * NSEC_PER_MSEC)
/* From this p_b up, a retransmission is too likely to be dropped again. */
#define ARED_HEAVY		(ARED_ONE / 16)
/* With more drops than a p_b of this, senders only time out, and some starve. */
#define ARED_DROP_MOST		(ARED_ONE / 4)
/* The part of a congested queue's limit that is kept for handshakes. */
#define ARED_RESERVE_SHARE	64

struct ared_law {
	struct ared_red red;
	u32 countdown;		/* arrivals until the next tick */
	enum ared_zone zone;
	struct ared_overload overload;
	struct ared_config config;
	struct ared_drain drain;

	u64 idle_since;		/* 0 if there is no average to decay */
	u64 idle_ns;		/* since the last tick */
	u64 ticked;
	u32 level;		/* of adapt auto */
	u64 floyd_due;
	s32 handshakes, retransmissions;	/* allowances */
};

/* Under adapt auto, a max_p that the admin gave is held. */
static inline bool ared_law_steers(const struct ared_law *law)
{
	return law->config.adapt == TC_ARED_ADAPT_AUTO && !ared_given(&law->config, TCA_ARED_MAX_P);
}

static inline void ared_law_draw(struct ared_law *law)
{
	const struct ared_config *c = &law->config;

	ared_auto_draw(&law->red, law->level, ared_given(c, TCA_ARED_MIN) ? c->min : 0,
		       ared_given(c, TCA_ARED_GENTLE));
}

static inline void ared_law_refit(struct ared_law *law)
{
	struct ared_config *c = &law->config;

	ared_derive(c, law->drain.rate, law->drain.avpkt);
	ared_red_set_band(&law->red, c->min, c->max, c->gentle);
	ared_red_set_weight(&law->red, ared_from_billionths(c->wq), c->bandwidth, c->avpkt);
	if (ared_law_steers(law))
		ared_law_draw(law);
}

/* @restart puts max_p back to its starting value. */
static inline void ared_law_configure(struct ared_law *law, const struct ared_config *config,
				      bool restart, u64 now)
{
	law->config = *config;
	if (restart) {
		law->red.max_p = ared_from_billionths(config->max_p);
		law->level = ared_auto_start(law->red.max_p);
		law->floyd_due = now + ARED_FLOYD_NS;
	}
	if (config->adapt != TC_ARED_ADAPT_AUTO || config->nodrop)
		law->overload = (struct ared_overload){};
	ared_law_refit(law);
	law->zone = ared_red_avg(&law->red) ? ared_feng_zone(&law->red) : ARED_BELOW;
}

/* The queue has been thrown away. What was learnt of the link and the load stays. */
static inline void ared_law_reset(struct ared_law *law, u64 now)
{
	law->red.avg = 0;
	law->red.count = 0;
	law->countdown = ARED_STRIDE;
	law->zone = ARED_BELOW;
	law->overload = (struct ared_overload){};
	law->idle_since = 0;
	law->idle_ns = 0;
	law->ticked = now;
	law->handshakes = ARED_SPARE_MAX;
	law->retransmissions = ARED_SPARE_MAX;
	ared_drain_abandon(&law->drain);
}

static inline void ared_law_run_floyd(struct ared_law *law, u64 now)
{
	u32 max_p = law->red.max_p, steps;

	if (now < law->floyd_due)
		return;
	for (steps = 0; now >= law->floyd_due && steps < ARED_FLOYD_STEPS_MAX; steps++) {
		max_p = ared_floyd(&law->red, max_p);
		law->floyd_due += ARED_FLOYD_NS;
	}
	if (now >= law->floyd_due)
		law->floyd_due = now + ARED_FLOYD_NS;
	ared_red_set_max_p(&law->red, max_p);
}

static inline void ared_law_run_auto(struct ared_law *law, u32 us)
{
	const struct ared_config *c = &law->config;
	struct ared_red *red = &law->red;
	/* With a tight limit, the average cannot get as far as forced. */
	u32 saturation = min(red->forced, c->limit - c->limit / 8);

	if (ared_law_steers(law)) {
		/* Idle time is not clocked once there is no average left. */
		u32 idle_us = us;

		if (ared_red_avg(red))
			idle_us = min_t(u64, div_u64(law->idle_ns, NSEC_PER_USEC), us);
		law->level = ared_auto_steer(red, law->level, c->bandwidth, us, idle_us);
		ared_law_draw(law);
	}
	if (!c->nodrop)
		ared_overload_update(&law->overload, ared_red_avg(red) >= saturation, us);
}

/* Brings all that depends on time up to @now. */
static inline void ared_law_tick(struct ared_law *law, bool empty, u64 now)
{
	u64 link_bytes;
	u32 us;

	law->countdown = ARED_STRIDE;
	if (empty && law->idle_since) {
		ared_red_idle(&law->red, now - law->idle_since);
		law->idle_ns += now - law->idle_since;
		/* This packet may be dropped, and the queue stay idle. */
		law->idle_since = ared_red_avg(&law->red) ? now : 0;
	}
	if (now - law->ticked < ARED_TICK_NS)
		return;

	us = min_t(u64, div_u64(now - law->ticked, NSEC_PER_USEC), TC_ARED_TARGET_MAX);
	law->ticked = now;
	if (min(law->handshakes, law->retransmissions) < ARED_SPARE_MAX) {
		link_bytes = ared_bytes_in(law->config.bandwidth, us);
		ared_spare_earn(&law->handshakes, link_bytes);
		ared_spare_earn(&law->retransmissions, link_bytes);
	}
	if (law->config.adapt == TC_ARED_ADAPT_AUTO)
		ared_law_run_auto(law, us);
	else if (law->config.adapt == TC_ARED_ADAPT_FLOYD)
		ared_law_run_floyd(law, now);
	law->idle_ns = 0;
}

/* Returns whether ared_law_tick() is due. */
static inline bool ared_law_arrive(struct ared_law *law, u32 backlog, u32 segs)
{
	if (!backlog) {
		if (unlikely(law->drain.busy_since))
			ared_drain_abandon(&law->drain);
		if (law->idle_since)
			return true;
	}
	/* A child may hold a little more than the limit. */
	ared_red_sample(&law->red, min(backlog, TC_ARED_BYTES_MAX), segs);
	return !--law->countdown;
}

/* Feng's rule looks at every new average. */
static inline void ared_law_cross(struct ared_law *law)
{
	const struct ared_config *c = &law->config;
	enum ared_zone zone = ared_feng_zone(&law->red);

	if (zone == law->zone)
		return;
	law->zone = zone;
	ared_red_set_max_p(&law->red, ared_feng(law->red.max_p, zone, c->alpha, c->beta));
}

static inline enum ared_pick ared_law_judge(struct ared_law *law, u32 segs)
{
	if (unlikely(law->overload.active) &&
	    ared_red_avg(&law->red) >= min(law->red.forced, law->config.limit / 2))
		return ARED_FORCED;
	return ared_red_pick(&law->red, segs);
}

/* Whether a picked packet may be marked, if it can be. */
static inline bool ared_law_may_mark(struct ared_law *law, enum ared_pick pick)
{
	if (pick == ARED_FORCED && (law->config.harddrop || law->overload.active)) {
		law->overload.dropped = law->overload.active;
		return false;
	}
	return law->config.ecn;
}

/* A SYN cannot be marked, and its retry would no longer ask for ECN. */
static inline bool ared_law_spare_handshake(struct ared_law *law, u32 len)
{
	return ared_spare(&law->handshakes, len);
}

/* Nor can a retransmission. Without flow state, it is known only by being one of
 * few such packets among many that are marked. Where they are many, a chance that
 * suits marks is thinned out, by @random, to one that suits drops.
 */
static inline bool ared_law_spare_other(struct ared_law *law, u32 len, u32 random)
{
	u32 p = ared_red_probability(&law->red);

	if (!ared_law_steers(law))
		return false;
	if (ared_spare(&law->retransmissions, len) && p >= ARED_HEAVY)
		return true;
	return ared_mul(p, random >> (32 - ARED_SHIFT)) >= ARED_DROP_MOST;
}

/* The bytes that other packets than handshakes may fill. */
static inline u32 ared_law_room(const struct ared_law *law)
{
	const struct ared_config *c = &law->config;

	if (c->ecn && ared_red_avg(&law->red) > law->red.min)
		return c->limit - c->limit / ARED_RESERVE_SHARE;
	return c->limit;
}

/* Returns whether ared_law_departed() is due. @more packets wait. */
static inline bool ared_law_depart(struct ared_law *law, u32 len, u32 segs, bool more)
{
	return ared_drain_count(&law->drain, len, segs, more) || (!more && ared_red_avg(&law->red));
}

static inline bool ared_differs(u64 a, u64 b)
{
	return a > b + b / 32 || b > a + a / 32;
}

static inline void ared_law_departed(struct ared_law *law, u32 len, u32 segs, bool more, u64 now)
{
	const struct ared_config *c = &law->config;
	struct ared_drain *d = &law->drain;

	if (!more)
		law->idle_since = now;
	/* Noise in the measurement should not keep the thresholds moving. */
	if (ared_drain_clock(d, len, segs, more, now) &&
	    ((!ared_given(c, TCA_ARED_BANDWIDTH) && ared_differs(d->rate, c->bandwidth)) ||
	     (!ared_given(c, TCA_ARED_AVPKT) && ared_differs(d->avpkt, c->avpkt))))
		ared_law_refit(law);
}

#endif /* _ARED_LAW_H */
