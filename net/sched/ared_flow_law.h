/* SPDX-License-Identifier: GPL-2.0 */
/* Adaptive RED for one flow among many. docs/flows.md has the reasons.
 *
 * A packet is judged as it leaves, by the time that it waited, which under fair
 * scheduling only its own flow can lengthen:
 *
 *	p = level (wait - min) / (aim - min)
 *
 * Each flow has its own level. It is kept as signals a second, which suits any
 * rate of packets, and moves until the flow's mean wait is the aim.
 */
#ifndef _ARED_FLOW_LAW_H
#define _ARED_FLOW_LAW_H

#include "ared_red.h"

/* So many of a flow's first packets are young, and none of those is marked. Apple's
 * stack gives up ECN where more than 7 of the first 10 are.
 */
#define ARED_YOUNG_PACKETS	5
/* A handshake and one packet; and with those, a short reply. */
#define ARED_OPENING_PACKETS	3
#define ARED_SHORT_PACKETS	13
/* A flow whose packets are further apart is in no hurry. */
#define ARED_SHORT_GAP_US	(250 * USEC_PER_MSEC)
/* A handshake and an initial window were sent before any signal could be heard. */
#define ARED_DEAF_PACKETS	16
/* A flow that has been silent for so long starts afresh. */
#define ARED_FORGET_US		(64 * USEC_PER_SEC)

/* Strain is the sum of (wait / aim - 1) dt, in microseconds << ARED_ERROR_SHIFT. */
#define ARED_ERROR_SHIFT	6
#define ARED_ERROR_MOST		3
/* So much of it doubles the level: a quarter of a second. */
#define ARED_DOUBLING_SHIFT	(18 + ARED_ERROR_SHIFT)
/* With none, a flow is signalled once in 2^20 us at the aim. It starts at four times that. */
#define ARED_CALM_SHIFT		20
#define ARED_STRAIN_START	(2 << ARED_DOUBLING_SHIFT)
#define ARED_STRAIN_STUBBORN	(3 << ARED_DOUBLING_SHIFT)
#define ARED_STRAIN_MOST	(ARED_CALM_SHIFT << ARED_DOUBLING_SHIFT)
/* One packet speaks for no longer than this. */
#define ARED_STRAIN_STEP_US	(64 * USEC_PER_MSEC)
#define ARED_LEVEL_MOST		(ARED_ONE / 4)

/* After a mark, so many picks may fall on retransmissions before a drop is owed. */
#define ARED_MARK_EXCUSES	3
/* A flow with so many packets waiting is taken for one that needs drops, for so long. */
#define ARED_GREEDY_PACKETS	4
#define ARED_GREEDY_SECONDS	24
#define ARED_SECOND_SHIFT	20

/* RED's thresholds, as times to wait. */
struct ared_band {
	u32 min_us, aim_us, forced_us;
	u32 level;	/* for every flow; 0 if each has its own */
};

struct ared_flow_law {
	u32 left_us;	/* when its last packet left */
	u32 strain;
	u32 chance;	/* the sum of p since the last pick */
	u8 packets;	/* that have left, up to ARED_DEAF_PACKETS */
	s8 owed;	/* drops; below 0, excuses */
	u8 greedy;	/* for so many seconds more */
};

static inline void ared_flow_start(struct ared_flow_law *f, u32 now_us)
{
	*f = (struct ared_flow_law){ .left_us = now_us, .strain = ARED_STRAIN_START };
}

static inline bool ared_flow_young(const struct ared_flow_law *f)
{
	return f->packets < ARED_YOUNG_PACKETS;
}

static inline bool ared_flow_forgotten(const struct ared_flow_law *f, u32 now_us)
{
	return now_us - f->left_us > ARED_FORGET_US;
}

/* The chance of a pick at the aim, for a packet that stands for @us of the flow's time. */
static inline u32 ared_flow_level(const struct ared_flow_law *f, u32 us)
{
	u32 one = 1U << ARED_DOUBLING_SHIFT;
	u64 level = (u64)us * (one + f->strain % one);

	level >>= ARED_DOUBLING_SHIFT + ARED_CALM_SHIFT - ARED_SHIFT;
	return min_t(u64, min_t(u64, level, ARED_ONE) << f->strain / one, ARED_LEVEL_MOST);
}

