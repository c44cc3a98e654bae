/* SPDX-License-Identifier: GPL-2.0 */
/* How a connection yields. The reasons are in docs/subtcp.md.
 *
 *	opening		two packets leave, and their delay gives the first window
 *	small window	follows the delay (step.h); a mark counts as delay
 *	large window	slow start, and then CUBIC's curve, for as long as the delay is short
 */
#ifndef _ARED_SUBTCP_YIELD_H
#define _ARED_SUBTCP_YIELD_H

#include "cubic.h"
#include "step.h"

/* A window is small below so many packets, not counting those in queues. */
#define SUBTCP_SMALL		8
/* A mark stands for a delay of so many targets. */
#define SUBTCP_MARK_TARGETS	4
/* What is left of a window, in 256ths: of a large one after a mark, and of one below a
 * packet after a loss.
 */
#define SUBTCP_MARK_LEAVES	205
#define SUBTCP_GAP_LOSS_LEAVES	176
/* A turn is one round trip, or one packet if that takes longer. After so many with a delay
 * below a quarter of the target, the crowd is gone.
 */
#define SUBTCP_TURN		16
#define SUBTCP_CALM_MOST	(15 * SUBTCP_TURN)
/* No gap grows beyond this part of the crowd's mean, in 256ths. */
#define SUBTCP_GAP_MOST_PART	341

/* On a path this short a crowd starts in one instant, so the opening is one packet. */
#define SUBTCP_NEAR_US		(5 * USEC_PER_MSEC)
/* The opening leads at most to TCP's usual first window. */
#define SUBTCP_USUAL_PACKETS	10U
/* What a small window has learnt holds over a rest of this long, and two gaps. */
#define SUBTCP_MEMORY_US	(3 * USEC_PER_SEC)
/* The least timeout of a Linux host, and a little more. */
#define SUBTCP_LONE_US		(300 * USEC_PER_MSEC)
/* A flow whose gap is its backoff tries so often before TCP's own backoff applies. */
#define SUBTCP_STEADY_RETRIES	10

struct subtcp_yield {
	u64 window;
	u32 crowded;		/* the window that last met a crowd >> 16, or 0 */
	struct subtcp_curve curve;
	struct subtcp_delay delay;
	u8 calm;		/* in SUBTCP_TURNs */
	u8 opening;		/* its packets that are yet to be acknowledged */
	u8 small:1;
	u8 resumed:1;		/* the next sample is of a burst's first packet */
	u8 yielded:1;		/* to delay or a mark; the caller clears it */
};

struct subtcp_ack {
	u32 packets;
	u32 delivered;		/* packets since these were sent, and with them */
	u32 rtt_us;		/* 0 if it gave no sample */
	u32 seconds;		/* the time of day */
	u32 ssthresh;		/* may be lowered */
	u32 mean_us;		/* the crowd's gap, or 0 if there is none to keep near */
	u32 floor_us;		/* the longest gap that delay may lead to, or 0 */
	u32 hold_us;		/* is set, if the next packet is to wait that much longer */
	bool delay;		/* is a signal */
	bool may_grow;
	bool backlog;		/* there is more to send */
	bool last;		/* nothing is left in flight */
	bool marked;		/* ever: the queue is managed, and needs no draining */
};

static inline u32 subtcp_yield_gap(const struct subtcp_yield *y)
{
	return subtcp_gap(y->window, subtcp_nominal_rtt(&y->delay));
}

/* The time between its packets. A window that needs no pause goes by the real round trip. */
static inline u32 subtcp_yield_spacing(const struct subtcp_yield *y)
{
	if (y->window < 2 * SUBTCP_ONE)
		return subtcp_yield_gap(y);
	return y->delay.mean_us / subtcp_packets(y->window);
}

static inline u64 subtcp_window_for_gap(const struct subtcp_yield *y, u32 gap_us)
{
	return subtcp_scale(SUBTCP_ONE, subtcp_nominal_rtt(&y->delay), gap_us ?: 1);
}

/* Starts from @packets, or with an opening if that is 0. */
static inline void subtcp_yield_start(struct subtcp_yield *y, u32 packets)
{
	y->opening = packets ? 0 : y->delay.base_us < SUBTCP_NEAR_US ? 1 : 2;
	y->window = subtcp_window_of(packets ?: y->opening);
	y->crowded = 0;
	y->calm = 0;
}

