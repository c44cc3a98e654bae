/* SPDX-License-Identifier: GPL-2.0 */
/* Whether a group of connections is a crowd that gains by yielding.
 *
 * One connection cannot tell its own kind's queue from rivals or from jitter. But among
 * its own kind yielding costs no throughput, and that shows in the group's sum:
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
#ifndef _ARED_SUBTCP_CROWD_H
#define _ARED_SUBTCP_CROWD_H

#include "window.h"

/* Packets and signals are counted in these parts. */
#define SUBTCP_WHOLE		256
/* A connection reports this often at most; in a group of over so many, less often still. */
#define SUBTCP_REVIEW_MS	64
#define SUBTCP_REPORTS		4096
/* A window below this many packets may be part of a crowd. */
#define SUBTCP_CROWDED		16
/* A lone connection is crowded if it has a signal in every so many packets, and a group of
 * n in up to n times as many. Evidence is so many signals beyond that.
 */
#define SUBTCP_SIGNAL_PACKETS	8
#define SUBTCP_EVIDENCE		4
/* The parts of the reference, in 256ths, that the group must keep, and that delay alone
 * leaves to each member. The second is the lower, so that a group which some other delay
 * holds there does go back to CUBIC, and finds out if the link has more to give.
 */
#define SUBTCP_KEEPS		243
#define SUBTCP_FLOOR		233
/* A backoff is 2^this ms, and four times as long each time, up to 2^the next. */
#define SUBTCP_BACKOFF_LEAST	13
#define SUBTCP_BACKOFF_MOST	17
/* A large group's round trip is the mean of about so many reports. */
#define SUBTCP_RTT_REPORTS	64
/* A small group is watched for this long at least. */
#define SUBTCP_WATCH_MS		1500
/* A group is forgotten after so long with no sign of congestion. */
#define SUBTCP_MEMORY_MS	16000

/* What one connection has seen since its last report. */
struct subtcp_report {
	u32 client;		/* any number that tells clients apart */
	u32 now_ms;
	u32 busy_ms;		/* with data to send, or in flight */
	u32 rtt_us, mean_rtt_us;	/* the latest that it goes by, and the smoothed one */
	u32 queue_us;		/* what a queue surely adds to that */
	u32 packets;		/* delivered */
	s32 signals;		/* losses, timeouts and marks, less those that were undone */
	bool congested;		/* its small window had a signal, or yielded to delay */
	bool marked;		/* ever */
	bool excused;		/* it is to yield whatever that costs */
};

struct subtcp_crowd {
	/* Sums over the last few round trips. */
	u64 packets;
	u64 busy;		/* the connections' ms, in SUBTCP_WHOLE */
	u32 span_ms;		/* in which any was busy */

	u32 rtt_us, spread_us;	/* the members' mean, and their mean distance from it */
	u32 gap_us;		/* between one connection's packets, on average */
	u32 size;		/* busy connections, on average; 0 until it is first used */
	u32 reference;		/* the packets a second that it had as CUBIC, in SUBTCP_WHOLE */
	u32 cubic_rtt_us;	/* and its round trip then */
	s32 evidence;
	u64 deficit;		/* the packets that yielding has cost */
	u32 witness;		/* the client that gave the first of the evidence */
	u32 heard_ms, expires_ms;
	u32 began_ms;		/* to yield, or else to be watched */
	u32 retry_ms;		/* when it may next begin to yield, or drain */
	u8 floor;		/* the gap to keep, in 64ths of the mean */
	u8 backoff;		/* the next one's power of two */
	u8 tries;		/* drains since it began to yield */
	u8 drains;		/* ever */
	bool yielding;
	bool seconded;		/* another client has added to the evidence */
};

static inline bool subtcp_reached(u32 now_ms, u32 then_ms)
{
	return (s32)(now_ms - then_ms) >= 0;
}

/* An end so long past that the clock has wrapped seems too far ahead. */
static inline bool subtcp_crowd_live(const struct subtcp_crowd *c, u32 now_ms)
{
	return READ_ONCE(c->expires_ms) - now_ms < 4 << SUBTCP_BACKOFF_MOST && READ_ONCE(c->size);
}

static inline bool subtcp_crowd_yields(const struct subtcp_crowd *c, u32 now_ms)
{
	return c && READ_ONCE(c->yielding) && subtcp_crowd_live(c, now_ms);
}

/* How long a member waits between reports, in SUBTCP_REVIEW_MS. */
static inline u32 subtcp_crowd_wait(const struct subtcp_crowd *c)
{
	return c ? min_t(u32, 1 + READ_ONCE(c->size) / SUBTCP_REPORTS, U8_MAX) : 1;
}

static inline void subtcp_crowd_restart(struct subtcp_crowd *c, u32 retry_ms)
{
	c->packets = 0;
	c->busy = 0;
	c->span_ms = 0;
	c->evidence = 0;
	c->retry_ms = retry_ms;
	WRITE_ONCE(c->yielding, false);
}

