// SPDX-License-Identifier: GPL-2.0
#include <errno.h>

#include "log.h"
#include "probe_budget.h"
#include "prober.h"

bool prober_open(struct prober *p, int device, bool off, u32 cookie)
{
	*p = (struct prober){
		.state = off ? TC_ARED_PROBE_OFF : TC_ARED_PROBE_IDLE,
		.saved = PROBES_SAVED,
	};
	return off || probe_open(&p->probe, device, cookie);
}

void prober_close(struct prober *p)
{
	probe_close(&p->probe);
}

u32 prober_allows(struct prober *p, const struct line_law laws[WAYS], s64 us)
{
	if (p->state == TC_ARED_PROBE_OFF)
		return 0;
	return probe_budget(&p->saved, laws, (double)us / USEC_PER_SEC);
}

void prober_send(struct prober *p, const struct probe_order *orders, u32 count, bool answered)
{
	for (const struct probe_order *o = orders; o < orders + count && o->ttl; o++) {
		p->saved--;
		if (probe_send(&p->probe, &o->to, o->ttl)) {
			p->state = answered ? TC_ARED_PROBE_ANSWERED : TC_ARED_PROBE_UNANSWERED;
		} else if (errno != EAGAIN && errno != ENOBUFS) {
			p->state = TC_ARED_PROBE_UNSENT;
			if (errno != p->told)
				say("cannot send probes: %s", strerror(p->told = errno));
		}
	}
}