static inline void ared_flow_adapt(struct ared_flow_law *f, u32 wait_us, u32 aim_us, u32 us,
				   bool may_rise)
{
	u32 most = may_rise ? ARED_ERROR_MOST + 1 : 1;
	s32 error = (min(wait_us, most * aim_us) << ARED_ERROR_SHIFT) / aim_us;

	error -= 1 << ARED_ERROR_SHIFT;
	error *= (s32)min_t(u32, us, ARED_STRAIN_STEP_US);
	f->strain = clamp_t(s32, f->strain + error, 0, ARED_STRAIN_MOST);
}

/* A packet of @segs leaves after @wait_us. Where it could have been picked, @level
 * is set to the flow's.
 */
static inline enum ared_pick ared_flow_depart(struct ared_flow_law *f, const struct ared_band *b,
					      u32 wait_us, u32 segs, u32 now_us, u32 *level)
{
	bool young = ared_flow_young(f);
	u32 us = now_us - f->left_us;
	u64 p;

	if (f->greedy && (now_us ^ f->left_us) >> ARED_SECOND_SHIFT)
		f->greedy--;
	f->left_us = now_us;
	f->packets = min_t(u32, f->packets + segs, ARED_DEAF_PACKETS);
	if (young)
		return ARED_UNPICKED;
	if (wait_us <= b->min_us) {
		ared_flow_adapt(f, wait_us, b->aim_us, us, false);
		f->owed = min_t(s8, f->owed, 0);
		return ARED_UNPICKED;
	}

	*level = b->level ?: ared_flow_level(f, us);
	ared_flow_adapt(f, wait_us, b->aim_us, us, *level < ARED_LEVEL_MOST);
	p = div_u64((u64)*level * (wait_us - b->min_us), max(b->aim_us - b->min_us, 1U));
	if (p >= ARED_ONE || wait_us >= b->forced_us)
		return ARED_FORCED;
	f->chance += p;
	if (f->chance < ARED_ONE)
		return ARED_UNPICKED;
	f->chance -= ARED_ONE;
	return ARED_EARLY;
}

static inline void ared_flow_marked(struct ared_flow_law *f)
{
	f->owed = -ARED_MARK_EXCUSES;
}

/* A pick could not be marked. It becomes a drop if the flow builds a queue before
 * its wait is short again. Returns false if it never will.
 */
static inline bool ared_flow_owe(struct ared_flow_law *f)
{
	if (f->packets < ARED_DEAF_PACKETS || f->owed > 0)
		return false;
	return ++f->owed > 0;
}

/* A packet arrives behind @waiting of its flow, which owes a drop. Returns whether to drop
 * the first. A sender that keeps its queue short by itself is never dropped. One that has
 * shown that it does not is held to a pair of packets, or to one if that is not enough.
 */
static inline bool ared_flow_pay(struct ared_flow_law *f, u32 waiting)
{
	if (waiting >= ARED_GREEDY_PACKETS)
		f->greedy = ARED_GREEDY_SECONDS;
	if (!f->greedy || waiting < (f->strain < ARED_STRAIN_STUBBORN ? 2 : 1))
		return false;
	f->owed--;
	return true;
}

static inline bool ared_flow_owes(const struct ared_flow_law *f)
{
	return f->owed > 0;
}

/* What to add to the charge for the packet of @len that is leaving. A new flow's first
 * ones use up its credit, so that the next waits for a turn: that shows its sender how
 * crowded the link is. The rest of a short reply then goes ahead of the long ones.
 */
static inline s32 ared_flow_surcharge(const struct ared_flow_law *f, u32 len, u32 now_us)
{
	if (likely(f->packets >= ARED_SHORT_PACKETS))
		return 0;
	if (f->packets < ARED_OPENING_PACKETS)
		return len;
	return now_us - f->left_us < ARED_SHORT_GAP_US ? -(s32)(len / 2) : 0;
}

#endif /* _ARED_FLOW_LAW_H */
