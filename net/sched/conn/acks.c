// SPDX-License-Identifier: GPL-2.0
/* An ACK gets its window, at once or after a wait at the gate. */
#include <net/dst.h>

#include "../aqm/math.h"
#include "acks.h"

/* So many of a connection's ACKs may wait. Two segments draw no more than two. */
#define ARED_HELD_ACKS		4
/* A sender fits its segments to the largest window that it has seen, so the first may be small. */
#define ARED_FIRST_WINDOW_LEAST	512U
/* In a crowd, the queue has room for fewer segments than this of each connection. */
#define ARED_CROWD_SEGMENTS	4
/* No receiver delays the ACK of a lone segment for longer. */
#define ARED_DELAYED_ACK_US	(200 * USEC_PER_MSEC)

static u32 ared_now_us(void)
{
	return ared_us(ktime_get_ns());
}

/* For a SYN or a SYN-ACK, from either end. */
void ared_conn_handshake(struct ared_conn *conn, const struct sk_buff *skb,
			 const struct ared_headers *h, const struct ared_segment *seg,
			 bool from_sender)
{
	struct ared_options options;

	ared_read_options(skb, h, seg, &options);
	if (seg->flags & ARED_ACK) {
		ared_track_syn_ack(&conn->track, seg, &options, from_sender);
		return;
	}
	if (ared_track_is_new(&conn->track, seg, from_sender)) {
		conn->window = (struct ared_window){ .bytes = ARED_WINDOW_OPEN };
		conn->kept_until = jiffies;
	}
	ared_track_syn(&conn->track, seg, &options, from_sender);
	if (conn->track.state < ARED_TRACK_OPEN)
		conn->syn_us = ared_now_us() | 1;
}

/* A promise cannot be taken back, so where a queue is to be expected the first is kept small. A
 * receiver's SYN does not tell which qdisc it is for, unless there is only one.
 */
static u32 ared_first_bytes(const struct ared_steering *s)
{
	u32 limit = READ_ONCE(s->limit), bytes = ared_burst_window(&s->burst, limit);

	if (!READ_ONCE(s->may_queue))
		return ARED_WINDOW_OPEN;
	if (READ_ONCE(s->conns->users) == 1)
		bytes = min(bytes, ared_burst_window(&s->conns->burst, limit));
	if (ared_is_congested(s))
		bytes = min3(bytes, ARED_INITIAL_BYTES,
			     ared_scale(READ_ONCE(s->share), ared_room(s), limit));
	return bytes;
}

static noinline void ared_conn_open(struct ared_conn *conn)
{
	const struct ared_steering *s = conn->steering;
	u32 mss = conn->track.mss, bytes = s ? ared_first_bytes(s) : ARED_WINDOW_OPEN;

	ared_track_open(&conn->track);
	ared_conn_keep(conn);
	ared_window_time(&conn->window, ared_now_us() - conn->syn_us);
	if (!conn->track.sender_opened)
		conn->syn_us = 0;
	ared_window_start(&conn->window, max(bytes, ARED_FIRST_WINDOW_LEAST));
	/* It joins a crowd, where to double its window would only make it wait behind the others. */
	if (s && READ_ONCE(s->gate.waiters) && bytes < ARED_CROWD_SEGMENTS * mss)
		ared_window_settle(&conn->window, min(conn->window.bytes, 2 * mss - 1));
}

static bool ared_has_room_for_pairs(const struct ared_conn *conn)
{
	return READ_ONCE(conn->steering->share) >= 2 * conn->track.mss;
}

/* What a paced connection's turn allows. One segment could wait for a delayed ACK, so it is two,
 * unless its turns are further apart than that, or the queue cannot hold two for each.
 */
static u32 ared_turn_bytes(const struct ared_conn *conn)
{
	bool lone = conn->window.srtt_us > ARED_DELAYED_ACK_US || !ared_has_room_for_pairs(conn);

	return conn->track.mss * (lone && ared_track_has_full_segments(&conn->track) ? 1 : 2);
}

/* The window of a segment that goes on without a turn. An idle sender may begin again at the same
 * moment as all the others, so it gets no more than its share of the queue.
 */
static u32 ared_usual_bytes(const struct ared_conn *conn)
{
	const struct ared_steering *s = conn->steering;
	const struct ared_window *w = &conn->window;
	u32 mss = conn->track.mss;

	if (!s || ared_window_is_open(w))
		return ARED_WINDOW_OPEN;
	if (!w->departed)
		return w->bytes;
	if (ared_window_is_paced(w, mss))
		return ared_has_room_for_pairs(conn) ? 2 * mss : mss;
	if (conn->track.drained && ared_is_congested(s))
		return clamp(READ_ONCE(s->share), mss, w->bytes);
	return w->bytes;
}

