/* SPDX-License-Identifier: GPL-2.0 */
/* Puts the samples and the counters of a device together into news of its line. */
#ifndef SERVICE_METER_H
#define SERVICE_METER_H

#include "clock.h"
#include "lease.h"
#include "line_law.h"
#include "measure/reader.h"
#include "measure/sampler.h"
#include "prober.h"

/* It is read this often while packets pass. */
#define METER_STEP_MS	20

struct meter_way {
	bool shaped;		/* else the bytes are reckoned from the samples */
	struct counters counters;
	u64 bytes;		/* in all, whichever counted them */
	u64 added, drops;	/* in the last step */
	u32 flows;		/* that have been timed of late */
};

struct meter {
	struct site site;
	s64 now;		/* by monotonic_us() */
	bool silent;		/* the last step has seen no packet */
	struct module module;
	struct sampler sampler;
	struct reader reader;
	struct reader_task task;	/* the next */
	struct prober prober;
	struct near_list near;
	struct meter_way ways[WAYS];
};

/* These return false, with errno set, if they cannot. */
bool meter_open(struct meter *m, const struct site *site, const struct probe_setting *probe,
		const struct prefixes *exempt);
/* Reads what has happened since the last time, and steps both laws with it. */
bool meter_step(struct meter *m, struct line_law laws[WAYS]);
void meter_close(struct meter *m);

#endif
