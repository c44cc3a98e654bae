/* SPDX-License-Identifier: GPL-2.0 */
/* The headers of a bounded number of a device's packets: after its qdisc on the way out, and
 * before any filter on the way in. So they show the line, and nothing of our own queues.
 */
#ifndef SERVICE_SAMPLER_H
#define SERVICE_SAMPLER_H

#include "packet.h"
#include "way.h"

/* Longer packets are data, and the rest mostly ACKs. */
#define SMALL_PACKET	600
#define GLANCE_MS	2

struct sample {
	struct capture capture;
	s64 time;		/* microseconds, on CLOCK_REALTIME */
};

struct sampler {
	int fd;
	int ping_id;		/* of the probe, or -1 */
	u8 *ring;
	u32 head;
	/* By way and size, so that a fast download does not crowd out a slow upload's ACKs. */
	struct {
		u32 one_in, taken;
	} kinds[WAYS][2];
	s64 counted_since;

	/* The kernel clones each packet that leaves before it asks the filter. So while many
	 * leave, they are watched only for a glance after each release.
	 */
	bool glances;
	s64 shut_at, shut_for;	/* 0 while open; and in all, in this count */
	double open;		/* the part of the last count's time */
};

/* False, with errno set, if it cannot. */
bool sampler_open(struct sampler *s, int device, int ping_id);
void sampler_close(struct sampler *s);

/* The @index'th of those that wait, or false if there are no more. */
bool sampler_peek(const struct sampler *s, u32 index, struct sample *sample);
/* Wipes the first @count, and fits the share that is sampled to the traffic. */
void sampler_release(struct sampler *s, u32 count, s64 now);
void sampler_end_glance(struct sampler *s, s64 now);
/* How many packets of data a sample stands for. */
double sampler_weight(const struct sampler *s, enum dir way);

#endif
