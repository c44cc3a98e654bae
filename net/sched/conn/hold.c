// SPDX-License-Identifier: GPL-2.0
/* The ACKs of a paced connection, which wait for its turn at the gate. */
#include <net/dst.h>

#include "hold.h"
#include "senders.h"

/* So many of a connection's ACKs may be held. Half of that already ends their wait. */
#define ARED_HELD_ACKS		8

static struct sk_buff *ared_acks_take(struct ared_conn *conn)
{
	struct sk_buff *list = conn->held;

	ared_gate_leave(&conn->steering->gate, &conn->waiter);
	conn->held = NULL;
	conn->held_count = 0;
	conn->holds_copy = false;
	return list;
}

/* Returns the ACKs that were held, for ared_acks_send() once the set is unlocked. */
struct sk_buff *ared_acks_release(struct ared_conn *conn, u32 bytes)
{
	struct sk_buff *list, *skb;

	if (!conn->held)
		return NULL;
	list = ared_acks_take(conn);
	for (skb = list; skb; skb = skb->next)
		if (ared_track_accepts(&conn->track, &ared_tapped(skb)->seg))
			ared_ack_show(conn, skb, ared_tapped(skb), bytes,
				      ared_now_us() - conn->held_us);
	return list;
}

/* Until the window must open, turn or no turn. */
static u32 ared_time_left(const struct ared_conn *conn, u64 now)
{
	return ARED_HOLD_MOST_US - min(ared_us(now) - conn->in_line_us, ARED_HOLD_MOST_US);
}

/* ACKs that can wait no longer go on with the edge where it is. If that closes the window, a copy
 * of the last waits on for the turn, to open it.
 */
static struct sk_buff *ared_acks_release_early(struct ared_conn *conn, u64 now)
{
	struct sk_buff *last = conn->held, *copy, *list;
	u32 left_us = ared_time_left(conn, now);

	while (last->next)
		last = last->next;
	copy = left_us ? skb_clone(last, GFP_ATOMIC) : NULL;
	list = ared_acks_release(conn, copy ? 0 : ared_turn_bytes(conn));
	if (!copy || !ared_track_is_closed(&conn->track)) {
		consume_skb(copy);
		return list;
	}
	conn->held = copy;
	conn->held_count = 1;
	conn->holds_copy = true;
	ared_gate_join(&conn->steering->gate, &conn->waiter, 0, left_us, now);
	return list;
}

void ared_acks_send(struct ared_conns *cs, struct sk_buff *list)
{
	struct sk_buff *skb, *next;

	skb_list_walk_safe(list, skb, next) {
		skb_mark_not_on_list(skb);
		ared_taps_resume(&cs->taps, skb);
	}
}

/* Whether a segment is for the gate. One with data never is, nor the ACK of a reply's end. */
static bool ared_ack_is_paced(const struct ared_conn *conn, const struct ared_segment *seg)
{
	const struct ared_track *t = &conn->track;

	return conn->steering && ared_window_is_paced(&conn->window, t->mss) &&
	       ared_segment_is_bare(seg) && !t->drained && conn->window.departed &&
	       conn->held_count < ARED_HELD_ACKS &&
	       (conn->held || ared_track_promised(t, seg->ack) < 2 * t->mss);
}

/* A sign of loss must not wait. Nor must an ACK that says nothing new, but to a closed window. */
static bool ared_ack_is_urgent(const struct ared_conn *conn, const struct sk_buff *skb,
			       const struct ared_tapped *ack)
{
	const struct ared_segment *seg = &ack->seg;
	const struct ared_track *t = &conn->track;
	struct ared_options options;

	ared_read_options(skb, ack->transport, seg, &options);
	if (options.kinds & ARED_OPTION(SACK) || conn->held_count >= ARED_HELD_ACKS / 2)
		return true;
	return !ared_seq_before(conn->held ? conn->held_ack : t->acked, seg->ack) &&
	       !ared_track_is_closed(t);
}

