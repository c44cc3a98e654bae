/* SPDX-License-Identifier: GPL-2.0 */
/* A ceiling for a line that drops what is beyond its rate, and has no queue to show it.
 *
 * When packets are lost outside the shaper, the ceiling goes just below the rate that got
 * through, and then rises. Each time that the loss comes back at the same level, it rises more
 * slowly. Loss that goes on under the ceiling is not a policer's, and is put up with.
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
/* The ceiling rises between these parts of the level, and is then lifted. */
#define POLICER_BELOW		0.96
#define POLICER_BEYOND		1.16
/* The time that this takes. */
#define POLICER_PATIENCE_LEAST	1.5
#define POLICER_PATIENCE_MOST	48.0
/* After so many windows of loss in a row, the ceiling has not helped. */
#define POLICER_STRIKES		4
/* The time in which such loss is forgotten. */
#define POLICER_MEMORY		20.0

struct policer_news {
	double step;
	double packets, resent, dropped;
	double rtt;
	bool before_loss;	/* the packets were counted before the line had lost any */
	bool loaded;		/* the shaper is the limit */
	bool queued;		/* the line has shown a queue of late */
};

struct policer {
	double ceiling;		/* 0 for none */
	double level, patience;
	double time, packets, lost;	/* of this window */
	double owed;		/* resends to come, of the shaper's own drops */
	double usual_loss;
	u32 strikes;
};

static inline void policer_judge(struct policer *p, bool before_loss)
{
	double loss = p->lost / p->packets;
	double level = (p->packets - (before_loss ? min(p->lost, p->packets / 2) : 0)) / p->time;

	if (p->lost < POLICER_LOST || loss < POLICER_LOSS + p->usual_loss) {
		p->strikes = 0;
		return;
	}
	if (++p->strikes >= POLICER_STRIKES) {
		*p = (struct policer){ .usual_loss = 2 * loss };
		return;
	}
	/* The window after a cut still holds resends from before it, by flows that have slowed. */
	if (p->strikes == 2)
		return;
	if (p->ceiling && level > POLICER_BELOW * p->level)
		p->patience = min(4 * p->patience, POLICER_PATIENCE_MOST);
	else
		p->patience = max(p->ceiling ? p->patience / 4 : 0, POLICER_PATIENCE_LEAST);
	p->level = level;
	p->ceiling = POLICER_BELOW * level;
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

	if (p->ceiling && n->loaded)
		p->ceiling += (POLICER_BEYOND - POLICER_BELOW) * p->level * n->step / p->patience;
	if (n->queued || p->ceiling > POLICER_BEYOND * p->level)
		p->ceiling = 0;

	if (p->time < POLICER_WINDOW + 2 * n->rtt ||
	    (p->packets < POLICER_PACKETS && p->time < 4 * POLICER_WINDOW + 2 * n->rtt))
		return;
	if (!n->queued && p->packets >= POLICER_PACKETS)
		policer_judge(p, n->before_loss);
	p->time = 0;
	p->packets = 0;
	p->lost = 0;
}

#endif
