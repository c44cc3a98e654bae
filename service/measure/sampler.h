/* SPDX-License-Identifier: GPL-2.0 */
/* The headers of a bounded number of a device's packets: after its qdisc on the way out, and
 * before any filter on the way in. So they show the line, and nothing of our own queues. This is
 * the socket's side; reader.h has the ring's.
 */
#ifndef SERVICE_SAMPLER_H
#define SERVICE_SAMPLER_H

#include "ring.h"

#define GLANCE_MS	2

struct sampler {
	int fd;
	u32 cookie;		/* of the probes */
	/* By way and size, so that a fast download does not crowd out a slow upload's ACKs. */
	struct {
		u32 one_in, taken;
	} kinds[WAYS][2];
	s64 counted_since;

	/* The kernel clones each packet that leaves before it asks the filter. So while many
	 * leave, they are watched only for a glance after each fit.
	 */
	bool glances;
	s64 shut_at, shut_for;	/* 0 while open; and in all, in this count */
	double open;		/* the part of the last count's time */
};

/* False, with errno set, if it cannot. */
bool sampler_open(struct sampler *s, int device, u32 cookie);
void sampler_close(struct sampler *s);

/* Fits the share that is sampled to the traffic, by what the reader has just @taken. */
void sampler_fit(struct sampler *s, const struct sample_counts *taken, s64 now);
u64 sampler_total(const struct sample_counts *taken);
bool sampler_takes_all(const struct sampler *s);
/* A device that goes down leaves an error on the socket, which would end every wait. */
void sampler_forget_error(const struct sampler *s);
void sampler_end_glance(struct sampler *s, s64 now);
/* How many packets a sample stands for. */
double sampler_weight(const struct sampler *s, enum dir way, bool large);

#endif