/* Gives a segment that the connection accepts a window of about so many @bytes. */
static void ared_ack_show(struct ared_conn *conn, struct sk_buff *skb,
			  const struct ared_headers *h, const struct ared_segment *seg, u32 bytes,
			  u32 hold_us)
{
	struct ared_track *t = &conn->track;
	u16 field = ared_track_window(t, seg, bytes);
	u32 allowed;

	if (field != seg->window && !ared_set_window(skb, h, field))
		field = seg->window;
	if (ared_seq_before(t->acked, seg->ack))
		ared_window_acked(&conn->window, hold_us);
	allowed = ared_track_show(t, seg, field);
	if (allowed && conn->steering && ared_window_is_paced(&conn->window, t->mss))
		ared_gate_charge(&conn->steering->gate, allowed);
}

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
static struct sk_buff *ared_acks_release(struct ared_conn *conn, u32 bytes)
{
	struct sk_buff *list, *skb;
	struct ared_segment seg;
	struct ared_headers h;

	if (likely(!conn->held))
		return NULL;
	list = ared_acks_take(conn);
	for (skb = list; skb; skb = skb->next) {
		ared_read_headers(skb, &h);
		if (ared_is_plain_tcp(&h) && ared_read_segment(skb, &h, &seg) &&
		    ared_track_accepts(&conn->track, &seg))
			ared_ack_show(conn, skb, &h, &seg, bytes, ared_now_us() - conn->held_us);
	}
	return list;
}

/* ACKs that can wait no longer go on with the edge where it is. If that closes the window, a copy
 * of the last waits on for the turn, to open it.
 */
static struct sk_buff *ared_acks_release_early(struct ared_conn *conn, u64 now)
{
	struct sk_buff *last = conn->held, *copy, *list;

	while (last->next)
		last = last->next;
	copy = conn->holds_copy ? NULL : skb_clone(last, GFP_ATOMIC);
	list = ared_acks_release(conn, copy ? 0 : ared_turn_bytes(conn));
	if (!copy || !ared_track_is_closed(&conn->track)) {
		consume_skb(copy);
		return list;
	}
	conn->held = copy;
	conn->held_count = 1;
	conn->holds_copy = true;
	ared_gate_join(&conn->steering->gate, &conn->waiter, 0, ARED_HOLD_MOST_US, now);
	return list;
}

static inline void ared_acks_send(struct ared_conns *cs, struct sk_buff *list)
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
	       !ared_seq_before(seg->ack, t->acked) &&
	       (conn->held || ared_track_promised(t, seg->ack) < 2 * t->mss);
}

/* A sign of loss must not wait. Nor must an ACK that says nothing new, but to a closed window. */
static bool ared_ack_is_urgent(const struct ared_conn *conn, const struct ared_segment *seg)
{
	const struct ared_track *t = &conn->track;

	if (seg->options_len > TCPOLEN_TSTAMP_ALIGNED || conn->held_count == ARED_HELD_ACKS)
		return true;
	return !ared_seq_before(conn->held ? conn->held_ack : t->acked, seg->ack) &&
	       !ared_track_is_closed(t);
}

/* Returns whether the ACK now waits. With @in_line, it has the place of one that did. */
static bool ared_ack_hold(struct ared_conn *conn, struct sk_buff *skb,
			  const struct ared_segment *seg, bool egress, bool in_line)
{
	struct ared_gate *gate = &conn->steering->gate;
	const struct ared_track *t = &conn->track;
	bool lone = t->sent - t->acked <= t->mss && ared_track_promised(t, t->sent) < t->mss / 2;
	struct sk_buff **last = &conn->held;
	u64 now = ktime_get_ns();

	if (!conn->held) {
		if (ared_gate_admits(gate, now))
			return false;
		ared_gate_join(gate, &conn->waiter, in_line ? 0 : ared_turn_bytes(conn),
			       ared_window_patience(&conn->window, lone), now);
		conn->held_us = ared_us(now);
	}
	/* Its route and its device need not outlast the wait. */
	skb_dst_force(skb);
	*ared_tapped(skb) = (struct ared_tapped){ skb->dev->ifindex, egress };
	skb_mark_not_on_list(skb);
	while (*last)
		last = &(*last)->next;
	*last = skb;
	conn->held_count++;
	conn->held_ack = seg->ack;
	return true;
}

