/* SPDX-License-Identifier: GPL-2.0 */
/* A ceiling for a line that drops what is beyond its rate, and has no queue to show it.
 *
 * When packets keep being lost outside the shaper, the ceiling goes just below the rate that got
 * through. After a while it rises, until the loss comes back. Each time that it does, the
 * while is longer. Loss that goes on under the ceiling is not a policer's, and is put up with.
 *
 * Times are in seconds, and rates in packets a second.
 */
#ifndef SERVICE_POLICER_LAW_H
#define SERVICE_POLICER_LAW_H

#include <ared/fixed.h>

/* Loss is counted over this time, two round trips, and so many packets. */
#define POLICER_WINDOW		0.3
#define POLICER_PACKETS		30
/* Less than this is no sign. */
#define POLICER_LOSS		0.005
#define POLICER_LOST		3
/* More than this is seldom chance. */
#define POLICER_HEAVY		0.02
/* The best rate fades over this time of use, and a ceiling is lifted after as much without. */
#define POLICER_RECALL		4.0
/* So many signs near that rate set a ceiling. They fade over this time. */
#define POLICER_NEAR		0.8
#define POLICER_SIGNS		2.2
#define POLICER_SIGN_TIME	10.0
/* The ceiling is this part of the rate. */
#define POLICER_BELOW		0.96
/* It is held for a time within these bounds. */
#define POLICER_HOLD_LEAST	2.0
#define POLICER_HOLD_MOST	32.0
/* Then it rises, ever faster, and is lifted at so many times the rate. */
#define POLICER_RISE		0.1
#define POLICER_BEYOND		3.0
/* After so many windows of loss under it, the ceiling has not helped. */
#define POLICER_STRIKES		3
/* The time in which such loss is forgotten. */
#define POLICER_MEMORY		60.0

struct policer_news {
	double step;
	double packets, resent, dropped;
	double rtt;
	bool before_loss;	/* the packets were counted before the line had lost any */
	bool loaded;		/* the shaper or the line is the limit */
	bool queued;		/* the line has shown a queue of late */
};

struct policer {
	double ceiling;		/* 0 for none */
	double level;		/* of the policer */
	double best;		/* that has passed of late */
	double hold, held;
	double time, packets, lost;	/* of this window */
	double owed;		/* resends to come, of the shaper's own drops */
	double usual_loss;
	double signs, unused;
	u32 strikes;
};

/* The loss has stopped under the ceiling, and has come back above it. */
static inline bool policer_is_sure(const struct policer *p)
{
	return p->ceiling && p->hold > POLICER_HOLD_LEAST;
}

static inline void policer_cut(struct policer *p, double level)
{
	p->best = level;
	p->level = level;
	p->ceiling = POLICER_BELOW * level;
	p->held = 0;
	p->signs = 0;
}

/* The loss goes on under the ceiling. */
static inline void policer_strike(struct policer *p, double passed, double loss, bool loaded)
{
	if (++p->strikes >= POLICER_STRIKES)
		*p = (struct policer){ .best = p->best, .usual_loss = 2 * loss };
	else if (loaded && loss > POLICER_HEAVY && passed > POLICER_NEAR * p->level)
		/* A full bucket had let more through than the line's rate. */
		policer_cut(p, min(passed, p->level));
}

static inline void policer_judge(struct policer *p, double passed, bool loaded)
{
	double loss = p->lost / p->packets;

	if (p->lost < POLICER_LOST + p->usual_loss * p->packets || loss < POLICER_LOSS)
		return;
	if (!p->ceiling) {
		/* A policer drops only at its rate, so loss in a lull is no sign of one. */
		p->signs += passed > POLICER_NEAR * p->best;
		if (p->signs < POLICER_SIGNS)
			return;
		p->hold = POLICER_HOLD_LEAST;
		p->strikes = 0;
		policer_cut(p, p->best);
	} else if (p->held > p->hold) {
		p->hold = min(4 * p->hold, POLICER_HOLD_MOST);
		p->strikes = 0;
		policer_cut(p, p->best);
	} else if (p->held >= 1.5 * p->time) {
		/* An earlier window holds resends from before the cut. */
		policer_strike(p, passed, loss, loaded);
	}
}

static inline void policer_end_window(struct policer *p, const struct policer_news *n)
{
	double passed = p->packets - (n->before_loss ? min(p->lost, p->packets / 2) : 0);

	p->best = max(passed / p->time, p->best / (1 + p->time / POLICER_RECALL));
	if (!n->queued)
		policer_judge(p, passed / p->time, n->loaded);
}

static inline void policer_step(struct policer *p, const struct policer_news *n)
{
	double ours;

	p->owed += n->dropped - p->owed * min(n->step / (1 + 4 * n->rtt), 1.0) / 2;
	ours = min(p->owed, n->resent);
	p->owed -= ours;
	p->lost += n->resent - ours;
	p->packets += n->packets;
	p->time += n->step;
	p->usual_loss -= p->usual_loss * min(n->step / POLICER_MEMORY, 1.0);
	p->signs -= p->signs * min(n->step / POLICER_SIGN_TIME, 1.0);

	p->held += n->step;
	p->unused = n->loaded || !p->ceiling ? 0 : p->unused + n->step;
	if (p->ceiling && p->held > p->hold && n->loaded)
		p->ceiling += (POLICER_RISE * p->level + max(p->ceiling - p->level, 0.0)) * n->step;
	if (n->queued || p->unused > POLICER_RECALL || p->ceiling > POLICER_BEYOND * p->level)
		p->ceiling = 0;

	if (p->time < POLICER_WINDOW + 2 * n->rtt ||
	    (p->packets < POLICER_PACKETS && p->time < 4 * POLICER_WINDOW + 2 * n->rtt))
		return;
	if (p->packets >= POLICER_PACKETS)
		policer_end_window(p, n);
	p->time = 0;
	p->packets = 0;
	p->lost = 0;
}

#endif
