/* SPDX-License-Identifier: GPL-2.0 */
/* The process that reads what strangers have sent. It has the ring and one socket, and can do
 * nothing but answer on that: a fault in it could at worst give a wrong rate.
 */
#ifndef SERVICE_READER_H
#define SERVICE_READER_H

#include <sys/types.h>

#include "reading.h"
#include "ring.h"

struct reader_setup {
	u64 key;		/* of the hashes */
	int ping_id;		/* of the probe, or -1 */
	u16 vlans[PACKET_VLANS];	/* of the line; 0 for none */
};

/* It has no clock, so it is told the time, in microseconds. */
struct reader_task {
	s64 since, now;		/* on CLOCK_MONOTONIC */
	s64 realtime;		/* now, on the samples' clock */
	struct {
		u64 bytes, added;	/* counted until @since, and from then on */
		s64 rebase;		/* for gauge_rebase() */
		bool is_suspect;
	} ways[WAYS];
};

struct reader_result {
	struct reading readings[WAYS];
	u32 flows[WAYS];
	struct sample_counts taken;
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
