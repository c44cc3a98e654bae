/* SPDX-License-Identifier: GPL-2.0 */
/* The window that keeps a connection's queue short. docs/rwnd.md has the reasons.
 *
 * Once in a round trip R, it takes the least wait q of the connection's packets. Under fair
 * scheduling only its own window W can keep that above the aim:
 *
 *	q > aim:	W = W (R + (aim + q) / 2) / (R + q)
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

/* What the law is told of the link. */
struct ared_path_load {
	u32 aim_us;
	u32 room;	/* bytes that one window may add to the queue */
};

struct ared_window {
	u32 bytes;
	u32 settled;		/* as it was after the last queue */
	u32 used;		/* what the last round's rate would need */
	u32 rtt_us;		/* of the handshake */
	u32 ends_us, began_us;	/* this round */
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

static inline void ared_window_shrink(struct ared_window *w, u32 aim_us, u32 queue_us,
				      u32 promised, u32 mss)
{
	if (ared_window_is_open(w) || ared_window_is_pending(w, promised, mss))
		w->bytes = w->used;
	else
		w->bytes = ared_scale(w->bytes, w->rtt_us + aim_us / 2 + queue_us / 2,
				      w->rtt_us + queue_us);
	w->bytes = max(w->bytes, mss);
	w->settled = w->bytes;
	w->gain = 0;
	w->quiet = 0;
}

static inline void ared_window_grow(struct ared_window *w, const struct ared_path_load *load,
				    u32 queue_us)
{
	u32 step = ared_scale(w->bytes, load->aim_us - queue_us, 2 * (w->rtt_us + load->aim_us));

	if (queue_us > load->aim_us / 2) {
		w->settled = w->bytes;
		w->quiet = 0;
	} else if (++w->quiet == ARED_QUIET_ROUNDS) {
		w->bytes = ARED_WINDOW_OPEN;
		return;
	}
	step = min(max(step, w->bytes - w->settled), load->room);
	w->gain = min(ared_scale(step, ARED_GAIN_ONE, w->bytes) + 1, ARED_GAIN_ONE);
}

/* A packet with @len bytes of data leaves after @wait_us. Returns whether there is a queue. */
static inline bool ared_window_depart(struct ared_window *w, const struct ared_path_load *load,
				      u32 len, u32 wait_us, u32 promised, u32 mss, u32 now_us)
{
	u32 aim_us = load->aim_us, queue_us = wait_us + w->hold_us;

	w->wait_us = wait_us;
	if (!w->departed) {
		w->began_us = now_us;
		w->ends_us = now_us + w->rtt_us + aim_us;
		w->least_us = queue_us;
	}
	w->least_us = min(w->least_us, queue_us);
	/* A window that is not used would be a promise that the queue cannot keep. */
	if (wait_us < aim_us + w->rtt_us / 2 && !ared_window_is_pending(w, promised, mss) &&
	    w->bytes < min_t(u64, 2ULL * max(w->used, w->departed) + load->room, ARED_WINDOW_MOST))
		w->bytes += (u64)len * w->gain >> ARED_GAIN_SHIFT;
	if (now_us - w->began_us < w->ends_us - w->began_us) {
		w->departed += len;
		return false;
	}

	/* A burst of slow start waits for less than half a round trip. */
	queue_us = max(w->least_us, queue_us - min(queue_us, w->rtt_us / 2));
	w->used = ared_scale(w->departed, w->rtt_us + aim_us, now_us - w->began_us);
	if (queue_us > aim_us)
		ared_window_shrink(w, aim_us, queue_us, promised, mss);
	else if (!ared_window_is_open(w))
		ared_window_grow(w, load, queue_us);
	w->departed = len;
	w->least_us = U32_MAX;
	w->began_us = now_us;
	w->ends_us = now_us + w->rtt_us + max(aim_us, wait_us);
	return queue_us > aim_us;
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
