/* SPDX-License-Identifier: GPL-2.0 */
/* increase=fair, whose reasons are in docs/subtcp.md.
 *
 *	opening		two packets leave, and their delay gives the first window
 *	small window	follows the delay (subtcp_small.h); a mark counts as delay
 *	large window	slow start, and then CUBIC (subtcp_cubic.h)
 *
 * Where yielding to delay proves useless (subtcp_rivals.h), any window counts as large.
 */
#ifndef _ARED_SUBTCP_FAIR_H
#define _ARED_SUBTCP_FAIR_H

#include "subtcp_cubic.h"
#include "subtcp_rivals.h"
#include "subtcp_small.h"

/* In packets, not counting those in queues. A window is small below the first, and yields
 * to delay below the second, lest it starve the small ones.
 */
#define SUBTCP_SMALL		8
#define SUBTCP_HEEDFUL		32
/* From this window up, a flow does well enough to be sure that it has a rival. */
#define SUBTCP_ORDINARY		subtcp_window_of(3)
#define SUBTCP_RIVALS_LEAST	subtcp_window_of(2)

/* A mark stands for a delay of so many targets. */
#define SUBTCP_MARK_TARGETS	4
/* What is left of a window, in 256ths: of a large one after a loss and after a mark, of
 * one below a packet after a loss and after a further timeout, and at the end of an era.
 */
#define SUBTCP_LOSS_LEAVES	179
#define SUBTCP_MARK_LEAVES	205
#define SUBTCP_GAP_LOSS_LEAVES	176
#define SUBTCP_BACKOFF_LEAVES	176
#define SUBTCP_ERA_LEAVES	56
/* Turns with a delay below a quarter of the target, after which the crowd is gone. */
#define SUBTCP_CALM_MOST	(15 * SUBTCP_TURN)

/* On a path this short a crowd starts in one instant, so the opening is one packet. On one
 * shorter still, the first of the crowd are answered before the rest have come.
 */
#define SUBTCP_NEAR_US		(5 * USEC_PER_MSEC)
#define SUBTCP_NEAREST_US	USEC_PER_MSEC
/* The opening leads at most to what TCP's usual first window has become by then. */
#define SUBTCP_USUAL_PACKETS	10U
#define SUBTCP_OPENED_PACKETS	20U
/* From this window up, slow start ends at a delay of an eighth of the base, within bounds. */
#define SUBTCP_BRAKE_PACKETS	16
#define SUBTCP_BRAKE_LEAST_US	(4 * USEC_PER_MSEC)
#define SUBTCP_BRAKE_MOST_US	(16 * USEC_PER_MSEC)
/* What a small window has learnt holds over a rest of this long, and two gaps. */
#define SUBTCP_MEMORY_US	(3 * USEC_PER_SEC)
/* The least timeout of a Linux host, and a little more. */
#define SUBTCP_LONE_US		(300 * USEC_PER_MSEC)
/* A flow that loses packets to its own kind or to rivals tries so often before it backs off. */
#define SUBTCP_STEADY_RETRIES	10

struct subtcp_fair {
	u64 window;
	u64 crowded;		/* the window that last met a crowd, or 0 */
	struct subtcp_curve curve;
	struct subtcp_delay delay;
	struct subtcp_rivals rivals;
	u8 calm;		/* in SUBTCP_TURNs */
	u8 opening;		/* its packets that are yet to be acknowledged */
	u8 small:1;
	u8 resumed:1;		/* the next sample is of a burst's first packet */
	u8 marked:1;		/* ever: the queue is managed, and needs no draining */
};

struct subtcp_ack {
	u32 packets;
	u32 delivered;		/* packets since these were sent, and with them */
	u32 rtt_us;		/* 0 if it gave no sample */
	u32 seconds;		/* the time of day */
	u32 backlog;		/* packets that could be sent; needed in the opening */
	u32 ssthresh;		/* may be lowered */
	u32 hold_us;		/* is set, if the next packet is to wait that much longer */
	bool delay;		/* is a signal */
	bool may_grow;
	bool last;		/* nothing is left in flight */
};

static inline u32 subtcp_fair_gap(const struct subtcp_fair *f)
{
	return subtcp_gap(f->window, subtcp_nominal_rtt(&f->delay));
}

static inline bool subtcp_fair_competes(const struct subtcp_fair *f)
{
	return f->rivals.stance == SUBTCP_COMPETING;
}

