// SPDX-License-Identifier: GPL-2.0
#include "policer.h"

/* Loss is counted over this time and two round trips, and so many packets. */
#define POLICER_WINDOW		0.3
#define POLICER_PACKETS		30
/* So many lossy windows make a verdict. A policer's are above this part of the best rate. */
#define POLICER_SIGNS		2.2
#define POLICER_NEAR		0.8
/* Signs and the best rate fade over this time, and the usual loss over that. */
#define POLICER_MEMORY		6.0
#define POLICER_LOSS_MEMORY	60.0

static enum policer_verdict judge(struct policer *p, const struct policer_news *n)
{
	double fade = 1 / (1 + p->time / POLICER_MEMORY);
	double lost_later = n->before_loss ? min(p->lost, p->packets / 2) : 0;
	double passed = (p->packets - lost_later) / p->time;
	bool lossy = p->lost > 1 + p->usual_loss * p->packets, settled = p->settled;

	p->loss = lossy ? min(p->lost / p->packets - p->usual_loss, 0.5) : 0;
	p->best = max(passed, p->best * fade);
	p->signs *= fade;
	p->usual_loss /= 1 + p->time / POLICER_LOSS_MEMORY;
	p->settled = n->held;
	/* The first window under a new rate holds resends from before. */
	if (!lossy || n->explained || (n->held ? !settled : passed < POLICER_NEAR * p->best))
		return POLICER_SILENT;
	if (++p->signs < POLICER_SIGNS)
		return POLICER_SILENT;
	p->signs = 0;
	if (!n->held)
		return POLICER_FOUND;
	p->usual_loss = 2 * p->lost / p->packets;
	return POLICER_REFUTED;
}

enum policer_verdict policer_step(struct policer *p, const struct policer_news *n)
{
	enum policer_verdict verdict = POLICER_SILENT;
	double ours;

	p->owed += n->dropped - p->owed * min(n->step / (1 + 4 * n->rtt), 1.0) / 2;
	ours = min(p->owed, n->resent);
	p->owed -= ours;
	p->lost += n->resent - ours;
	p->packets += n->packets;
	p->time += n->step;
	if (p->time < POLICER_WINDOW + 2 * n->rtt ||
	    (p->packets < POLICER_PACKETS && p->time < 4 * POLICER_WINDOW + 2 * n->rtt))
		return verdict;
	p->loss = 0;
	if (p->packets >= POLICER_PACKETS)
		verdict = judge(p, n);
	p->time = 0;
	p->packets = 0;
	p->lost = 0;
	return verdict;
}
