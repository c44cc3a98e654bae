/* SPDX-License-Identifier: GPL-2.0 */
/* Puts the samples and the counters of a device together into news of its line. */
#ifndef SERVICE_METER_H
#define SERVICE_METER_H

#include "measure/gauge.h"
#include "lease.h"
#include "line_law.h"
#include "measure/probe.h"
#include "measure/sampler.h"

/* It is read this often while packets pass. */
#define METER_STEP_MS	20

struct meter_way {
	int shaper;		/* the index of its device, or 0 */
	bool shaped;		/* the counters are that shaper's */
	struct counters counters;
	u64 bytes;		/* in all, whichever counted them */
	u64 added, drops;	/* in the last step */
	s64 tcp_at;		/* when TCP was last enough to go by */
};

struct meter {
	int device;
	u64 key;
	s64 now, probed_at;	/* microseconds, on CLOCK_MONOTONIC */
	struct mnl_socket *kernel;
	struct sampler sampler;
	struct probe probe;
	struct meter_way ways[WAYS];
	struct gauge gauge;
};

static inline u64 rise(u64 from, u64 to)
{
	return to > from ? to - from : 0;
}

s64 monotonic_us(void);

/* False, with errno set, if it cannot. @m must be zeroed. */
bool meter_open(struct meter *m, int device, const int shaper[WAYS],
		const struct sockaddr_storage *probe);
void meter_close(struct meter *m);
/* Reads what has happened since the last time, and steps both laws with it. */
void meter_step(struct meter *m, struct line_law laws[WAYS]);

#endif
