/* SPDX-License-Identifier: GPL-2.0 */
/* The line's first hops: finds them, says whom to probe next, and times the answers.
 *
 * A probe with a short TTL, towards a host that the traffic goes to, names the router where that
 * ran out. The first two beyond the line are then pinged by turns, or probed as before if they
 * ignore pings. Routers answer from a slow processor, so the queue is the lesser of the last two
 * delays. It is that of both directions together. Times are in microseconds.
 */
#ifndef SERVICE_HOPS_H
#define SERVICE_HOPS_H

#include "jitter.h"
#include "packet.h"
#include "way.h"

#define HOPS		5
#define HOPS_PENDING	32
/* A round trip across an access line takes longer than this, and one on a LAN does not. */
#define HOP_FAR_US	(2 * USEC_PER_MSEC)

enum hop_method { HOP_BY_PING, HOP_BY_TTL, HOP_METHODS };

struct hop {
	struct in6_addr address;
	s64 least, base;	/* of its round trips: as seen, and without the line's queue */
	s64 heard;		/* 0 until it has answered */
	bool is_peer;		/* it is the traffic's host, so its queue need not be the line's */
	bool is_near;		/* an admin may name the modem, which sees no queue */
	bool echoes;		/* it has answered a ping */
	u8 unanswered[HOP_METHODS];
};

struct hop_probe {
	u32 number;
	s64 time;		/* 0 once it is answered */
	u64 passed;
	struct in6_addr to;
	u8 ttl;
};

struct hop_sample {
	s64 queue, rtt, fall;
	s64 sent, heard;
	u64 passed[WAYS];	/* when it left, and when the answer came */
	bool is_first;		/* of the first hop, which may lie before the line's queue */
};

struct hop_samples {
	struct hop_sample last[2];	/* the newest first */
	struct jitter jitter;
};

struct hops {
	u32 named;		/* if not 0, so many hosts take the hops' place */
	struct hop hops[HOPS];
	struct hop_probe pending[HOPS_PENDING];
	u32 sent, last_asked;
	s64 forgiven_at;
	s64 far_rtt, far_at;	/* the least of late to any host beyond them */

	struct in6_addr peer;	/* the host that has most of the traffic */
	s64 votes;

	/* A host that may be near, and has no TCP to show it by, gets a ping now and then. */
	struct in6_addr stranger;
	bool greets, just_greeted;
	u64 greeted;		/* a bit for each such host's hash */

	struct hop_samples of_line, of_peer;
	double loss, usual_loss;	/* of pings: of late, and while there is no queue */
};

struct probe_order {
	struct in6_addr to;
	u8 ttl;			/* 0: none is needed */
};

void hops_init(struct hops *h, const struct probe_setting *setting);
/* Any packet that crosses the line. Its host is @close if at most one router lies between. */
void hops_see_traffic(struct hops *h, const struct packet *p, bool close);
/* Of a host beyond the line. */
void hops_see_rtt(struct hops *h, s64 rtt, s64 time);
/* @passed is the bytes that have gone that way, with @p. */
void hops_see_probe(struct hops *h, const struct packet *p, s64 time, u64 passed);
/* Returns its round trip, or 0 if it answers no probe. Its host is @near if on this side. */
s64 hops_see_answer(struct hops *h, const struct packet *p, bool near, s64 time, u64 passed);
struct probe_order hops_next(struct hops *h, s64 now);

/* The one of the last two that counts. */
const struct hop_sample *hops_sample(const struct hop_samples *s);
/* The part of the pings that is lost beyond the usual; 0 if that may be chance. */
double hops_overflow(const struct hops *h);
/* Whether one beyond the line answers most of its probes. */
bool hops_answer(const struct hops *h);
/* The least round trip to a router beyond the line; 0 if none is known. */
s64 hops_line_rtt(const struct hops *h);
/* So much of the queue has proved to be the path's own delay, and @other is real. */
void hops_rebase(struct hops *h, s64 delay, s64 other);

#endif
