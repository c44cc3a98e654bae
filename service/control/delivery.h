/* SPDX-License-Identifier: GPL-2.0 */
/* What a line has delivered of late, and with what queue. While it has a queue it sends all that
 * it can, so the rate between two samples is then its capacity.
 *
 * Times are in seconds, and rates in bytes a second.
 */
#ifndef SERVICE_DELIVERY_H
#define SERVICE_DELIVERY_H

#include "measure/jitter.h"

#define LINE_PACKET	1500.0
#define DELIVERY_POINTS	128

struct delivery_point {
	double time;		/* when the line had carried so many bytes */
	u64 passed;
	double queue;
};

struct delivery {
	struct delivery_point points[DELIVERY_POINTS];
	u32 newest, count;
	struct jitter jitter;
};

/* A stretch of time between two points. */
struct stretch {
	double rate;		/* 0 if the points do not reach back so far */
	double time;
	double rise;		/* of the queue */
	double least;		/* of the queue */
	u32 since;		/* the age of its first point */
};

/* The point of that @age; the newest is 0. */
const struct delivery_point *delivery_at(const struct delivery *d, u32 age);
/* False for one that is no later than the newest, as a far host's may be. */
bool delivery_add(struct delivery *d, const struct delivery_point *p);
/* Between the last two points: for how long a line of that @capacity has had nothing to send,
 * though its queue stood above @calm.
 */
double delivery_idled(const struct delivery *d, double capacity, double calm);
/* The shortest that ends at @age, lasts @time, and is long enough to give a rate. */
struct stretch delivery_stretch(const struct delivery *d, u32 age, double time);
/* What the queue has risen by in a second, over the last two stretches. */
double delivery_slope(const struct delivery *d);
/* The rate of an upload's last stretch, less what may be an error in its queues. */
double delivery_sure_upload(const struct delivery *d);

#endif
