/* SPDX-License-Identifier: GPL-2.0 */
/* The memory in which the kernel leaves the sampled headers. Only the reader maps it. */
#ifndef SERVICE_RING_H
#define SERVICE_RING_H

#include "packet.h"
#include "way.h"

#define RING_FRAME_SIZE	256
#define RING_FRAMES	1024
#define RING_SIZE	(RING_FRAMES * RING_FRAME_SIZE)

/* Samples, by way, and by whether they are longer than SMALL_PACKET. */
struct sample_counts {
	u32 of[WAYS][2];
};

struct sample {
	struct capture capture;
	s64 time;		/* microseconds, on CLOCK_REALTIME */
};

struct ring {
	u8 *memory;
	u32 head;
};

/* The @index'th of those that wait, or false if there are no more. */
bool ring_peek(const struct ring *ring, u32 index, struct sample *sample);
/* Wipes the first @count, and hands their frames back. */
void ring_release(struct ring *ring, u32 count, struct sample_counts *taken);

#endif
