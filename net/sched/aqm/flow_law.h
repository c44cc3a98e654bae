/* SPDX-License-Identifier: GPL-2.0 */
/* Adaptive RED for one flow among many. docs/flows.md has the reasons.
 *
 * A packet is judged as it leaves, by the time that it waited, which under fair
 * scheduling only its own flow can lengthen:
 *
 *	p = level (wait - min) / (aim - min)
 *
 * Each flow has its own level. It is kept as signals a second, which suits any
 * rate of packets, and moves until the flow's mean wait is the aim. An L4S packet
 * is picked at a step instead.
 *
 * A pick that cannot be marked passes, and its flow owes a drop. The flow pays
 * only if it builds a queue: one that keeps a packet or two in flight cannot slow
 * down, and a loss would cost it a timeout.
 */
#ifndef _ARED_FLOW_LAW_H
#define _ARED_FLOW_LAW_H

#include "red.h"

/* A flow is new for so many packets, and none of those is picked. Apple's stack gives
 * up ECN where more than 7 of the first 10 are marked.
 */
#define ARED_NEW_PACKETS	5
/* It is short for a handshake and an initial window. Those were sent before any signal
 * could be heard, so they owe no drop; and they may be all, so they go ahead.
 */
#define ARED_SHORT_PACKETS	16
/* Its very first packets count double, as far as they use up its credit. The next then waits
 * for a turn, which shows its sender how crowded the link is.
 */
#define ARED_FIRST_PACKETS	3
/* A flow whose packets are further apart is in no hurry. */
#define ARED_SHORT_GAP_US	(250 * USEC_PER_MSEC)

/* The delay error, wait / aim - 1, is integrated over time in microseconds << ARED_ERROR_SHIFT. */
#define ARED_ERROR_SHIFT	6
#define ARED_ERROR_MOST		3
/* So much of it doubles the level: a quarter of a second. */
#define ARED_DOUBLING_SHIFT	(18 + ARED_ERROR_SHIFT)
/* With none, a flow is signalled once in 2^20 us at the aim. It starts at four times that. */
#define ARED_CALM_SHIFT		20
#define ARED_INTEGRAL_START	(2 << ARED_DOUBLING_SHIFT)
#define ARED_INTEGRAL_STUBBORN	(3 << ARED_DOUBLING_SHIFT)
#define ARED_INTEGRAL_MOST	(ARED_CALM_SHIFT << ARED_DOUBLING_SHIFT)
/* One packet speaks for no longer than this. */
#define ARED_INTEGRAL_STEP_US	(64 * USEC_PER_MSEC)
#define ARED_LEVEL_MOST		(ARED_ONE / 4)

/* After a mark, so many picks may fall on retransmissions before a drop is owed. */
#define ARED_MARK_EXCUSES	3
/* A flow with so many packets waiting is taken for one that needs drops, for so long. */
#define ARED_GREEDY_PACKETS	4
#define ARED_GREEDY_SECONDS	24
#define ARED_SECOND_SHIFT	20

/* On the way in, a drop wastes what the link has carried. A longer queue of its own
 * gives a flow a longer round trip and a larger window, which needs fewer drops. So for
 * this many packets after a drop, another is paid only from a queue of that many.
 */
#define ARED_INGRESS_RESPITE	32
#define ARED_INGRESS_PACKETS	6

enum ared_ecn {
	ARED_NOT_ECT,
	ARED_CLASSIC,
	ARED_L4S,
};

/* RED's thresholds, as times to wait. */
struct ared_band {
	u32 min_us, aim_us, forced_us;
	u32 level;	/* for every flow; 0 if each has its own */
	u32 step_us;	/* for L4S */
	u32 respite;	/* that a drop earns */
};

struct ared_flow_law {
	u32 left_us;	/* when its last packet left */
	u32 error_integral;
	u32 chance;	/* the sum of p since the last pick */
	u8 packets;	/* that have left, up to ARED_SHORT_PACKETS */
	u8 respite;	/* for so many packets more */
	u8 greedy;	/* for so many seconds more */
	u8 excuses:7;	/* picks that may yet pass for retransmissions */
	u8 owes:1;	/* a drop */
};

static inline void ared_flow_start(struct ared_flow_law *f, u32 now_us)
{
	*f = (struct ared_flow_law){ .left_us = now_us, .error_integral = ARED_INTEGRAL_START };
}

static inline bool ared_flow_new(const struct ared_flow_law *f)
{
	return f->packets < ARED_NEW_PACKETS;
}

