// SPDX-License-Identifier: GPL-2.0
#include <string.h>

#include "timing.h"

/* Nearly all hosts count milliseconds. The others are found out, and timed by round trips. */
#define TICK_US		1000
/* Over this time a sound clock drifts by less than the slack. */
#define ANCHOR_US	(10 * USEC_PER_SEC)
#define CLOCK_SLACK_US	(4 * TICK_US)
/* No resend is further behind. */
#define WINDOW_MOST	(1U << 27)
/* A receiver does not sit on two segments of this size (RFC 5681, section 4.2). */
#define FULL_SEGMENT	500
/* One that answers more notes at once may, and is not trusted for so many answers. */
#define PROMPT_NOTES	3
#define WARY_ANSWERS	16

static bool after(u32 a, u32 b)
{
	return (s32)(a - b) > 0;
}

bool timing_is_foreign(const struct timing *t, const struct packet *p, enum dir way)
{
	if (p->syn && way == UPLOAD)
		return true;
	return p->payload && t->has_end[way] && after(t->end[way], p->end + WINDOW_MOST);
}

bool timing_resent(struct timing *t, const struct packet *p, enum dir way)
{
	if (!p->payload)
		return false;
	if (!t->has_end[way] || after(p->end, t->end[way])) {
		t->end[way] = p->end;
		t->has_end[way] = true;
		return false;
	}
	/* Without SACK, the ACKs of all that follow a hole wait for it to be filled. */
	for (u32 i = 0; way == UPLOAD && i < t->count; i++)
		if (t->notes[i].payload && (!t->sacks || !after(t->notes[i].mark, p->end)))
			t->notes[i].resent = true;
	return true;
}

void timing_note(struct timing *t, const struct packet *p, s64 time, u64 passed)
{
	bool new_tsval = p->stamped && (!t->has_tsval || after(p->tsval, t->tsval));

	if (new_tsval) {
		t->tsval = p->tsval;
		t->has_tsval = true;
	}
	if (!p->payload && !new_tsval)
		return;
	if (t->count == NOTES) {
		for (u32 i = 0; i < NOTES / 2; i++)
			t->notes[i] = t->notes[2 * i];
		t->count = NOTES / 2;
		t->spacing = (time - t->notes[0].time) / NOTES;
	}
	if (t->count && time - t->notes[t->count - 1].time < t->spacing)
		return;
	t->notes[t->count++] = (struct note){
		.time = time,
		.passed = passed,
		.mark = p->payload ? p->end : p->tsval,
		.tsval = p->tsval,
		.payload = min_t(u32, p->payload, U16_MAX),
	};
}

static bool answers(const struct packet *p, const struct note *note)
{
	if (note->payload)
		return !after(note->mark, p->acked);
	return p->stamped && !after(note->mark, p->tsecr);
}

static bool may_answer_copy(const struct packet *p, const struct note *note)
{
	return note->resent && (!p->stamped || p->sacks || after(p->tsecr, note->tsval));
}

/* Whether @p was sent as soon as @note arrived. */
static bool is_prompt(const struct timing *t, const struct packet *p, const struct note *note)
{
	if (!note->payload || p->acked != note->mark)
		return false;
	return p->sacks || (!t->wary && note->payload >= FULL_SEGMENT &&
			    after(p->acked, t->acked + note->payload + FULL_SEGMENT));
}

/* The delay on the way down lies between nothing and the round trip, now and at the anchor.
 * A clock by which it has changed more than that runs at another pace, or lies.
 */
static void read_clock(struct timing *t, const struct packet *p, s64 time, struct round_trip *trip)
{
	s64 change;

	if (!p->stamped || t->bad_clock)
		return;
	change = time - t->anchor_time - (s64)(s32)(p->tsval - t->anchor_tsval) * TICK_US;
	if (!t->anchor_time)
		change = 0;
	t->bad_clock = change > trip->most + CLOCK_SLACK_US ||
		       -change > t->anchor_rtt + CLOCK_SLACK_US;
	trip->down = t->anchor_delay + change;
	trip->has_down = !t->bad_clock;
	if (t->anchor_time && time - t->anchor_time < ANCHOR_US)
		return;
	t->anchor_time = time;
	t->anchor_rtt = trip->most;
	t->anchor_tsval = p->tsval;
	t->anchor_delay = trip->down;
}

bool timing_answer(struct timing *t, const struct packet *p, s64 time, struct round_trip *trip)
{
	u32 had = t->count;

	if (!p->acks)
		return false;
	t->sacks |= p->sacks;
	while (had && !answers(p, &t->notes[had - 1]))
		had--;
	if (had) {
		const struct note *last = &t->notes[had - 1];

		t->wary = had > PROMPT_NOTES ? WARY_ANSWERS : t->wary - !!t->wary;
		*trip = (struct round_trip){ .most = time - last->time, .note = *last };
		if (may_answer_copy(p, last))
			trip->least = 0;
		else if (is_prompt(t, p, last))
			trip->least = trip->most;
		else if (had < t->count && !may_answer_copy(p, last + 1))
			trip->least = time - last[1].time;
		read_clock(t, p, time, trip);

		t->count -= had;
		memmove(t->notes, t->notes + had, t->count * sizeof(*t->notes));
		t->spacing = min(t->spacing, trip->most / NOTES);
	}
	if (had || after(p->acked, t->acked))
		t->acked = p->acked;
	return had;
}
