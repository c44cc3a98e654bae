/* SPDX-License-Identifier: GPL-2.0 */
/* Where the ACKs of paced connections wait. They go in turns, as fast as the link takes the data
 * that they call for, and each by its deadline.
 */
#ifndef _ARED_CONN_GATE_H
#define _ARED_CONN_GATE_H

#include <linux/hrtimer.h>
#include <linux/spinlock.h>
#include <linux/timerqueue.h>

/* Hosts have their turns by a hash. */
#define ARED_LANE_BITS		9

/* A connection's place. The tag of its turn stands in for a time. */
struct ared_waiter {
	struct timerqueue_node turn, deadline;
	u16 lane;		/* from 1; with 0 it has turns of its own */
};

struct ared_paced_packet {
	u32 payload, len;	/* bytes; the second on the wire */
	u32 wait_us, aim_us;
	u32 rtt_us;		/* 0 if its connection is no longer followed */
};

struct ared_gate {
	spinlock_t lock;	/* the qdisc counts its packets without it */
	struct timerqueue_head turns, deadlines;
	u32 waiters;
	s64 credit;		/* bytes that may be called for */
	u64 idle_since;		/* when the last paced packet was off the wire */
	u64 rate;		/* the link's, in bytes a second */
	u32 burst;		/* the bound on the credit, either way */
	u32 rtt_us, spread_us;	/* of the paced packets: the mean, and the mean deviation */
	u32 queued, pending;	/* packets in the qdisc: paced ones, and those of an old promise */
	u64 armed;		/* when the timer is due */
	struct hrtimer timer;
	s64 round;		/* the tag of the last turn; bytes */
	s64 lanes[1 << ARED_LANE_BITS];
};

void ared_gate_init(struct ared_gate *g, enum hrtimer_restart (*expire)(struct hrtimer *));
bool ared_gate_admits(struct ared_gate *g, u64 now);
bool ared_gate_is_crowded(struct ared_gate *g, u32 mss);
void ared_gate_join(struct ared_gate *g, struct ared_waiter *w, u32 bytes, u32 most_us, u64 now);
void ared_gate_hurry(struct ared_gate *g, struct ared_waiter *w, u64 now);
void ared_gate_leave(struct ared_gate *g, struct ared_waiter *w);
void ared_gate_charge(struct ared_gate *g, u32 bytes);
void ared_gate_depart(struct ared_gate *g, struct ared_paced_packet p, u64 now);
void ared_gate_lose(struct ared_gate *g, u64 now);
void ared_gate_set_rate(struct ared_gate *g, u64 rate, u32 burst);
struct ared_waiter *ared_gate_next(struct ared_gate *g, bool *overdue, u64 now);

static inline void ared_waiter_init(struct ared_waiter *w)
{
	*w = (struct ared_waiter){};
	timerqueue_init(&w->turn);
	timerqueue_init(&w->deadline);
}

#endif /* _ARED_CONN_GATE_H */
