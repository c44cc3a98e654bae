/* SPDX-License-Identifier: GPL-2.0 */
/* When slow start ends before a loss: Ha and Rhee's HyStart ("Taming the Elephants: New TCP
 * Slow Start"), with the settings of Linux's cubic, so that a reply takes as long as there.
 */
#ifndef _ARED_SUBTCP_HYSTART_H
#define _ARED_SUBTCP_HYSTART_H

#include <ared/fixed.h>

/* It applies from this window up, and goes by the least of so many samples. */
#define SUBTCP_HYSTART_PACKETS	16
#define SUBTCP_HYSTART_SAMPLES	9
/* A queue is a delay of an eighth of the base, from this to four times this. */
#define SUBTCP_HYSTART_DELAY_US	(4 * USEC_PER_MSEC)
/* ACKs that are no further apart are one train. */
#define SUBTCP_TRAIN_US		(2 * USEC_PER_MSEC)

struct subtcp_hystart {
	u32 began_us, train_us;	/* this round, and the last ACK of its first train */
	u32 least_us;		/* RTT in this round */
	u32 samples;
};

static inline bool subtcp_hystart_queued(u32 rtt_us, u32 base_us)
{
	return rtt_us > base_us + clamp_t(u32, base_us / 8, SUBTCP_HYSTART_DELAY_US,
					  4 * SUBTCP_HYSTART_DELAY_US);
}

static inline void subtcp_hystart_round(struct subtcp_hystart *h, u32 now_us)
{
	*h = (struct subtcp_hystart){ .began_us = now_us, .train_us = now_us, .least_us = U32_MAX };
}

/* Whether a window of @packets fills the path: its ACKs come in a train of @full_us, or a
 * whole round's first samples show a queue.
 */
static inline bool subtcp_hystart_ack(struct subtcp_hystart *h, u32 now_us, u32 packets,
				      u32 rtt_us, u32 base_us, u32 full_us)
{
	if (packets < SUBTCP_HYSTART_PACKETS)
		return false;
	if (now_us - h->train_us <= SUBTCP_TRAIN_US)
		h->train_us = now_us;
	h->least_us = min(h->least_us, rtt_us);
	h->samples++;
	return h->train_us - h->began_us > full_us ||
	       (h->samples >= SUBTCP_HYSTART_SAMPLES &&
		subtcp_hystart_queued(h->least_us, base_us));
}

#endif /* _ARED_SUBTCP_HYSTART_H */