static inline void subtcp_yield_init(struct subtcp_yield *y, u32 packets, u32 rtt_us)
{
	*y = (struct subtcp_yield){};
	subtcp_delay_init(&y->delay, rtt_us);
	subtcp_yield_start(y, packets);
}

static inline void subtcp_meet_crowd(struct subtcp_yield *y)
{
	y->crowded = min_t(u64, y->window >> 16, U32_MAX);
}

/* From a window of @packets, joins a crowd whose mean gap is @gap_us. Returns how long to
 * hold back, so that the queue empties and the true base shows.
 */
static inline u32 subtcp_yield_join(struct subtcp_yield *y, u32 packets, u32 rtt_us, u32 gap_us,
				    u32 random)
{
	subtcp_yield_start(y, packets);
	/* With no sample yet, no window stands for a gap. */
	if (!y->delay.base_us)
		return 0;
	y->window = min(y->window, subtcp_window_for_gap(y, gap_us));
	y->small = true;
	subtcp_meet_crowd(y);
	return rtt_us + ((u64)subtcp_yield_gap(y) * random >> 32);
}

/* Behind a fair queue, the second packet of two waits for the flow's next turn. Behind
 * any other, it waits for the link. Either way its delay is the gap to be had.
 */
static inline void subtcp_open(struct subtcp_yield *y, struct subtcp_ack *a, u32 delay_us)
{
	u64 most = subtcp_window_of(SUBTCP_USUAL_PACKETS);

	y->opening -= a->last ? y->opening : min_t(u32, y->opening, a->packets);
	if (y->opening)
		return;
	/* A short message has tried nothing. */
	if (!a->backlog && a->ssthresh > 2)
		return subtcp_yield_start(y, 0);
	/* A signal has ended slow start. One that proves spurious leaves the opening to decide. */
	if (a->ssthresh <= 2)
		most = y->window;
	delay_us = max(delay_us, a->mean_us / 2);
	y->window = min(subtcp_window_for_gap(y, delay_us), most);
	y->small = y->window < subtcp_window_of(SUBTCP_SMALL);
	if (delay_us > subtcp_slack(&y->delay) / 2) {
		subtcp_meet_crowd(y);
		a->ssthresh = 1;
	}
}

/* Pairs queue as packets of twice the size would, at twice the gap. */
static inline bool subtcp_paired(const struct subtcp_ack *a)
{
	return a->delivered == 2 || !a->last;
}

/* In halves of a packet. A pair before a pause is one piece of news, not two. */
static inline u32 subtcp_weight(const struct subtcp_yield *y, const struct subtcp_ack *a)
{
	bool halved = y->window < SUBTCP_ONE && subtcp_paired(a);

	return min(a->packets, SUBTCP_ACKED_MOST) << !halved;
}

/* The window that the acknowledged packets left under. */
static inline u64 subtcp_sent(const struct subtcp_yield *y, const struct subtcp_ack *a)
{
	return a->delivered > 2 ? max(y->window, subtcp_window_of(a->delivered)) : y->window;
}

static inline u32 subtcp_turns(const struct subtcp_yield *y, const struct subtcp_ack *a)
{
	u32 turns = min(a->packets, SUBTCP_ACKED_MOST) * SUBTCP_TURN;

	return clamp_t(u32, turns / subtcp_packets(subtcp_sent(y, a)), 1, SUBTCP_TURN);
}

static inline void subtcp_give_way(struct subtcp_yield *y, struct subtcp_ack *a, u32 rtt_us,
				   u32 target_us)
{
	const struct subtcp_delay *d = &y->delay;
	u64 least = SUBTCP_LEAST;

	if (a->floor_us)
		least = min(y->window, subtcp_window_for_gap(y, a->floor_us));
	if (!y->yielded || y->window >> 16 > y->crowded)
		subtcp_meet_crowd(y);
	y->window = subtcp_retreat(y->window, subtcp_sent(y, a), subtcp_nominal_rtt(d),
				   rtt_us - d->base_us, target_us, subtcp_weight(y, a));
	y->window = max(y->window, least);
	y->calm = 0;
	y->yielded = true;
	y->curve.peak = 0;
	a->ssthresh = min(a->ssthresh, subtcp_packets(y->window));
}

