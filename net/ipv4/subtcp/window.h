/* SPDX-License-Identifier: GPL-2.0 */
/* A window that may be far below one packet, and the pause that makes it real. */
#ifndef _ARED_SUBTCP_WINDOW_H
#define _ARED_SUBTCP_WINDOW_H

#include <ared/fixed.h>

/* Windows are in packets per round trip << SUBTCP_SHIFT. */
#define SUBTCP_SHIFT		32
#define SUBTCP_ONE		(1ULL << SUBTCP_SHIFT)
#define SUBTCP_LEAST		(SUBTCP_ONE / 1000)
/* More than TCP's largest window holds in ordinary segments. */
#define SUBTCP_MOST		(SUBTCP_ONE << 22)

/* Below the stack's longest timer, of 120 s. */
#define SUBTCP_GAP_MAX_US	(100 * USEC_PER_SEC)

static inline u64 subtcp_window_of(u32 packets)
{
	return (u64)packets << SUBTCP_SHIFT;
}

static inline u32 subtcp_packets(u64 w)
{
	return max_t(u32, w >> SUBTCP_SHIFT, 1);
}

/* 1/@w, which turns a window into the paper's sub_scale, and back. */
static inline u64 subtcp_invert(u64 w)
{
	return div64_u64(U64_MAX, w);
}

static inline bool subtcp_in_slow_start(u64 w, u32 ssthresh)
{
	return w >= SUBTCP_ONE && w >> SUBTCP_SHIFT < ssthresh;
}

static inline u64 subtcp_slow_start(u64 w, u32 ssthresh, u32 acked)
{
	return min(w + subtcp_window_of(acked), subtcp_window_of(ssthresh));
}

/* From one full packet to the next, in microseconds. */
static inline u32 subtcp_gap(u64 w, u32 rtt_us)
{
	return min_t(u64, div64_u64((u64)rtt_us << SUBTCP_SHIFT, w), SUBTCP_GAP_MAX_US);
}

/* When the next packet is due, once those worth @gaps_us are acknowledged at @now_us.
 * It counts from the ACK, not from the send, so a growing queue delays us at once.
 */
static inline u64 subtcp_due(u64 due_us, u64 now_us, u32 rtt_us, u64 gaps_us)
{
	return max(due_us + rtt_us, now_us) + gaps_us - rtt_us;
}

/* Idling shows that the flow was not what congested the path. Each @spells
 * doubles a window below one packet, and halves one above @initial packets.
 */
static inline u64 subtcp_after_idle(u64 w, u32 spells, u32 initial)
{
	u64 start = subtcp_window_of(initial);

	spells = min(spells, 31U);
	if (w < SUBTCP_ONE)
		return min(w << spells, SUBTCP_ONE);
	return max(w >> spells, min(w, start));
}

#endif /* _ARED_SUBTCP_WINDOW_H */
