// SPDX-License-Identifier: GPL-2.0
/* An ACK gets its window, at once or after a wait at the gate. */
#include <net/dst.h>

#include "../aqm/math.h"
#include "acks.h"

/* So many of a connection's ACKs may wait. Two segments draw no more than two. */
#define ARED_HELD_ACKS		4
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

/* A promise cannot be taken back, so where a queue is to be expected the first is kept small. */
static void ared_conn_open(struct ared_conn *conn)
{
	const struct ared_steering *s = conn->steering;
	u32 mss = conn->track.mss, bytes = s ? READ_ONCE(s->burst_window) : ARED_WINDOW_OPEN;

	ared_track_open(&conn->track);
	ared_conn_keep(conn);
	ared_window_time(&conn->window, ared_now_us() - conn->syn_us);
	if (!conn->track.sender_opened)
		conn->syn_us = 0;
	if (s && ared_is_congested(s))
		bytes = min3(bytes, READ_ONCE(s->share), ARED_INITIAL_SEGMENTS * mss);
	ared_window_start(&conn->window, max(bytes, mss));
}

/* What a paced connection's turn allows. One segment could wait for a delayed ACK, unless its turns
 * are further apart anyway. And a sender halves its segments until it has seen room for two.
 */
static u32 ared_turn_bytes(const struct ared_conn *conn)
{
	bool lone = conn->window.srtt_us > ARED_DELAYED_ACK_US && conn->track.has_pair;

	return conn->track.mss * (lone ? 1 : 2);
}

static u32 ared_wanted_bytes(const struct ared_conn *conn, const struct ared_segment *seg,
			     bool has_turn)
{
	const struct ared_window *w = &conn->window;
	const struct ared_track *t = &conn->track;
	u32 mss = t->mss;

	if (!conn->steering || ared_window_is_open(w))
		return ARED_WINDOW_OPEN;
	if (has_turn)
		return ared_turn_bytes(conn);
	if (ared_window_is_paced(w, mss))
		return READ_ONCE(conn->steering->share) < 2 * mss ? mss : 2 * mss;
	return w->bytes;
}

/* Gives a segment that the connection accepts its window. */
static void ared_ack_show(struct ared_conn *conn, struct sk_buff *skb,
			  const struct ared_headers *h, const struct ared_segment *seg,
			  bool has_turn, u32 hold_us)
{
	struct ared_track *t = &conn->track;
	u16 field = ared_track_window(t, seg, ared_wanted_bytes(conn, seg, has_turn));
	u32 allowed;

	if (field != seg->window && !ared_set_window(skb, h, field))
		field = seg->window;
	if (ared_seq_before(t->acked, seg->ack))
		ared_window_acked(&conn->window, hold_us);
	allowed = ared_track_show(t, seg, field);
	if (allowed && conn->steering && ared_window_is_paced(&conn->window, t->mss))
		ared_gate_charge(&conn->steering->gate, allowed);
}

/* Returns the ACKs that were held, for ared_acks_send() once the set is unlocked. */
static struct sk_buff *ared_acks_release(struct ared_conn *conn, bool has_turn)
{
	struct sk_buff *list = conn->held, *skb;
	struct ared_segment seg;
	struct ared_headers h;

	if (likely(!list))
		return NULL;
	ared_gate_leave(&conn->steering->gate, &conn->waiter);
	for (skb = list; skb; skb = skb->next) {
		ared_read_headers(skb, &h);
		if (ared_is_plain_tcp(&h) && ared_read_segment(skb, &h, &seg) &&
		    ared_track_accepts(&conn->track, &seg))
			ared_ack_show(conn, skb, &h, &seg, has_turn, ared_now_us() - conn->held_us);
	}
	conn->held = NULL;
	conn->held_count = 0;
	return list;
}

static void ared_acks_send(struct ared_conns *cs, struct sk_buff *list)
{
	struct sk_buff *skb, *next;

	skb_list_walk_safe(list, skb, next) {
		skb_mark_not_on_list(skb);
		ared_taps_resume(&cs->taps, skb);
	}
}

/* Only a bare ACK of new data may wait: no data, no sign of a loss, and no end of a reply. */
static bool ared_ack_is_paced(const struct ared_conn *conn, const struct ared_segment *seg)
{
	const struct ared_track *t = &conn->track;

	return conn->steering && ared_window_is_paced(&conn->window, t->mss) &&
	       ared_segment_is_bare(seg) && seg->options_len <= TCPOLEN_TSTAMP_ALIGNED &&
	       !t->drained && conn->held_count < ARED_HELD_ACKS &&
	       ared_seq_before(conn->held ? conn->held_ack : t->acked, seg->ack) &&
	       (conn->held || ared_track_promised(t, seg->ack) < 2 * t->mss);
}

/* Returns whether the ACK now waits. */
static bool ared_ack_hold(struct ared_conn *conn, struct sk_buff *skb,
			  const struct ared_segment *seg, bool egress)
{
	struct ared_gate *gate = &conn->steering->gate;
	const struct ared_track *t = &conn->track;
	struct sk_buff **last = &conn->held;
	u64 now = ktime_get_ns(), patience;

	if (!conn->held) {
		if (ared_gate_admits(gate, now))
			return false;
		patience = ared_window_patience(&conn->window, t->sent - t->acked <= t->mss);
		ared_gate_join(gate, &conn->waiter, ared_turn_bytes(conn),
			       now + patience * NSEC_PER_USEC, now);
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

/* Under the set's lock. Returns whether the segment is held; if not, @earlier ones go before it. */
static bool ared_ack_steer(struct ared_conn *conn, struct sk_buff *skb,
			   const struct ared_headers *h, const struct ared_segment *seg,
			   bool egress, struct sk_buff **earlier)
{
	struct ared_track *t = &conn->track;
	bool paced;

	if (unlikely(seg->flags & ARED_SYN))
		ared_conn_handshake(conn, skb, h, seg, false);
	if (unlikely(seg->flags & ARED_RST))
		ared_conn_retire(conn);
	/* Another tap has had it already. */
	if (conn->tap != skb->dev->ifindex && ared_track_is_open(t) && seg->ack == t->acked &&
	    seg->window == t->shown)
		return false;
	if (!ared_track_accepts(t, seg)) {
		*earlier = ared_acks_release(conn, false);
		return false;
	}
	if (unlikely(!ared_track_is_open(t)))
		ared_conn_open(conn);
	if (!ared_seq_before(seg->ack, t->acked))
		conn->tap = skb->dev->ifindex;

	paced = ared_ack_is_paced(conn, seg) && !skb_sk_is_prefetched(skb);
	if (paced && ared_ack_hold(conn, skb, seg, egress))
		return true;
	*earlier = ared_acks_release(conn, false);
	ared_ack_show(conn, skb, h, seg, paced, *earlier ? conn->window.hold_us : 0);
	return false;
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
	if (!conn && (seg.flags & (ARED_SYN | ARED_ACK | ARED_RST)) == ARED_SYN)
		conn = ared_conn_claim(cs, &h.tuple, hash);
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

		spin_lock(&set->lock);
		list = ared_acks_release(conn, !overdue);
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
			conn->window.bytes = ARED_WINDOW_OPEN;
			list = ared_acks_release(conn, false);
			conn->steering = NULL;
		}
		spin_unlock(&set->lock);
		ared_acks_send(cs, list);
		local_bh_enable();
		cond_resched();
	}
}