/* Whether a window with a round trip of @rtt_us yields to delay. */
static inline bool subtcp_fair_heeds(const struct subtcp_fair *f, u32 rtt_us)
{
	return !subtcp_fair_competes(f) &&
	       (u64)subtcp_packets(f->window) * f->delay.base_us <= (u64)SUBTCP_HEEDFUL * rtt_us;
}

/* Starts from @packets, or with an opening if that is 0. */
static inline void subtcp_fair_start(struct subtcp_fair *f, u32 packets)
{
	f->opening = packets ? 0 : f->delay.base_us < SUBTCP_NEAR_US ? 1 : 2;
	f->window = subtcp_window_of(packets ?: f->opening);
	f->crowded = 0;
	f->calm = 0;
}

static inline void subtcp_fair_init(struct subtcp_fair *f, u32 packets, u32 rtt_us)
{
	*f = (struct subtcp_fair){};
	subtcp_delay_init(&f->delay, rtt_us);
	subtcp_fair_start(f, packets);
}

/* Behind a fair queue, the second packet of two waits for the flow's next turn. Behind
 * any other, it waits for the link. Either way its delay is the gap to be had.
 */
static inline void subtcp_fair_opening(struct subtcp_fair *f, struct subtcp_ack *a, u32 delay_us)
{
	u64 most = subtcp_window_of(clamp(a->backlog, SUBTCP_USUAL_PACKETS, SUBTCP_OPENED_PACKETS));

	f->opening -= a->last ? f->opening : min_t(u32, f->opening, a->packets);
	if (f->opening)
		return;
	/* A short message has tried nothing. */
	if (!a->backlog && a->ssthresh > 2)
		return subtcp_fair_start(f, 0);
	/* A signal has ended slow start. One that proves spurious leaves the opening to decide. */
	if (a->ssthresh <= 2)
		most = f->window;
	else if (f->delay.base_us < SUBTCP_NEAREST_US)
		most = 2 * SUBTCP_ONE;
	f->window = subtcp_scale(SUBTCP_ONE, subtcp_nominal_rtt(&f->delay), delay_us + 1);
	f->window = min(f->window, most);
	f->small = f->window < subtcp_window_of(SUBTCP_SMALL);
	if (delay_us > subtcp_slack(&f->delay) / 2) {
		f->crowded = f->window;
		a->ssthresh = 1;
	}
}

/* Pairs queue as packets of twice the size would, at twice the gap. */
static inline bool subtcp_fair_paired(const struct subtcp_ack *a)
{
	return a->delivered == 2 || !a->last;
}

/* In halves of a packet. A pair before a pause is one piece of news, not two. */
static inline u32 subtcp_fair_weight(const struct subtcp_fair *f, const struct subtcp_ack *a)
{
	bool halved = f->window < SUBTCP_ONE && subtcp_fair_paired(a);

	return min(a->packets, SUBTCP_ACKED_MOST) << !halved;
}

/* The window that the acknowledged packets left under. */
static inline u64 subtcp_fair_sent(const struct subtcp_fair *f, const struct subtcp_ack *a)
{
	return a->delivered > 2 ? max(f->window, subtcp_window_of(a->delivered)) : f->window;
}

static inline u32 subtcp_fair_turns(const struct subtcp_fair *f, const struct subtcp_ack *a)
{
	u32 turns = min(a->packets, SUBTCP_ACKED_MOST) * SUBTCP_TURN;

	return clamp_t(u32, turns / subtcp_packets(subtcp_fair_sent(f, a)), 1, SUBTCP_TURN);
}

/* The window falls to @window, for a sample of @rtt_us or else a loss; unless all that
 * yielding has been in vain, and is taken back.
 */
static inline void subtcp_fair_give_way(struct subtcp_fair *f, u64 window, u32 seconds, u32 rtt_us,
					u32 turns)
{
	struct subtcp_rivals *r = &f->rivals;
	enum subtcp_stance stance;

	/* A rival's sawtooth breaks a collapse into many ordeals. Only relief ends it. */
	if (!r->turns && (r->eased || f->window > f->crowded))
		f->crowded = f->window;
	f->window = window;
	f->calm = 0;
	subtcp_ordeal_add(r, seconds, rtt_us, turns);
	stance = subtcp_ordeal_verdict(r, seconds, subtcp_fair_gap(f),
				       f->crowded >= SUBTCP_ORDINARY && window < f->crowded / 4);
	if (stance == SUBTCP_HEEDING)
		return;
	subtcp_take_stance(r, &f->delay, stance, seconds);
	f->window = stance == SUBTCP_COMPETING ? max(f->crowded, SUBTCP_RIVALS_LEAST) : f->crowded;
}

