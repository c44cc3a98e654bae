/* SPDX-License-Identifier: GPL-2.0 */
/* Sends the probes that the reader asks for, within their budget, and knows how they fare. */
#ifndef SERVICE_PROBER_H
#define SERVICE_PROBER_H

#include "line_law.h"
#include "measure/hops.h"
#include "measure/probe.h"

struct prober {
	struct probe probe;
	enum tc_ared_probe state;
	double saved;		/* see probe_budget() */
	int told;		/* the last errno that was logged */
};

/* False, with errno set, if it cannot. */
bool prober_open(struct prober *p, int device, bool off, u32 cookie);
void prober_close(struct prober *p);

/* How many may be sent, @us after the last call. */
u32 prober_allows(struct prober *p, const struct line_law laws[WAYS], s64 us);
void prober_send(struct prober *p, const struct probe_order *orders, u32 count, bool answered);

#endif