static inline void subtcp_crowd_init(struct subtcp_crowd *c, const struct subtcp_report *r)
{
	subtcp_crowd_restart(c, r->now_ms);
	c->rtt_us = r->rtt_us;
	c->spread_us = r->rtt_us;
	c->began_ms = r->now_ms;
	c->heard_ms = r->now_ms - r->busy_ms;
	c->backoff = SUBTCP_BACKOFF_LEAST;
	WRITE_ONCE(c->size, 1);
	WRITE_ONCE(c->expires_ms, r->now_ms + SUBTCP_MEMORY_MS);
}

/* The rate of @packets over the span. */
static inline u32 subtcp_crowd_rate(const struct subtcp_crowd *c, u64 packets)
{
	return min_t(u64, div_u64(packets * MSEC_PER_SEC, c->span_ms ?: 1), U32_MAX);
}

/* Whether the sums cover so many round trips, each with a few packets and half the group's. */
static inline bool subtcp_crowd_covers(const struct subtcp_crowd *c, u32 rounds)
{
	return c->span_ms >= rounds * max_t(u32, c->rtt_us / USEC_PER_MSEC, SUBTCP_REVIEW_MS) &&
	       c->packets >= (u64)rounds * max(c->size / 2, 4U) * SUBTCP_WHOLE;
}

/* Returns the time that the report adds to the group's busy spells. */
static inline u32 subtcp_crowd_add(struct subtcp_crowd *c, const struct subtcp_report *r)
{
	u32 span_ms = 0;
	s32 error_us = r->rtt_us - c->rtt_us;

	/* Another CPU may have reported a later moment first. */
	if (c->heard_ms - r->now_ms > MSEC_PER_SEC) {
		span_ms = min(r->busy_ms, r->now_ms - c->heard_ms);
		c->heard_ms = r->now_ms;
	}
	if (subtcp_crowd_covers(c, 8) || (c->busy | c->packets) >> 48 || c->span_ms >> 24) {
		c->packets /= 2;
		c->busy /= 2;
		c->span_ms /= 2;
	}
	c->span_ms += span_ms;
	c->packets += (u64)r->packets * SUBTCP_WHOLE;
	c->busy += (u64)r->busy_ms * SUBTCP_WHOLE;
	c->spread_us += (abs(error_us) - (s32)c->spread_us) / SUBTCP_RTT_REPORTS;
	c->rtt_us += error_us / clamp_t(s32, c->size, 8, SUBTCP_RTT_REPORTS);

	if (subtcp_crowd_covers(c, 1)) {
		u64 gap_us = div64_u64(c->busy * USEC_PER_MSEC, c->packets);
		u64 size = div_u64(c->busy / SUBTCP_WHOLE + c->span_ms / 2, c->span_ms);

		WRITE_ONCE(c->gap_us, clamp_t(u64, gap_us, 1, SUBTCP_GAP_MAX_US));
		WRITE_ONCE(c->size, clamp_t(u64, size, 1, U8_MAX * SUBTCP_REPORTS));
	}
	return span_ms;
}

/* Returns whether there is evidence enough. A small group has little to gain, and the @host's
 * connections may each have a path of their own, so they take far more. The host's must also
 * come from several clients.
 */
static inline bool subtcp_crowd_weigh(struct subtcp_crowd *c, const struct subtcp_report *r,
				      bool host)
{
	bool doubted = !c->yielding && (host || c->size < SUBTCP_CROWDED);
	u32 usual = SUBTCP_SIGNAL_PACKETS * min_t(u32, c->size, doubted ? 2 : SUBTCP_CROWDED);
	s64 more = r->signals * SUBTCP_WHOLE - (s64)div_u64((u64)r->packets * SUBTCP_WHOLE, usual);
	s32 enough = (SUBTCP_EVIDENCE + c->size / SUBTCP_CROWDED) * SUBTCP_WHOLE;

	if (!c->evidence)
		c->witness = r->client;
	c->evidence = clamp_t(s64, c->evidence + more, 0, 2 * enough);
	WRITE_ONCE(c->seconded,
		   c->evidence && (c->seconded || (r->signals > 0 && r->client != c->witness)));
	return c->evidence >= enough && (c->seconded || !host);
}

static inline bool subtcp_crowd_has_room(const struct subtcp_crowd *c)
{
	return (u64)c->gap_us * SUBTCP_CROWDED < c->rtt_us;
}

/* Has every member hold back until the queue is empty, and start again at the mean. That
 * costs a round trip and a gap, so each time the next must wait twice as long.
 */
static inline void subtcp_crowd_drain(struct subtcp_crowd *c, u32 now_ms)
{
	c->evidence = 0;
	c->tries += c->tries < 5;
	c->retry_ms = now_ms + ((c->rtt_us + c->gap_us) / USEC_PER_MSEC << c->tries);
	WRITE_ONCE(c->drains, c->drains + 1);
}

/* Members hear of a drain one by one, so evidence goes on coming in from before it. To drain an
 * empty queue for that could cost the trial.
 */
static inline bool subtcp_crowd_has_drained(const struct subtcp_crowd *c,
					    const struct subtcp_report *r)
{
	return r->signals <= 0 && c->rtt_us <= c->cubic_rtt_us / 2;
}

