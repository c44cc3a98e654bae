/* SPDX-License-Identifier: GPL-2.0 */
/* Notices a line that drops what is beyond its rate, and has no queue to show it: a policer, or an
 * AQM that lets the probes pass. Packets then keep being lost outside the shaper, near the most
 * that passes. Loss that goes on below that rate is chance, and is put up with.
 *
 * Times are in seconds, and rates in packets a second.
 */
#ifndef SERVICE_POLICER_H
#define SERVICE_POLICER_H

#include <ared/fixed.h>

struct policer_news {
	double step, rtt;
	double packets, resent, dropped;
	bool before_loss;	/* the packets were counted before the line had lost any */
	bool explained;		/* the loss is no sign of a policer */
	bool held;		/* the rate is below the one that was last found */
};

struct policer {
	double time, packets, lost;	/* of this window */
	double owed;		/* resends to come, of the shaper's own drops */
	double best;		/* that has passed of late */
	double loss;		/* the part that was lost in the last window, beyond the usual */
	double usual_loss;	/* the part that is lost at any rate */
	double signs;		/* lossy windows of late, at the rate as it is */
	bool settled;		/* a window has ended since the rate was held */
};

enum policer_verdict { POLICER_SILENT, POLICER_FOUND, POLICER_REFUTED };

/* If it is found, its rate is p->best. */
enum policer_verdict policer_step(struct policer *p, const struct policer_news *n);

#endif
