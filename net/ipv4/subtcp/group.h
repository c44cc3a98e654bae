/* SPDX-License-Identifier: GPL-2.0 */
/* Whether a group of connections is a crowd that gains by yielding.
 *
 * One connection cannot tell its own kind's queue from rivals or from jitter. But among
 * its own kind yielding costs no throughput, and a trial shows that in the group's sum:
 *
 *	 .---- many signals and a queue, once any backoff is over ----.
 *	 |							      v
 *	watching						  yielding --. more losses:
 *	 ^  ^							   |  | ^    | drain again
 *	 |  '------------ the windows are large again -------------'  | '----'
 *	 '--- the sum falls behind what it was as CUBIC: back off ----'
 *
 * Times are by the host's monotonic clock. Members read a group without its lock.
 */
#ifndef _ARED_SUBTCP_GROUP_H
#define _ARED_SUBTCP_GROUP_H

#include "window.h"

/* A connection reports this often at most; in a group of over so many, less often still. */
#define SUBTCP_REVIEW_MS	64
#define SUBTCP_REPORTS		4096
/* A window below this many packets may be part of a crowd. */
#define SUBTCP_CROWDED		16
/* So many connections are what one browser opens, and no crowd. */
#define SUBTCP_FEW		8
/* A signal in so many packets is usual. It is evidence for as long. */
#define SUBTCP_LOSS_PACKETS	128

/* What one connection has seen since its last report. */
struct subtcp_report {
	u32 now_ms;
	u32 busy_ms;		/* with data to send, or in flight */
	u32 rtt_us, srtt_us, min_rtt_us;	/* the first is the latest that it goes by */
	u32 opening_us;		/* the delay of an opening that has just ended, or 0 */
	u32 window, flight;	/* in packets */
	u32 packets;		/* delivered */
	s32 signals;		/* losses, timeouts and marks, less those that were undone */
	bool congested;		/* its small window had a signal, or yielded to delay */
	bool marked;		/* ever */
	bool excused;		/* it is to yield whatever that costs */
};

struct subtcp_group {
	/* Sums over the last few round trips, in 256ths. */
	u64 packets;
	u64 busy;		/* the connections' ms */
	u64 deficit;		/* the packets that the trial has cost */
	u32 span_ms;		/* in which any was busy */
	u32 silent_ms;		/* of that, since the last delivery */

	u32 rtt_us, spread_us;	/* the members' mean, and their mean distance from it */
	u32 cubic_rtt_us;	/* the mean before the trial */
	u32 gap_us;		/* between one connection's packets, on average */
	u32 size;		/* busy connections, on average; 0 until it is first used */
	u32 reference;		/* the packets a second that it had as CUBIC, in 256ths */
	s32 evidence;		/* signals beyond the usual, in 256ths */
	u32 heard_ms, expires_ms;
	u32 began_ms;		/* the last trial */
	u32 retry_ms;		/* when it may next begin to yield, or drain */
	u8 floor;		/* the longest gap that delay may lead to, in 64ths of the mean */
	u8 backoff;		/* the next one is 2^this ms */
	u8 tries;		/* drains in this trial */
	u8 drains;		/* ever */
	bool yielding;
	u8 held:1;		/* this trial has lasted */
	u8 mixed:1;		/* it is of any addresses */
};

enum subtcp_trial {
	SUBTCP_TRIAL_SAME,
	SUBTCP_TRIAL_BEGUN,
	SUBTCP_TRIAL_HELD,
	SUBTCP_TRIAL_FAILED,
	SUBTCP_TRIAL_OUTCOMES
};

bool subtcp_group_live(const struct subtcp_group *g, u32 now_ms);
void subtcp_group_init(struct subtcp_group *g, const struct subtcp_report *r);
enum subtcp_trial subtcp_group_hear(struct subtcp_group *g, const struct subtcp_report *r);

static inline bool subtcp_group_yields(const struct subtcp_group *g, u32 now_ms)
{
	return g && READ_ONCE(g->yielding) && subtcp_group_live(g, now_ms);
}

/* How long a member waits between reports, in SUBTCP_REVIEW_MS. */
static inline u32 subtcp_group_wait(const struct subtcp_group *g)
{
	return g ? min_t(u32, 1 + READ_ONCE(g->size) / SUBTCP_REPORTS, 63) : 1;
}

#endif /* _ARED_SUBTCP_GROUP_H */