static inline bool subtcp_crowd_may_begin(const struct subtcp_crowd *c,
					  const struct subtcp_report *r, bool host)
{
	if (r->excused && !host)
		return subtcp_crowd_covers(c, 2) && !subtcp_crowd_has_room(c);
	/* A few connections' start says little of the rate that they can have. */
	if (c->size < SUBTCP_CROWDED &&
	    (r->now_ms - c->began_ms < SUBTCP_WATCH_MS || !subtcp_crowd_covers(c, 6)))
		return false;
	/* One full queue makes the round trips of all who share it much alike. */
	if (host && c->spread_us > c->rtt_us / 3)
		return false;
	/* Loss with none of the group's packets in a queue is no crowd's doing. */
	if (!r->marked && (u64)r->queue_us * c->size < c->gap_us / 2)
		return false;
	return subtcp_crowd_covers(c, 2) && !subtcp_crowd_has_room(c);
}

static inline void subtcp_crowd_begin(struct subtcp_crowd *c, u32 now_ms)
{
	c->reference = subtcp_crowd_rate(c, c->packets);
	c->cubic_rtt_us = c->rtt_us;
	c->deficit = 0;
	c->began_ms = now_ms;
	c->tries = 0;
	subtcp_crowd_drain(c, now_ms);
	WRITE_ONCE(c->yielding, true);
}

/* Backoffs end on round times, so that groups behind one link try together. */
static inline void subtcp_crowd_back_off(struct subtcp_crowd *c, u32 now_ms)
{
	u32 ms;

	/* A crowd that has lasted is likely to be one again. */
	if (now_ms - c->began_ms > 1 << (SUBTCP_BACKOFF_MOST - 1))
		c->backoff = SUBTCP_BACKOFF_LEAST;
	ms = 1 << c->backoff;
	subtcp_crowd_restart(c, (now_ms + ms + ms / 2) & -ms);
	c->backoff = min(c->backoff + 2, SUBTCP_BACKOFF_MOST);
}

/* Returns whether yielding has cost more than twice what was in flight, or unreported, as
 * CUBIC. The first drain took a round trip of the full queue, however short they are now.
 */
static inline bool subtcp_crowd_charge(struct subtcp_crowd *c, const struct subtcp_report *r,
				       u32 span_ms)
{
	u32 ms = c->cubic_rtt_us / USEC_PER_MSEC + 2 * subtcp_crowd_wait(c) * SUBTCP_REVIEW_MS;
	u64 flight = div_u64((u64)c->reference * ms, MSEC_PER_SEC) + c->size * SUBTCP_WHOLE;

	if (r->excused)
		return false;
	c->deficit += div_u64((u64)c->reference * span_ms, MSEC_PER_SEC) * SUBTCP_KEEPS / 256;
	c->deficit -= min(c->deficit, (u64)r->packets * SUBTCP_WHOLE);
	return c->deficit > 2 * flight;
}

/* The reference was taken in a hurry, so it rises towards any rate that is surely higher. */
static inline void subtcp_crowd_refine(struct subtcp_crowd *c, u32 span_ms)
{
	u64 doubt = min(c->packets / 32 + 4 * SUBTCP_WHOLE, c->packets);
	u32 rate = subtcp_crowd_rate(c, c->packets - doubt);
	u64 floor;

	if (rate > c->reference && subtcp_crowd_covers(c, 4))
		c->reference += div_u64((u64)(rate - c->reference) * span_ms, 2 * c->span_ms);
	floor = div64_u64(64ULL * 256 / SUBTCP_FLOOR * subtcp_crowd_rate(c, c->packets),
			  c->reference + 1ULL);
	WRITE_ONCE(c->floor, clamp_t(u64, floor, 1, U8_MAX));
}

static inline void subtcp_crowd_hear(struct subtcp_crowd *c, const struct subtcp_report *r,
				     bool host)
{
	u32 span_ms = subtcp_crowd_add(c, r), now_ms = r->now_ms, rest_ms;
	bool crowded = subtcp_crowd_weigh(c, r, host);

	/* Kept near the present, lest the clock wrap. */
	if (subtcp_reached(now_ms, c->retry_ms))
		c->retry_ms = now_ms;
	else
		crowded = false;

	if (!c->yielding) {
		if (crowded && subtcp_crowd_may_begin(c, r, host))
			subtcp_crowd_begin(c, now_ms);
	} else if (subtcp_crowd_charge(c, r, span_ms)) {
		subtcp_crowd_back_off(c, now_ms);
	} else if (subtcp_crowd_has_room(c)) {
		subtcp_crowd_restart(c, now_ms);
	} else if (crowded && !subtcp_crowd_has_drained(c, r)) {
		subtcp_crowd_drain(c, now_ms);
	}
	if (c->yielding)
		subtcp_crowd_refine(c, span_ms);

	rest_ms = c->yielding ? 2 * c->gap_us / USEC_PER_MSEC : c->retry_ms - now_ms;
	if (r->congested)
		WRITE_ONCE(c->expires_ms, now_ms + rest_ms + SUBTCP_MEMORY_MS);
}

#endif /* _ARED_SUBTCP_CROWD_H */
