/* SPDX-License-Identifier: GPL-2.0 */
/* The process that reads what strangers have sent. It has the ring and one socket, and can do
 * nothing but answer on that: a fault in it could at worst give a wrong rate, wrong hosts to
 * exempt, or a wrong address for the probes.
 */
#ifndef SERVICE_READER_H
#define SERVICE_READER_H

#include <sys/types.h>

#include "gauge.h"
#include "prefixes.h"
#include "ring.h"

#define READER_PROBES	4

struct reader_setup {
	struct packet_keys keys;
	u16 vlans[PACKET_VLANS];	/* of the line; 0 for none */
	struct probe_setting probe;
	const struct prefixes *exempt;
};

/* It has no clock, so it is told the time, in microseconds. */
struct reader_task {
	s64 since, now;		/* by monotonic_us() */
	s64 realtime;		/* now, on the samples' clock */
	struct reader_way {
		u64 bytes;		/* that have crossed the line until @since */
		bool counted;		/* a shaper has counted those @added from then on */
		u64 added;
		double weights[2];	/* the packets that a sample stands for: small, and large */
		s64 rebase;		/* for gauge_rebase() */
	} ways[WAYS];
	struct gauge_load load;
	u32 probes;		/* that may be sent */
};

struct reader_result {
	struct reading readings[WAYS];
	u64 added[WAYS];	/* by the samples, where no shaper has counted */
	u32 flows[WAYS];
	struct sample_counts taken;
	struct probe_order probes[READER_PROBES];
	bool answered;		/* a hop answers them often enough */
	struct near_list near;
};

struct reader {
	pid_t pid;		/* 0 if there is none */
	int socket;
};

static inline u64 rise(u64 from, u64 to)
{
	return to > from ? to - from : 0;
}

/* These return false, with errno set, if they cannot. @packets is the sampler's socket. */
bool reader_start(struct reader *r, int packets, const struct reader_setup *setup);
bool reader_ask(const struct reader *r, const struct reader_task *task,
		struct reader_result *result);
void reader_stop(struct reader *r);

#endif
