/* SPDX-License-Identifier: GPL-2.0 */
/* How many probes may be sent. They are earned by the traffic, so an idle line has none. */
#ifndef SERVICE_PROBE_BUDGET_H
#define SERVICE_PROBE_BUDGET_H

#include "line_law.h"
#include "measure/probe_format.h"

/* At most so many a second, and this part of the traffic and of each direction's capacity. */
#define PROBES_PER_SEC	20.0
#define PROBES_PART	0.02
/* So many may be saved up, to find the hops before a queue has formed. */
#define PROBES_SAVED	4.0
/* With Ethernet's header. */
#define PROBE_FRAME	(PROBE_BYTES + 14)

/* Adds @step seconds to the probes that are @saved. Returns how many may be sent now. */
static inline int probe_budget(double *saved, const struct line_law laws[WAYS], double step)
{
	double traffic = max(laws[UPLOAD].flow, laws[DOWNLOAD].flow), rate = traffic;

	for (enum dir way = UPLOAD; way < WAYS; way++)
		rate = min(rate, laws[way].capacity ?: rate);
	*saved += step * min(PROBES_PART * rate / PROBE_FRAME, PROBES_PER_SEC);
	if (traffic > AUTO_RATE_MIN) {
		*saved = min(*saved, PROBES_SAVED);
		return *saved;
	}
	*saved = min(*saved + step, PROBES_SAVED);
	return 0;
}

#endif