static inline void subtcp_fair_yield(struct subtcp_fair *f, struct subtcp_ack *a, u32 rtt_us,
				     u32 target_us)
{
	const struct subtcp_delay *d = &f->delay;
	u64 window;

	/* Where a round trip has many samples, a falling one is old news. */
	if (subtcp_packets(f->window) >= SUBTCP_SMALL && rtt_us < d->mean_us - d->mean_us / 64)
		return;
	window = subtcp_yield(f->window, subtcp_fair_sent(f, a), subtcp_nominal_rtt(d),
			      rtt_us - d->base_us, target_us, subtcp_fair_weight(f, a));
	subtcp_fair_give_way(f, window, a->seconds, rtt_us, subtcp_fair_turns(f, a));
	f->curve.peak = 0;
	a->ssthresh = min(a->ssthresh, subtcp_packets(f->window));
}

static inline void subtcp_fair_grow_small(struct subtcp_fair *f, const struct subtcp_ack *a,
					  u32 delay_us, u32 target_us)
{
	u32 calm = delay_us < target_us / 4 ? f->calm + subtcp_fair_turns(f, a) : 0;

	f->calm = min_t(u32, calm, SUBTCP_CALM_MOST);
	if (f->calm == SUBTCP_CALM_MOST)
		f->crowded = 0;
	f->curve.peak = 0;
	if (!a->may_grow)
		return;
	if (subtcp_in_slow_start(f->window, a->ssthresh))
		f->window = subtcp_slow_start(f->window, a->ssthresh, a->packets);
	else
		f->window = subtcp_advance(f->window, subtcp_nominal_rtt(&f->delay), delay_us,
					   target_us, subtcp_fair_weight(f, a),
					   f->calm / SUBTCP_TURN);
}

static inline void subtcp_fair_grow_large(struct subtcp_fair *f, struct subtcp_ack *a, u32 rtt_us)
{
	u32 base_us = f->delay.base_us;

	if (!a->may_grow)
		return;
	if (!subtcp_in_slow_start(f->window, a->ssthresh))
		f->window += subtcp_curve_step(&f->curve, f->window, a->packets, rtt_us);
	else if (a->delay && subtcp_packets(f->window) >= SUBTCP_BRAKE_PACKETS &&
		 rtt_us - base_us > clamp_t(u32, base_us / 8, SUBTCP_BRAKE_LEAST_US,
					    SUBTCP_BRAKE_MOST_US))
		a->ssthresh = subtcp_packets(f->window);
	else
		f->window = subtcp_slow_start(f->window, a->ssthresh, a->packets);
}

/* Returns the RTT to go by. A small window keeps its rate when the base falls. */
static inline u32 subtcp_fair_measure(struct subtcp_fair *f, const struct subtcp_ack *a)
{
	struct subtcp_delay *d = &f->delay;
	u32 base_us = d->base_us, nominal_us = subtcp_nominal_rtt(d), rtt_us;

	if (!a->rtt_us)
		return max(d->recent_us[0], base_us);
	rtt_us = subtcp_sample(d, a->rtt_us, f->opening ? 1 : subtcp_packets(f->window));
	if (likely(d->base_us == base_us) || !f->small)
		return rtt_us;
	/* A queue that was full has gone, and with it the reason for a very long gap. */
	if (!f->marked && base_us - d->base_us > max(base_us / 2, SUBTCP_SLACK_US))
		f->window = max(f->window, SUBTCP_ONE / 4);
	f->window = subtcp_scale(f->window, subtcp_nominal_rtt(d), nominal_us);
	return rtt_us;
}

/* A flow that competes and doubles its rate has met flows that yield. */
static inline bool subtcp_fair_prevails(const struct subtcp_fair *f, u32 rtt_us)
{
	return f->crowded >= SUBTCP_ORDINARY &&
	       (u64)subtcp_packets(f->window) * f->rivals.least_us >
	       2ULL * subtcp_packets(f->crowded) * rtt_us;
}

static inline bool subtcp_fair_review_due(const struct subtcp_fair *f, const struct subtcp_ack *a)
{
	return f->rivals.stance || f->rivals.turns || (u8)a->seconds != f->delay.second;
}

