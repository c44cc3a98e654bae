/* SPDX-License-Identifier: GPL-2.0 */
/* Yielding helps only among flows that all yield. This notices when it does not.
 *
 * An ordeal is a run of losses and of delays above the target, with no relief between.
 *
 *		     .--- long, with no loss -------> REBASED: the route is longer
 *	HEEDING -----+--- a window shrinks fourfold --.
 *	   ^	     '--- long, with many losses -----+-> COMPETING: as ordinary TCP
 *	   |						      |
 *	   '------- the queue drains, or the era ends --------'
 *
 * Flows that compete keep the queue full for each other. So eras go by the time of day,
 * and at the end of each all of them hold back at once, on every host.
 */
#ifndef _ARED_SUBTCP_RIVALS_H
#define _ARED_SUBTCP_RIVALS_H

#include "subtcp_delay.h"

/* A turn is one round trip, or one packet if that takes longer. */
#define SUBTCP_TURN		16
#define SUBTCP_PATIENCE		(8 * SUBTCP_TURN)
#define SUBTCP_REROUTE_SECONDS	10
/* A crowd of our own kind has stopped losing by the time that it is so slow. */
#define SUBTCP_HOPELESS_SECONDS	28
#define SUBTCP_HOPELESS_LOSSES	4
#define SUBTCP_HOPELESS_US	(5 * USEC_PER_SEC)
/* An era is 2^this seconds. */
#define SUBTCP_ERA_SHIFT	6
/* At the end of one in so many, a whole ordeal is needed to compete again. */
#define SUBTCP_FRESH_ERAS	4

enum subtcp_stance {
	SUBTCP_HEEDING,
	SUBTCP_REBASED,
	SUBTCP_TESTING,		/* it has held back, and the next news decides */
	SUBTCP_COMPETING,
};

struct subtcp_rivals {
	u32 true_base_us;	/* before it was raised, or 0 */
	u32 least_us, peak_us;	/* RTTs in this ordeal */
	u8 turns;		/* of it, in SUBTCP_TURNs; 0: there is none */
	u8 losses;
	u8 began;		/* the second */
	u8 era;
	u8 stance;
	bool eased;		/* the last news was good */
	bool lost;		/* a packet, and the queue has not looked empty since */
};

static inline u8 subtcp_era(u32 seconds)
{
	return seconds >> SUBTCP_ERA_SHIFT;
}

/* Good news twice running is relief. But a flow that joined a full queue has most of it in
 * its base, and hears good news at each dip of its rivals' sawtooth. So if it had an
 * @ordinary window and has lost a packet, the queue must first look empty.
 */
static inline void subtcp_ordeal_ease(struct subtcp_rivals *r, const struct subtcp_delay *d,
				      u32 delay_us, bool ordinary)
{
	if (r->lost) {
		r->lost = delay_us >= subtcp_slack(d) / 4;
		if (r->lost && ordinary)
			return;
	}
	if (r->eased)
		r->turns = 0;
	r->eased = true;
}

/* Bad news that stands for @turns: a sample of @rtt_us, or else a loss. */
static inline void subtcp_ordeal_add(struct subtcp_rivals *r, u32 seconds, u32 rtt_us, u32 turns)
{
	if (!r->turns) {
		r->began = seconds;
		r->least_us = SUBTCP_RTT_MAX_US;
		r->peak_us = rtt_us;
		r->losses = 0;
	}
	r->eased = false;
	r->turns = min_t(u32, r->turns + turns, U8_MAX);
	if (rtt_us)
		r->least_us = min(r->least_us, rtt_us);
	else
		r->losses += r->losses < U8_MAX;
}

/* What the ordeal so far calls for, or SUBTCP_HEEDING. The flow's gap is now @gap_us, and
 * it has @collapsed from an ordinary window.
 */
static inline enum subtcp_stance subtcp_ordeal_verdict(const struct subtcp_rivals *r, u32 seconds,
						       u32 gap_us, bool collapsed)
{
	u8 lasted = seconds - r->began;

	if (r->stance == SUBTCP_TESTING || (collapsed && r->turns >= SUBTCP_PATIENCE))
		return SUBTCP_COMPETING;
	if (r->losses >= SUBTCP_HOPELESS_LOSSES && lasted >= SUBTCP_HOPELESS_SECONDS &&
	    gap_us > SUBTCP_HOPELESS_US)
		return SUBTCP_COMPETING;
	if (!r->losses && r->turns >= SUBTCP_PATIENCE && lasted >= SUBTCP_REROUTE_SECONDS)
		return SUBTCP_REBASED;
	return SUBTCP_HEEDING;
}

/* Raising the base all the way would have the flow add its target to the queue that is there. */
static inline void subtcp_take_stance(struct subtcp_rivals *r, struct subtcp_delay *d,
				      enum subtcp_stance stance, u32 seconds)
{
	if (stance == SUBTCP_REBASED) {
		r->true_base_us = r->true_base_us ?: d->base_us;
		d->base_us = max(d->base_us, r->least_us - min(r->least_us, subtcp_slack(d) / 2));
	}
	d->ceiling_us = SUBTCP_RTT_MAX_US;
	r->stance = stance;
	r->era = subtcp_era(seconds);
	r->turns = 0;
}

/* Whether a sample shows that the queue has given way. A fair queue's often do. */
static inline bool subtcp_drained(struct subtcp_rivals *r, const struct subtcp_delay *d, u32 rtt_us)
{
	if (r->stance >= SUBTCP_TESTING)
		return rtt_us < d->mean_us * 5 / 8;
	if (!r->turns)
		return false;
	r->peak_us = max(r->peak_us, rtt_us);
	return rtt_us < r->peak_us - r->peak_us / 5;
}

/* A raised base stays, unless it was rivals that raised it. */
static inline void subtcp_end_era(struct subtcp_rivals *r, struct subtcp_delay *d, u32 seconds,
				  bool slow)
{
	bool competed = r->stance == SUBTCP_COMPETING;

	if (competed) {
		d->base_us = min(d->base_us, r->true_base_us ?: d->base_us);
		d->settled = 0;
	}
	*r = (struct subtcp_rivals){ .era = subtcp_era(seconds) };
	if (competed && slow && r->era % SUBTCP_FRESH_ERAS)
		r->stance = SUBTCP_TESTING;
}

#endif /* _ARED_SUBTCP_RIVALS_H */
