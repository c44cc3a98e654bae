/* SPDX-License-Identifier: GPL-2.0 */
/* The window that keeps a connection's queue short. docs/rwnd.md has the reasons.
 *
 * Once in a round trip R, it takes the least wait q of the connection's packets. Under fair
 * scheduling only its own window W can keep that above the aim:
 *
 *	q > aim:	W = W (R + aim) / (R + (aim + q) / 2)
 *	else:		W grows by W (aim - q) / 2 (R + aim), or by all it has grown since
 *
 * A window of under two segments is paced instead: gate.c holds its ACKs back.
 */
#ifndef _ARED_CONN_WINDOW_H
#define _ARED_CONN_WINDOW_H

#include <ared/fixed.h>

#define ARED_WINDOW_OPEN	U32_MAX
#define ARED_WINDOW_MOST	(1U << 30)
#define ARED_GAIN_SHIFT		10
#define ARED_GAIN_ONE		(1U << ARED_GAIN_SHIFT)
/* After so many round trips with no queue, a connection is left alone again. */
#define ARED_QUIET_ROUNDS	64
#define ARED_RTT_MOST_US	((u32)USEC_PER_SEC)
/* The least that a sender's timeout exceeds its round trip by, in Linux and FreeBSD. */
#define ARED_RTO_MARGIN_US	((u32)(200 * USEC_PER_MSEC))
#define ARED_HOLD_MOST_US	((u32)(8 * USEC_PER_SEC))

/* A packet that leaves the queue, its connection, and the link. */
struct ared_sample {
	u32 payload;		/* bytes */
	u32 wait_us, now_us;
	u32 promised, mss;
	u32 aim_us;
	u32 room;		/* bytes that one window may add to the queue */
	u64 rate;		/* bytes a second; 0 if it is not known */
};

struct ared_window {
	u32 bytes;
	u32 settled;		/* as it was after the last queue */
	u32 used;		/* what the last round's rate would need */
	u32 rtt_us;		/* of the handshake */
	u32 began_us, lasts_us;	/* this round */
	u32 departed, least_us;	/* in it */
	u32 wait_us, hold_us;	/* of the last packet, and of the last ACK */
	u32 srtt_us, rttvar_us;	/* as the sender must have them (RFC 6298) */
	u16 gain;		/* of each byte that departs */
	u8 quiet;		/* rounds */
};

/* It doubles in each round trip, as slow start does, until there is a queue. */
static inline void ared_window_start(struct ared_window *w, u32 bytes)
{
	w->bytes = bytes;
	w->settled = 0;
	w->hold_us = 0;
	w->gain = ARED_GAIN_ONE;
}

static inline void ared_window_time(struct ared_window *w, u32 rtt_us)
{
	w->rtt_us = clamp(rtt_us, 1U, ARED_RTT_MOST_US);
	w->srtt_us = w->rtt_us;
	w->rttvar_us = w->rtt_us / 2;
}

static inline bool ared_window_is_open(const struct ared_window *w)
{
	return w->bytes == ARED_WINDOW_OPEN;
}

static inline bool ared_window_is_paced(const struct ared_window *w, u32 mss)
{
	return w->bytes < 2 * mss;
}

/* Whether the sender still lives on an earlier promise, and so has not felt this window. */
static inline bool ared_window_is_pending(const struct ared_window *w, u32 promised, u32 mss)
{
	return promised > (u64)w->bytes + w->bytes / 4 + 2 * mss;
}

static inline u32 ared_scale(u32 value, u32 by, u32 over)
{
	return min_t(u64, div_u64((u64)value * by, max(over, 1U)), ARED_WINDOW_MOST);
}

/* Half way to what would bring the queue to the aim, since it takes a round trip to show. */
static inline u32 ared_window_correct(u32 bytes, u32 rtt_us, u32 aim_us, u32 queue_us)
{
	return ared_scale(bytes, rtt_us + aim_us, rtt_us + aim_us / 2 + queue_us / 2);
}

static inline void ared_window_settle(struct ared_window *w, u32 bytes)
{
	w->bytes = bytes;
	w->settled = bytes;
	w->gain = 0;
	w->quiet = 0;
}

/* At the first wait, which may be only a burst's: no more is promised than the whole link needs. */
static inline void ared_window_bound(struct ared_window *w, const struct ared_sample *s)
{
	u64 pipe = mul_u64_u32_div(s->rate, w->rtt_us + s->aim_us, USEC_PER_SEC);

	ared_window_settle(w, clamp_t(u64, pipe + s->room / 2, s->mss, ARED_WINDOW_MOST));
}