/* Whether to go on competing, and when to hold back. Returns false if the ACK is spent. */
static inline bool subtcp_fair_review(struct subtcp_fair *f, struct subtcp_ack *a, u32 rtt_us)
{
	bool slow = subtcp_packets(f->window) <= 2 * subtcp_packets(SUBTCP_RIVALS_LEAST);
	struct subtcp_rivals *r = &f->rivals;
	struct subtcp_delay *d = &f->delay;
	bool competed = subtcp_fair_competes(f);
	u32 drain_us = subtcp_delay_tick(d, a->seconds);

	if (r->stance && r->era != subtcp_era(a->seconds)) {
		subtcp_end_era(r, d, a->seconds, slow);
		a->hold_us = competed ? 2 * d->mean_us : 0;
	} else if (subtcp_drained(r, d, rtt_us) ||
		   (competed && !slow && subtcp_fair_prevails(f, rtt_us))) {
		r->stance = SUBTCP_HEEDING;
		r->turns = 0;
	} else if (r->stance == SUBTCP_TESTING) {
		subtcp_fair_give_way(f, f->window, a->seconds, rtt_us, 0);
	}

	if (competed && !subtcp_fair_competes(f)) {
		/* Those who lost nearly every packet are many, and cannot all keep a window. */
		if (slow && a->hold_us)
			f->window = subtcp_scale(f->window, SUBTCP_ERA_LEAVES, 256);
		else if (slow)
			f->window = subtcp_scale(SUBTCP_ONE, subtcp_nominal_rtt(d),
						 SUBTCP_HOPELESS_US / 4);
		if (slow)
			f->crowded = f->window;
		f->small = true;
		a->ssthresh = 1;
		return false;
	}
	if (!competed && !f->marked && f->window >= SUBTCP_ONE &&
	    subtcp_packets(f->window) < 2 * SUBTCP_HEEDFUL)
		a->hold_us = drain_us;
	return true;
}

static inline void subtcp_fair_ack(struct subtcp_fair *f, struct subtcp_ack *a)
{
	u32 rtt_us = subtcp_fair_measure(f, a), delay_us, target_us = 0;
	struct subtcp_delay *d = &f->delay;
	u64 packets;

	if (unlikely(f->opening))
		return subtcp_fair_opening(f, a, rtt_us - d->base_us);
	/* A crowd that resumes together queues once, whatever its rate. */
	if (unlikely(f->resumed)) {
		f->resumed = false;
		return;
	}
	if (a->delay && subtcp_fair_review_due(f, a) && !subtcp_fair_review(f, a, rtt_us))
		return;

	delay_us = a->delay ? rtt_us - d->base_us : 0;
	packets = subtcp_packets(f->window);
	f->small = packets * (d->base_us + min(delay_us, SUBTCP_SLACK_US)) <
		   (u64)SUBTCP_SMALL * (d->base_us + delay_us) && !subtcp_fair_competes(f);

	if (f->small || (delay_us > subtcp_least_target(d) && subtcp_fair_heeds(f, rtt_us))) {
		target_us = subtcp_target(d, subtcp_fair_gap(f) << subtcp_fair_paired(a));
		if (delay_us > target_us)
			return subtcp_fair_yield(f, a, rtt_us, target_us);
	}
	subtcp_ordeal_ease(&f->rivals, d, delay_us, f->crowded >= SUBTCP_ORDINARY);
	if (f->small)
		subtcp_fair_grow_small(f, a, delay_us, target_us);
	else
		subtcp_fair_grow_large(f, a, rtt_us);
}

/* Returns false, and does nothing, if the window is to be cut as a small one. */
static inline bool subtcp_fair_cut_large(struct subtcp_fair *f, u32 leaves)
{
	u64 from = max(f->window, SUBTCP_RIVALS_LEAST);

	f->calm = 0;
	if (!subtcp_fair_competes(f) && subtcp_packets(f->window) < SUBTCP_SMALL)
		return false;
	f->window = max(from / 256 * leaves, SUBTCP_RIVALS_LEAST);
	subtcp_curve_restart(&f->curve, from, f->window);
	return true;
}

/* The smaller the window, the more often it is marked, and the less a mark says. A
 * sixteenth for each packet shares evenly with Reno.
 */
static inline void subtcp_fair_mark(struct subtcp_fair *f)
{
	u64 w = f->window, cut = min_t(u64, w >> (SUBTCP_SHIFT - 4), 256 - SUBTCP_MARK_LEAVES);
	u32 target_us = subtcp_target(&f->delay, subtcp_fair_gap(f));

	f->marked = true;
	if (f->resumed || subtcp_fair_cut_large(f, SUBTCP_MARK_LEAVES))
		return;
	if (!f->rivals.turns)
		f->crowded = w;
	f->window = min(subtcp_yield(w, w, subtcp_nominal_rtt(&f->delay),
				     SUBTCP_MARK_TARGETS * target_us, target_us, 2),
			max(w - w / 256 * cut, SUBTCP_LEAST));
}