static inline bool ared_flow_short(const struct ared_flow_law *f)
{
	return f->packets < ARED_SHORT_PACKETS;
}

static inline void ared_flow_age(struct ared_flow_law *f, u32 packets)
{
	f->packets = min_t(u32, f->packets + packets, ARED_SHORT_PACKETS);
}

/* The flow is under its share, or its wait is short. */
static inline void ared_flow_forgive(struct ared_flow_law *f)
{
	f->owes = false;
}

/* The chance of a pick at the aim, for a packet that stands for @us of the flow's time. */
static inline u32 ared_flow_level(const struct ared_flow_law *f, u32 us)
{
	u32 one = 1U << ARED_DOUBLING_SHIFT;
	u64 level = (u64)us * (one + f->error_integral % one);

	level >>= ARED_DOUBLING_SHIFT + ARED_CALM_SHIFT - ARED_SHIFT;
	return min_t(u64, min_t(u64, level, ARED_ONE) << f->error_integral / one, ARED_LEVEL_MOST);
}

static inline void ared_flow_adapt(struct ared_flow_law *f, u32 wait_us, u32 aim_us, u32 us,
				   bool may_rise)
{
	u32 most = may_rise ? ARED_ERROR_MOST + 1 : 1;
	s32 error = (min(wait_us, most * aim_us) << ARED_ERROR_SHIFT) / aim_us;

	error -= 1 << ARED_ERROR_SHIFT;
	error *= (s32)min_t(u32, us, ARED_INTEGRAL_STEP_US);
	f->error_integral = clamp_t(s32, f->error_integral + error, 0, ARED_INTEGRAL_MOST);
}

/* A packet leaves after @wait_us. Where it could have been picked by the flow's level,
 * @level is set to that.
 */
static __always_inline enum ared_pick ared_flow_depart(struct ared_flow_law *f,
						       const struct ared_band *b, u32 wait_us,
						       enum ared_ecn ecn, u32 now_us, u32 *level)
{
	u32 us = now_us - f->left_us;
	u64 p;

	if (f->greedy && (now_us ^ f->left_us) >> ARED_SECOND_SHIFT)
		f->greedy--;
	f->left_us = now_us;
	if (unlikely(f->respite))
		f->respite--;
	if (unlikely(ared_flow_short(f)) && f->packets++ < ARED_NEW_PACKETS)
		return ARED_UNPICKED;
	if (ecn == ARED_L4S)
		return wait_us > b->step_us ? ARED_EARLY : ARED_UNPICKED;
	if (wait_us <= b->min_us) {
		ared_flow_adapt(f, wait_us, b->aim_us, us, false);
		ared_flow_forgive(f);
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
	f->excuses = ARED_MARK_EXCUSES;
	ared_flow_forgive(f);
}

/* A pick could not be marked. Returns whether the flow has come to owe a drop for it. */
static inline bool ared_flow_owe(struct ared_flow_law *f)
{
	if (ared_flow_short(f) || f->owes)
		return false;
	if (f->excuses)
		f->excuses--;
	else
		f->owes = true;
	return f->owes;
}

/* A packet arrives behind @waiting of its flow, which owes a drop. Returns whether to drop
 * the first. A sender that keeps its queue short by itself is never dropped. One that has
 * shown that it does not is held to a pair of packets, or to one if that is not enough.
 */
static inline bool ared_flow_pay(struct ared_flow_law *f, const struct ared_band *b, u32 waiting)
{
	if (waiting >= ARED_GREEDY_PACKETS)
		f->greedy = ARED_GREEDY_SECONDS;
	if (!f->greedy || waiting < (f->error_integral < ARED_INTEGRAL_STUBBORN ? 2 : 1) ||
	    (f->respite && waiting < ARED_INGRESS_PACKETS))
		return false;
	f->owes = false;
	f->respite = b->respite;
	return true;
}

/* What the packet of @len that is about to leave counts for, against the share of a flow
 * that has @credit bytes left.
 */
static inline u32 ared_flow_price(const struct ared_flow_law *f, u32 len, u32 credit, u32 now_us)
{
	if (likely(!ared_flow_short(f)))
		return len;
	if (f->packets < ARED_FIRST_PACKETS)
		return clamp(credit, len, 2 * len);
	return now_us - f->left_us < ARED_SHORT_GAP_US ? len - len / 2 : len;
}

#endif /* _ARED_FLOW_LAW_H */
