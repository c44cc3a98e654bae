/* SPDX-License-Identifier: GPL-2.0 */
/* The line's queue in each direction, from all packets that are sampled.
 *
 * TCP's timing tells the direction of a queue, and tells it soon. The hops tell whether it is the
 * line's, for any traffic. So TCP's sample is used where it has most of the bytes and the hops do
 * not refute it. Else the hops' is, for the direction that is to blame. Times are in microseconds.
 */
#ifndef SERVICE_GAUGE_H
#define SERVICE_GAUGE_H

#include "hops.h"
#include "near.h"
#include "tcp_delay.h"

/* Of the last few samples. */
struct traffic_mix {
	u64 bytes;
	u64 large;		/* in packets above SMALL_PACKET */
	u64 timed;		/* of hosts whose TCP is timed */
	u64 peers;		/* of the host that the probes go towards */
	u64 strangers;		/* of new or untimed flows, but for the busiest host's once timed */
};

struct gauge_way {
	struct traffic_mix mix;
	s64 claim, claimed_at;	/* the queue, by the far hosts alone */
	s64 confirmed_at;	/* when a hop last had that too */
	s64 refuted_at;		/* or plainly did not */
	s64 known_at;
};

struct gauge {
	struct tcp_delay tcp;
	struct hops hops;
	struct near near;
	struct gauge_way ways[WAYS];
	s64 read_at;
	s64 long_at;		/* when a claim was last long enough to explain a loss */
};

void gauge_init(struct gauge *g, const struct probe_setting *probe);
/* @passed is the bytes that have crossed the line that way, with @p. */
void gauge_see(struct gauge *g, const struct packet *p, enum dir way, s64 time, u64 passed);
/* What has been seen since the last. */
void gauge_read(struct gauge *g, const struct gauge_load *load, s64 now,
		struct reading readings[WAYS]);
/* So much of the queue has proved to be the path's own delay. */
void gauge_rebase(struct gauge *g, enum dir way, s64 delay);

#endif
