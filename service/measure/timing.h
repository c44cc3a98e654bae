/* SPDX-License-Identifier: GPL-2.0 */
/* Times the packets of one flow. Times are in microseconds.
 *
 * Some packets are noted as they leave. A packet that comes back shows which of them its
 * sender had, by its ACK or by the timestamp that it echoes. The round trip is no longer than
 * the age of the last that it had, and no shorter than the age of the next. That holds
 * however long the sender sat on its answer, and whichever packets went unsampled.
 */
#ifndef SERVICE_TIMING_H
#define SERVICE_TIMING_H

#include "packet.h"
#include "way.h"

#define NOTES	32

struct note {
	s64 time;
	u64 passed;		/* the bytes of all flows that had left, with it */
	u32 mark;		/* its end if it has a payload, or else its timestamp */
	u32 tsval;
	u16 payload;
	bool resent;		/* so an answer may be to a later copy */
};

struct timing {
	struct note notes[NOTES];	/* the oldest first */
	u32 count;
	u32 wary;			/* for so many answers more */
	s64 spacing;			/* the least time between notes */
	u32 tsval, acked;		/* the latest sent, and the highest heard */
	u32 end[WAYS];			/* the highest seen */
	bool has_end[WAYS], has_tsval, sacks;

	/* The peer's clock is checked against ours from here on. */
	s64 anchor_time, anchor_rtt;
	u32 anchor_tsval;
	s64 anchor_delay;		/* on the way down, less that of the first packet */
	bool bad_clock;
};

struct round_trip {
	s64 least, most;
	s64 down;		/* the part on the way down, but for a constant */
	bool has_down;
	struct note note;
};

/* Whether @p is of another connection, between the same ports. */
bool timing_is_foreign(const struct timing *t, const struct packet *p, enum dir way);
/* Returns whether its payload has been seen before. */
bool timing_resent(struct timing *t, const struct packet *p, enum dir way);
void timing_note(struct timing *t, const struct packet *p, s64 time, u64 passed);
/* False if @p answers no note. */
bool timing_answer(struct timing *t, const struct packet *p, s64 time, struct round_trip *trip);

#endif
