/* SPDX-License-Identifier: GPL-2.0 */
/* One rate for the queues of a device, each of which has its own lock and its own shaper.
 *
 * They keep one clock in common: when the wire will be free. A queue sends for one turn, adds
 * that turn's time to the clock, and waits until its packets are off the wire. So together they
 * never exceed the rate, and each has at most one turn's packets in the modem.
 *
 *	wire	|AAAAAAAAA|B|AAAAAAAAA|B|AAAAAAAAA|B|		A has 9 flows, and B one
 *		|AAAAAAAAA|AAAAAAAAA|AAAAAAAAA|			B has nothing to send
 *
 * A queue's part is its flows over those of all busy queues. Its turn lasts that part of a
 * round, and the next is due when that part of the rate allows. Before then it may send only if
 * the wire has fallen idle: so what one queue leaves, the others use.
 */
#ifndef _ARED_SHARE_H
#define _ARED_SHARE_H

#include <ared/fixed.h>

/* Packets that would be off the wire within this leave together. A longer GSO packet is split. */
#define ARED_BURST_US		500
#define ARED_ROUND_NS		(500 * NSEC_PER_USEC)
/* The wire counts as idle after this, in which a queue that is due has had time to wake. Whoever
 * then sends makes up for it.
 */
#define ARED_GRACE_NS		(ARED_ROUND_NS / 2)
/* A queue makes up for so many turns that others have delayed. */
#define ARED_LATE_TURNS		4
/* Busy queues add up their flows anew in each period of about 67 ms. */
#define ARED_TALLY_SHIFT	26
#define ARED_TALLY_BITS		24
#define ARED_TALLY_MOST		((1U << ARED_TALLY_BITS) - 1)

/* What the queues have in common. Times are in nanoseconds. */
struct ared_wire {
	atomic64_t free_at;
	atomic64_t arrived_by;	/* see struct ared_shaper */
	atomic64_t tally;	/* a period, the flows of the one before, and its own so far */
	u32 queues;
};

/* One queue's side. */
struct ared_share {
	struct ared_wire *wire;	/* NULL unless it shares */
	s64 began;		/* this turn, on the wire */
	u64 owed;		/* the time of this turn so far; 0 between turns */
	s64 off_wire;		/* the last turn's packets */
	s64 due;		/* the next turn */
	u64 writes;		/* to what is in common */
	u32 turn_ns;		/* 0 until the first turn has shown the queue's part */
	u32 idle_turn_ns;	/* the most for a queue that has run empty */
	u16 tallied;		/* the last period in which it was */
};

/* Moves a common clock on by @ns, from @least at the earliest to @most at the latest. */
static inline s64 ared_share_advance(struct ared_share *s, atomic64_t *clock, s64 least, u64 ns,
				     s64 most)
{
	s64 old = atomic64_read(clock), new;

	do {
		new = min_t(s64, max(old, least) + ns, most);
		s->writes++;
	} while (!atomic64_try_cmpxchg(clock, &old, new));
	return new;
}

/* Returns the flows of all busy queues, and these @flows. The first turn in a period that leaves
 * packets waiting adds them to the tally; so a queue that rests drops out with no word.
 */
static inline u32 ared_share_tally(struct ared_share *s, u32 flows, bool busy, s64 now)
{
	s64 old = atomic64_read(&s->wire->tally);
	u16 period = now >> ARED_TALLY_SHIFT;
	u32 before, so_far;

	for (;;) {
		u16 of = (u64)old >> 2 * ARED_TALLY_BITS;

		/* Another CPU has read the clock since we did. */
		if (of == (u16)(period + 1))
			period = of;
		so_far = old & ARED_TALLY_MOST;
		before = (old >> ARED_TALLY_BITS) & ARED_TALLY_MOST;
		if (of != period) {
			before = (u16)(of + 1) == period ? so_far : 0;
			so_far = 0;
		}
		if (!busy || s->tallied == period)
			break;
		so_far = min(so_far + flows, ARED_TALLY_MOST);
		s->writes++;
		if (atomic64_try_cmpxchg(&s->wire->tally, &old, (u64)period << 2 * ARED_TALLY_BITS |
					 (u64)before << ARED_TALLY_BITS | so_far)) {
			s->tallied = period;
			break;
		}
	}
	if ((u16)(period - s->tallied) > 1)
		return max(before, so_far) + flows;
	return max(max(before, so_far), flows);
}

static inline bool ared_share_between_turns(const struct ared_share *s)
{
	return s->wire && !s->owed;
}

/* Between turns: when the next may begin, as things stand. */
static inline s64 ared_share_next(const struct ared_share *s)
{
	s64 idle = atomic64_read(&s->wire->free_at) + ARED_GRACE_NS;

	return max(s->off_wire, min(s->due, idle));
}

/* A packet holds the wire for @ns from @start on. Returns whether its turn has room for no other
 * like it. A queue with no @more goes on with its turn later, and all such may wake at once;
 * so their turns together last no more than a round.
 */
static inline bool ared_share_send(struct ared_share *s, s64 start, u64 ns, bool more)
{
	if (!s->owed)
		s->began = start;
	s->owed += ns;
	if (!more)
		s->turn_ns = min(s->turn_ns, s->idle_turn_ns);
	return s->owed + ns > s->turn_ns;
}

/* Ends the turn of a queue with so many @flows, at least 1. The wire has not been idle since
 * @since at the earliest, however long ago the turn began.
 */
static inline void ared_share_end_turn(struct ared_share *s, u32 flows, bool more, s64 since,
				       s64 now)
{
	u32 all = ared_share_tally(s, flows, more, now);
	s64 gap = div_u64(min_t(u64, s->owed, U32_MAX) * all, flows);

	since = max_t(s64, since, s->began - ARED_GRACE_NS);
	s->off_wire = ared_share_advance(s, &s->wire->free_at, since, s->owed, S64_MAX);
	s->due = clamp(s->due, now - ARED_LATE_TURNS * gap, now) + gap;
	s->idle_turn_ns = ARED_ROUND_NS / READ_ONCE(s->wire->queues);
	s->turn_ns = div_u64((u64)ARED_ROUND_NS * flows, all);
	if (!more)
		s->turn_ns = min(s->turn_ns, s->idle_turn_ns);
	s->owed = 0;
}

/* The rate has changed, and no turn now holds the wire for more than @ns. */
static inline void ared_share_retime(struct ared_share *s, u64 ns, s64 now)
{
	s64 latest = now + ns * READ_ONCE(s->wire->queues);

	s->off_wire = min(s->off_wire, latest);
	if (atomic64_read(&s->wire->free_at) > latest)
		ared_share_advance(s, &s->wire->free_at, 0, 0, latest);
}

/* The rate has risen, so the next turn is due that much sooner. */
static inline void ared_share_hasten(struct ared_share *s, u64 was, u64 rate, s64 now)
{
	if (s->due > now)
		s->due = now + mul_u64_u64_div_u64(s->due - now, was, rate);
}

#endif /* _ARED_SHARE_H */