/* Halving a long gap would scatter a crowd, which takes many gaps to gather again. */
static inline void subtcp_fair_lose(struct subtcp_fair *f, u32 leaves, u32 seconds, bool delay)
{
	u64 window = subtcp_scale(f->window, f->window < SUBTCP_ONE ? leaves : 128, 256);

	if (delay)
		subtcp_fair_give_way(f, window, seconds, 0, SUBTCP_TURN);
	else
		f->window = window;
}

static inline void subtcp_fair_loss(struct subtcp_fair *f, bool timeout, u32 seconds, bool delay)
{
	f->rivals.lost = true;
	if (f->small && !timeout && f->rivals.stance == SUBTCP_HEEDING)
		subtcp_delay_loss(&f->delay);
	if (!subtcp_fair_cut_large(f, SUBTCP_LOSS_LEAVES))
		subtcp_fair_lose(f, SUBTCP_GAP_LOSS_LEAVES, seconds, delay);
}

/* A retransmission has timed out too. */
static inline void subtcp_fair_backoff(struct subtcp_fair *f, u32 seconds, bool delay)
{
	if (!subtcp_fair_competes(f))
		subtcp_fair_lose(f, SUBTCP_BACKOFF_LEAVES, seconds, delay);
}

/* There is data again, after @idle_us with none. A small window that has met a crowd keeps
 * to what that allowed, or after a long rest starts over from @packets. Returns false for
 * any other.
 */
static inline bool subtcp_fair_resume(struct subtcp_fair *f, u32 idle_us, u32 packets,
				      u32 *ssthresh)
{
	u32 gap_us = subtcp_fair_gap(f);

	if (!f->small || (!f->crowded && f->window >= SUBTCP_ONE))
		return false;
	if (idle_us > SUBTCP_MEMORY_US + 2 * gap_us) {
		subtcp_fair_start(f, packets);
		f->small = false;
		f->rivals.turns = 0;
		*ssthresh = S32_MAX;
	} else if (f->crowded && idle_us > 2 * gap_us + f->delay.mean_us) {
		/* The last packets of a burst find the others gone. */
		f->window = min(f->window, f->crowded * 3);
		f->calm = 0;
		f->resumed = true;
	}
	return true;
}

/* The packets that leave together before a pause; 0 if the window needs none. A receiver
 * may sit on a lone packet, unless it can be told to be @prompt. Linux's does not after a
 * silence of one timeout, which it reckons as three times the handshake's round trip.
 */
static inline u32 subtcp_fair_burst(const struct subtcp_fair *f, bool prompt)
{
	u32 silence_us;

	if (f->window >= 2 * SUBTCP_ONE || f->opening || subtcp_fair_competes(f))
		return 0;
	silence_us = max_t(u32, 3 * (f->delay.first + 2) << SUBTCP_FIRST_SHIFT, SUBTCP_LONE_US);
	return f->window <= SUBTCP_ONE && (prompt || subtcp_fair_gap(f) > silence_us) ? 1 : 2;
}

/* How long a burst waits for its ACK, where that is longer than the stack would: to resend
 * within a gap would be to send faster than the window allows. Else 0.
 */
static inline u32 subtcp_fair_timeout_us(const struct subtcp_fair *f)
{
	u32 gap_us = subtcp_fair_gap(f);

	if (f->window >= SUBTCP_ONE || gap_us <= SUBTCP_LONE_US)
		return 0;
	return f->delay.mean_us + 2 * gap_us - gap_us / 4;
}

/* A full drop-tail queue takes a packet that follows an ACK, and few others. */
static inline bool subtcp_fair_paced(const struct subtcp_fair *f)
{
	return !f->opening &&
	       (!subtcp_fair_competes(f) || subtcp_packets(f->window) >= SUBTCP_SMALL);
}

/* The packets that may be in flight, where there is no pause. */
static inline u32 subtcp_fair_cwnd(const struct subtcp_fair *f)
{
	return f->opening ?: subtcp_packets(f->window + (f->small ? SUBTCP_ONE / 2 : 0));
}

#endif /* _ARED_SUBTCP_FAIR_H */
