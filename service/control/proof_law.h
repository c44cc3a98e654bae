/* SPDX-License-Identifier: GPL-2.0 */
/* A floor for the rate of a line whose queue may be only jitter.
 *
 * A short delay does not prove that a line is full; a plain queue does. Until there is one,
 * the rate keeps near the most that the line has carried. After a while it is pushed beyond
 * that, until there is. Each time that this finds the same capacity, the while is longer.
 *
 * Times are in seconds, and rates in bytes a second.
 */
#ifndef SERVICE_PROOF_LAW_H
#define SERVICE_PROOF_LAW_H

#include <ared/fixed.h>

/* What the line carries is a mean over this time, and this part of its most is kept. */
#define PROOF_WINDOW		0.3
#define PROOF_KEPT		0.95
/* The wait for a push lies within these bounds. */
#define PROOF_WAIT_LEAST	1.0
#define PROOF_WAIT_MOST		16.0
/* Capacities within this part are the same. */
#define PROOF_SAME		0.15
/* A push leads by this much for each second, up to a most. */
#define PROOF_PUSH		0.3
#define PROOF_PUSH_MOST		0.4

struct proof {
	double carried, best;	/* of late; and the most since the last plain queue */
	double capacity;	/* that the plain queues have agreed on */
	double wait, waited;	/* of time under load */
};

static inline void proof_see_queue(struct proof *p, double capacity)
{
	if (__builtin_fabs(capacity - p->capacity) > PROOF_SAME * capacity) {
		p->capacity = capacity;
		p->wait = PROOF_WAIT_LEAST;
	} else if (p->waited > p->wait) {
		p->wait = min(4 * p->wait, PROOF_WAIT_MOST);
	}
	p->waited = 0;
	p->best = capacity;
	p->carried = min(p->carried, capacity);
}

static inline void proof_see_none(struct proof *p, double delivered, double step, bool loaded)
{
	p->carried += (delivered - p->carried) * step / PROOF_WINDOW;
	p->best = max(p->best, p->carried);
	p->waited += loaded ? step : 0;
}

/* @level is the part of a line's capacity that holds its queue as it is. */
static inline double proof_floor(const struct proof *p, double level)
{
	if (p->waited <= p->wait)
		return PROOF_KEPT * level * p->best;
	return p->best * (1 + min(PROOF_PUSH * (p->waited - p->wait), PROOF_PUSH_MOST));
}

#endif