/* As ared_ack_steer(), for a connection that is paced, or was. */
static noinline bool ared_ack_pace(struct ared_conn *conn, struct sk_buff *skb,
				   const struct ared_headers *h, const struct ared_segment *seg,
				   bool egress, struct sk_buff **earlier)
{
	bool in_line = conn->holds_copy && !ared_seq_before(seg->ack, conn->track.acked);
	bool paced, urgent;
	u32 bytes;

	if (in_line)
		consume_skb(ared_acks_take(conn));
	paced = ared_ack_is_paced(conn, seg) && !skb_sk_is_prefetched(skb);
	urgent = ared_ack_is_urgent(conn, seg);
	if (paced && ared_ack_hold(conn, skb, seg, egress, in_line)) {
		if (urgent)
			*earlier = ared_acks_release_early(conn, ktime_get_ns());
		return true;
	}
	bytes = paced ? ared_turn_bytes(conn) : ared_usual_bytes(conn);
	*earlier = ared_acks_release(conn, bytes);
	ared_ack_show(conn, skb, h, seg, bytes, *earlier ? conn->window.hold_us : 0);
	return false;
}

/* Under the set's lock. Returns whether the segment is taken. Any @earlier ones go on first. */
static bool ared_ack_steer(struct ared_conn *conn, struct sk_buff *skb,
			   const struct ared_headers *h, const struct ared_segment *seg,
			   bool egress, struct sk_buff **earlier)
{
	struct ared_track *t = &conn->track;

	if (unlikely(seg->flags & ARED_SYN))
		ared_conn_handshake(conn, skb, h, seg, false);
	if (unlikely(seg->flags & ARED_RST))
		ared_conn_retire(conn);
	/* Another tap has had it already. */
	if (conn->tap != skb->dev->ifindex && ared_track_is_open(t) && seg->ack == t->acked &&
	    seg->window == t->shown)
		return false;
	if (!ared_track_accepts(t, seg)) {
		*earlier = ared_acks_release(conn, ared_usual_bytes(conn));
		return false;
	}
	if (unlikely(!ared_track_is_open(t)))
		ared_conn_open(conn);
	if (!ared_seq_before(seg->ack, t->acked))
		conn->tap = skb->dev->ifindex;

	if (likely(!conn->held && !ared_window_is_paced(&conn->window, t->mss))) {
		ared_ack_show(conn, skb, h, seg, ared_usual_bytes(conn), 0);
		return false;
	}
	return ared_ack_pace(conn, skb, h, seg, egress, earlier);
}

/* Returns whether the packet, which begins with its link's header, is held. */
static bool ared_ack_arrive(struct ared_conns *cs, struct sk_buff *skb, bool egress)
{
	struct ared_segment seg __uninitialized;
	struct ared_headers h __uninitialized;
	struct sk_buff *earlier = NULL;
	struct ared_conn *conn;
	struct ared_set *set;
	bool held;
	u32 hash;

	ared_read_headers(skb, &h);
	if (!ared_is_plain_tcp(&h) || !ared_read_segment(skb, &h, &seg))
		return false;
	ared_tuple_invert(&h.tuple);
	hash = ared_tuple_hash(&h.tuple, 0);
	set = ared_set_by_hash(cs, hash);

	spin_lock_bh(&set->lock);
	conn = ared_conn_find(cs, &h.tuple, hash);
	if (unlikely((seg.flags & (ARED_SYN | ARED_ACK | ARED_RST)) == ARED_SYN)) {
		if (!conn || ared_track_is_new(&conn->track, &seg, false))
			ared_burst_add(&cs->burst, ared_now_us());
		conn = conn ?: ared_conn_claim(cs, &h.tuple, hash);
	}
	held = conn && ared_ack_steer(conn, skb, &h, &seg, egress, &earlier);
	spin_unlock(&set->lock);
	ared_acks_send(cs, earlier);
	local_bh_enable();
	return held;
}

unsigned int ared_ack_hook(void *priv, struct sk_buff *skb, const struct nf_hook_state *state)
{
	struct ared_conns *cs = container_of(priv, struct ared_conns, taps);
	bool egress = state->hook != NF_NETDEV_INGRESS;
	unsigned int link_header = egress ? 0 : skb->mac_len;

	if (unlikely(skb_shared(skb) || link_header > skb_headroom(skb)))
		return NF_ACCEPT;
	__skb_push(skb, link_header);
	if (ared_ack_arrive(cs, skb, egress))
		return NF_STOLEN;
	__skb_pull(skb, link_header);
	return NF_ACCEPT;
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
			conn->steering = NULL;
		}
		spin_unlock(&set->lock);
		ared_acks_send(cs, list);
		local_bh_enable();
		cond_resched();
	}
}
