/* SPDX-License-Identifier: GPL-2.0 */
/* A spell of delay, from when the line last had none: whether it behaves as a queue of ours would.
 *
 * Times are in seconds, and rates in bytes a second.
 */
#ifndef SERVICE_SPELL_H
#define SERVICE_SPELL_H

#include "delivery.h"

struct spell {
	double before;		/* the capacity before it; 0 if none was known */
	double first, fitted;	/* and as it has shown first and last */
	double peak;		/* of the queue */
	double unused;		/* of the line's time, by what was sent */
	double idled;		/* and by what was delivered, since the queue was @idled_from */
	double idled_from;
	double moved;		/* the furthest that it has been from that */
};

void spell_begin(struct spell *s, const struct delivery *d, double before, double capacity);
/* @d has a new point. A queue of @calm or less is none. */
void spell_count_point(struct spell *s, const struct delivery *d, double calm);
/* So much @flow was sent for a @step, behind a queue. */
void spell_count_flow(struct spell *s, double flow, double step);
/* Whether the capacity has fallen to @rate. The line has @dropped that part of the traffic. */
bool spell_bears_out(const struct spell *s, const struct delivery *d, double rate, double dropped);
void spell_fit(struct spell *s, const struct delivery *d, double capacity);
/* @queue is the latest. A change of the rate shows in it after @lag. */
bool spell_is_false(struct spell *s, double queue, double lag);

#endif