/* A window that has not been felt says nothing, but the rate does, since there was a queue. */
static inline void ared_window_shrink(struct ared_window *w, const struct ared_sample *s,
				      u32 queue_us)
{
	u32 bytes = w->used;

	if (!ared_window_is_open(w) && !ared_window_is_pending(w, s->promised, s->mss))
		bytes = ared_window_correct(w->bytes, w->rtt_us, s->aim_us, queue_us);
	ared_window_settle(w, max(bytes, s->mss));
}

static inline void ared_window_grow(struct ared_window *w, const struct ared_sample *s,
				    u32 queue_us)
{
	u32 step = ared_scale(w->bytes, s->aim_us - queue_us, 2 * (w->rtt_us + s->aim_us));

	if (queue_us > s->aim_us / 2) {
		w->settled = w->bytes;
		w->quiet = 0;
	} else if (++w->quiet == ARED_QUIET_ROUNDS) {
		w->bytes = ARED_WINDOW_OPEN;
		return;
	}
	step = min(max(step, w->bytes - w->settled), s->room);
	w->gain = min(ared_scale(step, ARED_GAIN_ONE, w->bytes) + 1, ARED_GAIN_ONE);
}

/* A window that is not used would be a promise that the queue cannot keep. */
static inline bool ared_window_may_grow(const struct ared_window *w, const struct ared_sample *s)
{
	u64 most = 2ULL * max(w->used, w->departed) + s->room;

	return w->bytes < min_t(u64, most, ARED_WINDOW_MOST) &&
	       !ared_window_is_pending(w, s->promised, s->mss) &&
	       s->wait_us < s->aim_us + w->rtt_us / 2;
}

static inline void ared_window_begin_round(struct ared_window *w, const struct ared_sample *s)
{
	w->began_us = s->now_us;
	w->lasts_us = w->rtt_us + max(s->aim_us, s->wait_us);
	w->least_us = U32_MAX;
	w->departed = s->payload;
}

/* Returns whether a round has ended with a queue. */
static __always_inline bool ared_window_depart(struct ared_window *w, const struct ared_sample *s)
{
	u32 queue_us = s->wait_us + w->hold_us, age_us = s->now_us - w->began_us;

	w->wait_us = s->wait_us;
	if (ared_window_is_open(w) && s->wait_us > s->aim_us && s->rate)
		ared_window_bound(w, s);
	if (w->gain && ared_window_may_grow(w, s))
		w->bytes += (u64)s->payload * w->gain >> ARED_GAIN_SHIFT;
	if (unlikely(!w->departed)) {
		ared_window_begin_round(w, s);
		w->least_us = queue_us;
		return false;
	}
	w->least_us = min(w->least_us, queue_us);
	if (age_us < w->lasts_us) {
		w->departed += s->payload;
		return false;
	}

	/* A burst of slow start waits for less than half a round trip. */
	queue_us = max(w->least_us, queue_us - min(queue_us, w->rtt_us / 2));
	w->used = ared_scale(w->departed, w->rtt_us + s->aim_us, age_us);
	if (queue_us > s->aim_us)
		ared_window_shrink(w, s, queue_us);
	else if (!ared_window_is_open(w))
		ared_window_grow(w, s, queue_us);
	ared_window_begin_round(w, s);
	return queue_us > s->aim_us;
}

/* An ACK of new data goes on after @hold_us. */
static inline void ared_window_acked(struct ared_window *w, u32 hold_us)
{
	s32 error = w->rtt_us + min(w->wait_us + hold_us, 2 * ARED_HOLD_MOST_US) - w->srtt_us;

	w->hold_us = hold_us;
	w->srtt_us += error / 8;
	w->rttvar_us += (abs(error) - (s32)w->rttvar_us) / 4;
}

/* How long an ACK can wait before its sender would time out, or probe for a lost tail (RFC 8985).
 * For a @lone segment that probe allows for a delayed ACK.
 */
static inline u32 ared_window_patience(const struct ared_window *w, bool lone)
{
	u32 timeout = max(4 * w->rttvar_us, ARED_RTO_MARGIN_US);
	u32 probe = w->srtt_us + (lone ? ARED_RTO_MARGIN_US : 0);
	u32 allowed = w->srtt_us + min(timeout, probe) / 4 * 3;

	return min(allowed - min(allowed, w->rtt_us + w->wait_us), ARED_HOLD_MOST_US);
}

#endif /* _ARED_CONN_WINDOW_H */
