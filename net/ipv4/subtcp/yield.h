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
#include "delay.h"

/* The least timeout of a Linux host, and a little more. */
#define SUBTCP_LONE_US		(300 * USEC_PER_MSEC)
/* A flow whose gap is its backoff tries so often before TCP's own backoff applies. */
#define SUBTCP_STEADY_RETRIES	10

struct subtcp_yield {
	u64 window;
	struct subtcp_curve curve;
	struct subtcp_delay delay;
	u8 calm;		/* turns with next to no delay, in 16ths */
	u8 second;		/* of the last ACK */
	u8 opening;		/* its packets that are yet to be acknowledged */
	bool small;
	bool yielded;		/* to delay or a mark; the caller clears it */
};

struct subtcp_ack {
	u32 packets;
	u32 rtt_us;		/* 0 if it gave no sample */
	u32 ssthresh;		/* may be lowered */
	u32 mean_us;		/* the gap of a crowd that it is to keep up with, or 0 */
	u32 floor_us;		/* the longest gap that delay may lead to, or 0 */
	u32 hold_us;		/* is set, if the next packet is to wait that much longer */
	u32 opening_us;		/* is set to the opening's delay, if that has ended */
	u8 second;		/* of the time of day */
	bool delay;		/* is a signal */
	bool may_grow;
	bool paired;		/* its packets did not travel alone */
	bool last;		/* nothing is left in flight */
	bool marked;		/* ever: the queue is managed, and needs no draining */
};

void subtcp_yield_init(struct subtcp_yield *y, u64 window, u32 rtt_us);
void subtcp_yield_open(struct subtcp_yield *y, bool alone);
void subtcp_yield_opened(struct subtcp_yield *y, u32 gap_us, u32 *ssthresh);
u32 subtcp_yield_join(struct subtcp_yield *y, u32 packets, u32 rtt_us, u32 gap_us, u32 random);
void subtcp_yield_ack(struct subtcp_yield *y, struct subtcp_ack *a);
void subtcp_yield_loss(struct subtcp_yield *y);
void subtcp_yield_mark(struct subtcp_yield *y, bool prompt);
bool subtcp_yield_forgets(const struct subtcp_yield *y, u32 idle_us);
u32 subtcp_yield_burst(const struct subtcp_yield *y, bool prompt);
u32 subtcp_yield_timeout_us(const struct subtcp_yield *y);

static inline u32 subtcp_yield_gap(const struct subtcp_yield *y)
{
	return subtcp_gap(y->window, subtcp_nominal_rtt(&y->delay));
}

/* The packets that may be in flight, where there is no pause. */
static inline u32 subtcp_yield_cwnd(const struct subtcp_yield *y)
{
	return y->opening ?: subtcp_packets(y->window + (y->small ? SUBTCP_ONE / 2 : 0));
}

#endif /* _ARED_SUBTCP_YIELD_H */
