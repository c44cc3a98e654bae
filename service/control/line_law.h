/* SPDX-License-Identifier: GPL-2.0 */
/* The rate for one direction of a line. line_law.c has the method.
 *
 * Times are in seconds, and rates in bytes a second.
 */
#ifndef SERVICE_LINE_LAW_H
#define SERVICE_LINE_LAW_H

#include <linux/pkt_sched_ared.h>

#include "delivery.h"
#include "measure/reading.h"
#include "policer.h"
#include "spell.h"
#include "way.h"

enum line_state {
	LINE_OPEN,		/* no rate is known, and nothing is held back */
	LINE_IDLE,		/* the traffic leaves room */
	LINE_STARTUP,		/* it no longer does, and has met no queue yet */
	LINE_PROBE_BW,		/* the line has no queue */
	LINE_DRAIN,		/* the line has a queue */
	LINE_CRUISE,		/* it has had one, at the same rate as before */
	LINE_PROBE_RTT,		/* it is emptied, so that its least delay shows */
	LINE_POLICED,		/* it drops in place of a queue */
};

/* What has happened since the last step. */
struct line_news {
	double now;
	u64 bytes;		/* that have entered the line, or come out of it, in all */
	double waiting;		/* packets, in the shaper */
	double dropped;		/* packets, by the shaper */
	double weight;		/* the packets that a sample stands for */
	struct reading reading;
};

struct line_law {
	bool sends;		/* it shapes packets before they cross the line */
	double least, most;	/* the bounds */

	enum line_state state;
	double rate;
	double capacity;	/* as last seen; 0 in LINE_OPEN */
	bool vouched;		/* else that may be a far host's */
	double proven;		/* what a full line has been seen to carry; 0 if unknown */

	/* The load. */
	double now, waiting_at, loaded_at;
	u64 bytes;
	double flow, usual_flow;	/* of late; and as long as that built no queue */
	double waiting;			/* packets */
	double held;			/* the time for which some have waited, in this load */
	double credit;			/* the line's time that a download may yet waste */

	/* The samples. */
	struct delivery delivery;
	double timed_at, queued_at;
	bool by_probe, guessed;
	double queue, rtt;
	double unseen;			/* what the rate has added to the queue since */
	double delivered, carried;	/* by the last stretch, and as a mean */

	/* The states' own. */
	double reference;	/* the capacity of a moment ago */
	double steady;		/* for how long that has been as it is */
	double push;		/* time under load with no queue; below 0, the cruise left */
	struct spell spell;
	double doubted, doubted_at;	/* the rate under which a queue was last written off */
	bool retries;		/* a first guess has failed once */
	double emptied_at, empty_until;
	struct policer policer;
	double policed_at, policed_for;
	double policed_until;	/* 0 once the capacity rests on something else */
};

/* @usual is what line_law_usual() has left, or 0. */
void line_law_init(struct line_law *l, enum dir way, double least, double most, double usual);
/* Sets the rate. Returns how much of the queue has proved to be the path's own delay. */
double line_law_step(struct line_law *l, const struct line_news *n);

/* The rate to leave behind: a little below the line's. */
double line_law_usual(const struct line_law *l);
enum tc_ared_basis line_basis(const struct line_law *l);
/* For the gauge, which has to put a round trip's queue down to a direction. */
struct gauge_load line_load(const struct line_law laws[WAYS]);
/* Whether the rate and its basis stay as they are for as long as no packet passes. */
bool line_is_at_rest(const struct line_law *l);

#endif
