/* SPDX-License-Identifier: GPL-2.0 */
/* The line's queue in each direction, from the delays of all flows. Times are in microseconds.
 *
 * A flow's delay above its least is the line's queue, and any other on its path. So the line's
 * is no longer than the least that any host shows, and one slow or lying host cannot raise it
 * while another is heard.
 */
#ifndef SERVICE_GAUGE_H
#define SERVICE_GAUGE_H

#include "reading.h"
#include "timing.h"

#define GAUGE_SETS	32
#define GAUGE_SET_SIZE	4
#define GAUGE_HOSTS	8

/* The least delay of a flow's packets of one size, in one direction. */
struct base {
	s64 delay;
	s64 doubt;		/* how much of that may be the line's queue */
	s64 time;		/* of the last sample; 0 before the first */
	u32 samples;
	bool exact;		/* it holds no delayed ACK */
};

struct flow {
	u64 key;
	u32 host;
	s64 seen;
	struct timing timing;
	struct base bases[WAYS][2];	/* small packets, and large */
	bool by_clock;			/* what those were measured by */
};

/* The longest that the queue can be, by the last word of one host. */
struct voice {
	u32 host;
	s64 most;
	s64 fall;		/* of its flows' bases, in all */
	u32 flows;
	s64 time, gap;
	bool fresh;		/* in this reading */
	bool probe;
};

struct gauge_way {
	struct voice voices[GAUGE_HOSTS];
	s64 queue, heard;	/* by the last reading that was timed, and when that was */
	s64 least, most;	/* the tightest bounds of this reading */
	struct reading next;
	u64 bytes, voiced;	/* sampled of late; and of those, the voices' */
	bool is_suspect;	/* a round trip's queue may be this direction's */
};

struct gauge {
	struct flow flows[GAUGE_SETS][GAUGE_SET_SIZE];
	struct gauge_way ways[WAYS];
};

/* @passed is the bytes of all flows that have gone that way, with @p. */
void gauge_see(struct gauge *g, const struct packet *p, enum dir way, s64 time, u64 passed);
/* One that cannot be timed. */
void gauge_see_other(struct gauge *g, enum dir way, u32 len);
/* What has been seen since the last. */
struct reading gauge_read(struct gauge *g, enum dir way, s64 now);
/* So much of the queue has proved to be the path's own delay. */
void gauge_rebase(struct gauge *g, enum dir way, s64 delay);
/* Those that have been timed of late. */
u32 gauge_flows(const struct gauge *g, enum dir way, s64 now);

#endif