static inline void subtcp_grow_small_window(struct subtcp_yield *y, const struct subtcp_ack *a,
					    u32 delay_us, u32 target_us)
{
	u32 calm = delay_us < target_us / 4 ? y->calm + subtcp_turns(y, a) : 0;

	y->calm = min_t(u32, calm, SUBTCP_CALM_MOST);
	if (y->calm == SUBTCP_CALM_MOST)
		y->crowded = 0;
	y->curve.peak = 0;
	if (!a->may_grow)
		return;
	if (subtcp_in_slow_start(y->window, a->ssthresh))
		y->window = subtcp_slow_start(y->window, a->ssthresh, a->packets);
	else
		y->window = subtcp_advance(y->window, subtcp_nominal_rtt(&y->delay), delay_us,
					   target_us, subtcp_weight(y, a), y->calm / SUBTCP_TURN);
}

static inline void subtcp_grow_large_window(struct subtcp_yield *y, struct subtcp_ack *a,
					    u32 rtt_us)
{
	if (!a->may_grow)
		return;
	if (!subtcp_in_slow_start(y->window, a->ssthresh))
		y->window += subtcp_curve_step(&y->curve, y->window, a->packets, rtt_us);
	else if (a->delay && subtcp_hystart_queued(subtcp_packets(y->window), rtt_us,
						   y->delay.base_us))
		a->ssthresh = subtcp_packets(y->window);
	else
		y->window = subtcp_slow_start(y->window, a->ssthresh, a->packets);
}

/* Returns the RTT to go by. A small window keeps its rate when the base falls. */
static inline u32 subtcp_measure(struct subtcp_yield *y, const struct subtcp_ack *a)
{
	struct subtcp_delay *d = &y->delay;
	u32 base_us = d->base_us, nominal_us = subtcp_nominal_rtt(d), rtt_us;

	if (!a->rtt_us)
		return max(d->recent_us[0], base_us);
	rtt_us = subtcp_sample(d, a->rtt_us, y->opening ? 1 : subtcp_packets(y->window));
	if (likely(d->base_us == base_us) || !y->small || !base_us)
		return rtt_us;
	/* If losses alone led to a very long gap, their full queue has now gone. */
	if (!a->delay && !a->marked && base_us - d->base_us > max(base_us / 2, SUBTCP_SLACK_US))
		y->window = max(y->window, SUBTCP_ONE / 4);
	y->window = subtcp_scale(y->window, subtcp_nominal_rtt(d), nominal_us);
	return rtt_us;
}

static inline void subtcp_follow(struct subtcp_yield *y, struct subtcp_ack *a, u32 rtt_us)
{
	struct subtcp_delay *d = &y->delay;
	u32 delay_us = a->delay ? rtt_us - d->base_us : 0, target_us = 0;
	u64 packets = subtcp_packets(y->window);

	y->small = packets * (d->base_us + min(delay_us, SUBTCP_SLACK_US)) <
		   (u64)SUBTCP_SMALL * (d->base_us + delay_us);
	if (y->small || delay_us > min(subtcp_slack(d), d->ceiling_us)) {
		target_us = subtcp_target(d, subtcp_yield_gap(y) << subtcp_paired(a));
		if (delay_us > target_us)
			return subtcp_give_way(y, a, rtt_us, target_us);
	}
	if (y->small)
		subtcp_grow_small_window(y, a, delay_us, target_us);
	else
		subtcp_grow_large_window(y, a, rtt_us);
}

static inline void subtcp_yield_ack(struct subtcp_yield *y, struct subtcp_ack *a)
{
	u32 rtt_us = subtcp_measure(y, a), drain_us, most_us;

	if (unlikely(y->opening))
		return subtcp_open(y, a, rtt_us - y->delay.base_us);
	if (a->delay) {
		drain_us = subtcp_delay_tick(&y->delay, a->seconds);
		a->hold_us = a->marked ? 0 : drain_us;
	}
	/* A crowd that resumes together queues once, whatever its rate. */
	if (likely(!y->resumed))
		subtcp_follow(y, a, rtt_us);
	y->resumed = false;
	/* Bad luck would leave some of a crowd far behind for many gaps. */
	most_us = (u64)a->mean_us * SUBTCP_GAP_MOST_PART / 256;
	if (most_us && y->window < 2 * SUBTCP_ONE)
		y->window = clamp(subtcp_window_for_gap(y, most_us), y->window, 2 * SUBTCP_ONE);
}

/* Returns false, and does nothing, if the window is to be cut as a small one. */
static inline bool subtcp_cut_large_window(struct subtcp_yield *y, u32 leaves)
{
	u64 from = y->window;

	y->calm = 0;
	if (subtcp_packets(from) < SUBTCP_SMALL)
		return false;
	y->window = from / 256 * leaves;
	subtcp_curve_restart(&y->curve, from, y->window);
	return true;
}