/* Returns whether the ACK now waits. With @in_line, it has the place of one that did. */
static bool ared_ack_hold(struct ared_conn *conn, struct sk_buff *skb,
			  const struct ared_tapped *ack, bool in_line)
{
	struct ared_gate *gate = &conn->steering->gate;
	const struct ared_track *t = &conn->track;
	bool lone = t->sent - t->acked <= t->mss && ared_track_promised(t, t->sent) < t->mss / 2;
	struct sk_buff **last = &conn->held;
	u64 now = ktime_get_ns();
	u32 most_us;

	if (!conn->held) {
		if (ared_gate_admits(gate, now))
			return false;
		conn->held_us = ared_us(now);
		if (!in_line)
			conn->in_line_us = conn->held_us;
		most_us = min(ared_window_patience(&conn->window, lone), ared_time_left(conn, now));
		ared_gate_join(gate, &conn->waiter, in_line ? 0 : ared_turn_bytes(conn), most_us,
			       now);
	}
	/* Its route and its device need not outlast the wait. */
	skb_dst_force(skb);
	skb->dev = NULL;
	*ared_tapped(skb) = *ack;
	skb_mark_not_on_list(skb);
	while (*last)
		last = &(*last)->next;
	*last = skb;
	conn->held_count++;
	conn->held_ack = ack->seg.ack;
	return true;
}

/* Under the set's lock, for a segment that a paced connection accepts. Returns whether it is taken.
 * Any @earlier ones are to go on first.
 */
bool ared_ack_pace(struct ared_conn *conn, struct sk_buff *skb, const struct ared_tapped *ack,
		   struct sk_buff **earlier)
{
	const struct ared_segment *seg = &ack->seg;
	bool in_line, paced, urgent;
	u32 bytes;

	/* A sender takes no window from a resent segment or a keepalive: the copy must stay. */
	in_line = conn->holds_copy && !ared_seq_before(seg->seq, ared_tapped(conn->held)->seg.seq);
	if (in_line)
		consume_skb(ared_acks_take(conn));
	paced = !conn->holds_copy && ared_ack_is_paced(conn, seg) && !skb_sk_is_prefetched(skb);
	urgent = paced && ared_ack_is_urgent(conn, skb, ack);
	if (paced && ared_ack_hold(conn, skb, ack, in_line)) {
		/* Only the timer closes a window, so that the copy cannot overtake its original. */
		if (urgent)
			ared_gate_hurry(&conn->steering->gate, &conn->waiter, ktime_get_ns());
		return true;
	}
	bytes = paced ? ared_turn_bytes(conn) : ared_usual_bytes(conn);
	*earlier = ared_acks_release(conn, bytes);
	ared_ack_show(conn, skb, ack, bytes, *earlier ? conn->window.hold_us : 0);
	return false;
}

/* The gate's timer. An entry may change hands while no lock is held; then an ACK goes early. */
enum hrtimer_restart ared_acks_expire(struct hrtimer *timer)
{
	struct ared_steering *s = container_of(timer, struct ared_steering, gate.timer);
	u64 now = ktime_get_ns();
	struct ared_waiter *waiter;
	struct sk_buff *list;
	bool overdue;

	while ((waiter = ared_gate_next(&s->gate, &overdue, now))) {
		struct ared_conn *conn = container_of(waiter, struct ared_conn, waiter);
		struct ared_set *set = ared_set_of(s->conns, conn);

		list = NULL;
		spin_lock(&set->lock);
		if (overdue && conn->held)
			list = ared_acks_release_early(conn, now);
		else if (conn->held)
			list = ared_acks_release(conn, ared_turn_bytes(conn));
		spin_unlock(&set->lock);
		ared_acks_send(s->conns, list);
	}
	return HRTIMER_NORESTART;
}

/* For a qdisc that no packet can reach. Its ACKs go on, with their receivers' windows. */
void ared_acks_disown(struct ared_steering *s)
{
	struct ared_conns *cs = s->conns;
	struct ared_conn *conn;
	struct sk_buff *list;

	for (conn = cs->entries; conn < cs->entries + TC_ARED_CONNECTIONS; conn++) {
		struct ared_set *set = ared_set_of(cs, conn);

		list = NULL;
		spin_lock_bh(&set->lock);
		if (conn->steering == s) {
			list = ared_acks_release(conn, ARED_WINDOW_OPEN);
			ared_conn_uncount(conn);
			conn->steering = NULL;
		}
		spin_unlock(&set->lock);
		ared_acks_send(cs, list);
		local_bh_enable();
		cond_resched();
	}
}
