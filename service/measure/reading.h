/* SPDX-License-Identifier: GPL-2.0 */
/* What is known of the queue in one direction, whoever has timed it. Times are in microseconds. */
#ifndef SERVICE_READING_H
#define SERVICE_READING_H

#include <ared/fixed.h>

#include "way.h"

struct delay_sample {
	bool timed;		/* if not, the rest is void */
	s64 queue;
	s64 rtt;
	s64 fall;		/* of the least delay, which so held a queue */
	s64 passed_at;		/* when the line had carried so many bytes */
	u64 passed;
};

struct reading {
	struct delay_sample sample;
	bool by_probe;
	bool vouched;		/* the queue is the line's, and not that of a far host or two */
	bool refuted;		/* the hops do not have the queue that TCP's peers have */
	bool guessed;		/* the queue may be the other direction's */
	bool strangers;		/* much of the traffic has had no say in that yet */
	double overflow;	/* the part of the probes lost only while there is a queue */
	double jitter;		/* of the hops' answers, in seconds; 0 if unknown */
	u32 resent;		/* samples of data that had been seen before */
	bool long_queue;	/* a far host has one, which may be what loses that */
};

/* What the laws tell the gauge in turn. */
struct gauge_load {
	bool suspect[WAYS];	/* its traffic could have built a queue */
	bool download_has_room;	/* its shaper is the limit, and leaves the line time to spare */
};

#endif