/* The smaller the window, the more often it is marked, and the less a mark says. A
 * sixteenth for each packet shares evenly with Reno.
 */
static inline void subtcp_yield_mark(struct subtcp_yield *y)
{
	u64 w = y->window, cut = min_t(u64, w >> (SUBTCP_SHIFT - 4), 256 - SUBTCP_MARK_LEAVES);
	u32 target_us = subtcp_target(&y->delay, subtcp_yield_gap(y));

	if (y->resumed || subtcp_cut_large_window(y, SUBTCP_MARK_LEAVES))
		return;
	subtcp_meet_crowd(y);
	y->yielded = true;
	y->window = min(subtcp_retreat(w, w, subtcp_nominal_rtt(&y->delay),
				       SUBTCP_MARK_TARGETS * target_us, target_us, 2),
			max(w - w / 256 * cut, SUBTCP_LEAST));
}

/* A small window has lost a packet, or a retransmission has timed out too. Halving a long
 * gap would scatter a crowd, which takes many gaps to gather again.
 */
static inline void subtcp_yield_backoff(struct subtcp_yield *y)
{
	y->window = subtcp_scale(y->window, y->window < SUBTCP_ONE ? SUBTCP_GAP_LOSS_LEAVES : 128,
				 256);
}

static inline void subtcp_yield_loss(struct subtcp_yield *y, bool timeout)
{
	if (y->small && !timeout)
		subtcp_delay_loss(&y->delay);
	if (!subtcp_cut_large_window(y, SUBTCP_BETA))
		subtcp_yield_backoff(y);
}

/* A loss was none. These were the window, the ceiling and CUBIC's peak before it. */
static inline void subtcp_yield_undo(struct subtcp_yield *y, u64 window, u32 ceiling_us, u32 peak)
{
	y->window = max(y->window, window);
	y->delay.ceiling_us = ceiling_us;
	subtcp_curve_aim(&y->curve, subtcp_window_of(peak), y->window);
}

/* There is data again, after @idle_us with none. A small window that has met a crowd keeps
 * to what that allowed, or after a long rest starts over from @packets. Returns false for
 * any other.
 */
static inline bool subtcp_yield_resume(struct subtcp_yield *y, u32 idle_us, u32 packets,
				       u32 *ssthresh)
{
	u32 gap_us = subtcp_yield_gap(y);

	if (!y->small || (!y->crowded && y->window >= SUBTCP_ONE))
		return false;
	if (idle_us > SUBTCP_MEMORY_US + 2 * gap_us) {
		subtcp_yield_start(y, packets);
		y->small = false;
		*ssthresh = S32_MAX;
	} else if (y->crowded && idle_us > 2 * gap_us + y->delay.mean_us) {
		/* The last packets of a burst find the others gone. */
		y->window = min(y->window, (u64)y->crowded * 3 << 16);
		y->calm = 0;
		y->resumed = true;
	}
	return true;
}

/* The packets that leave together before a pause; 0 if the window needs none. A receiver
 * may sit on a lone packet, unless it can be told to be @prompt. Linux's does not after a
 * silence of one timeout, which it reckons as three times the handshake's round trip.
 */
static inline u32 subtcp_yield_burst(const struct subtcp_yield *y, bool prompt)
{
	u32 silence_us;

	if (y->window >= 2 * SUBTCP_ONE || y->opening)
		return 0;
	silence_us = max_t(u32, 3 * (y->delay.first + 2) << SUBTCP_FIRST_SHIFT, SUBTCP_LONE_US);
	return y->window <= SUBTCP_ONE && (prompt || subtcp_yield_gap(y) > silence_us) ? 1 : 2;
}

/* How long a burst waits for its ACK, where that is longer than the stack would: to resend
 * within a gap would be to send faster than the window allows. Else 0.
 */
static inline u32 subtcp_yield_timeout_us(const struct subtcp_yield *y)
{
	u32 gap_us = subtcp_yield_gap(y);

	if (y->window >= SUBTCP_ONE || gap_us <= SUBTCP_LONE_US)
		return 0;
	return y->delay.mean_us + 2 * gap_us - gap_us / 4;
}

/* The packets that may be in flight, where there is no pause. */
static inline u32 subtcp_yield_cwnd(const struct subtcp_yield *y)
{
	return y->opening ?: subtcp_packets(y->window + (y->small ? SUBTCP_ONE / 2 : 0));
}

#endif /* _ARED_SUBTCP_YIELD_H */
