/* SPDX-License-Identifier: GPL-2.0 */
/* The queue in each direction, from the delays of all TCP flows. Times are in microseconds.
 *
 * A flow's delay above its least is the line's queue, and any other on its path. So the line's
 * is no longer than the least that any host shows, and one slow or lying host cannot raise it
 * while another is heard.
 */
#ifndef SERVICE_TCP_DELAY_H
#define SERVICE_TCP_DELAY_H

#include "reading.h"
#include "timing.h"

#define TCP_SETS	32
#define TCP_SET_SIZE	4
#define TCP_VOICES	8

/* After this silence a flow gives up its place, and a delay is forgotten. */
#define STALE_US	USEC_PER_SEC

/* The least delay of a flow's packets of one size, in one direction. */
struct base {
	s64 delay;
	s64 error;		/* how much of that may be the line's queue */
	s64 time;		/* of the last sample; 0 before the first */
	u32 samples;
	bool exact;		/* it holds no delayed ACK */
};

struct flow {
	u64 key;
	u32 host;
	s64 seen;
	s64 began;			/* or went on, after a rest */
	struct timing timing;
	struct base bases[WAYS][2];	/* small packets, and large */
	bool by_clock;			/* what those were measured by */
};

/* The longest that the queue can be, by the last sample of one host. */
struct voice {
	u32 host;
	s64 most, last;		/* the least of a reading's samples, and the latest */
	s64 fall;		/* of its flows' bases, in all */
	u32 flows;
	s64 time, gap;
	bool fresh;		/* in this reading */
};

struct tcp_way {
	/* The caller keeps these up to date. */
	s64 known;		/* the queue, by any means */
	bool bulk;		/* most bytes are in large packets, so small ones say nothing */

	struct voice voices[TCP_VOICES];
	s64 queue, heard;	/* by the last reading that was timed, and when that was */
	bool by_clock;		/* that was the delay of this direction alone */
	s64 least, most;	/* the tightest bounds of this reading */
	struct delay_sample next;
	u32 resent;		/* the caller clears it */
};

struct tcp_delay {
	struct flow flows[TCP_SETS][TCP_SET_SIZE];
	struct tcp_way ways[WAYS];
	s64 round_trip;		/* the queue of both ways by the probes; from the caller too */
};

/* What a packet has shown of its flow. */
struct tcp_sight {
	s64 age;		/* a flow that has no place counts as old */
	s64 rtt;		/* at most; 0 if it answers nothing */
};

/* @passed is the bytes of all flows that have gone that way, with @p. A flow that does not
 * @cross the line is only timed.
 */
struct tcp_sight tcp_see(struct tcp_delay *t, const struct packet *p, enum dir way, s64 time,
			 u64 passed, bool crosses);
/* What has been seen since the last. */
struct delay_sample tcp_read(struct tcp_delay *t, enum dir way, s64 now);
/* So much of the queue has proved to be the path's own delay. */
void tcp_rebase(struct tcp_delay *t, enum dir way, s64 delay);

/* These count what has been timed of late. */
bool tcp_has_host(const struct tcp_delay *t, enum dir way, u32 host, s64 now);
u32 tcp_hosts(const struct tcp_delay *t, enum dir way, s64 now);
u32 tcp_flows(const struct tcp_delay *t, enum dir way, s64 now);

#endif
