// SPDX-License-Identifier: GPL-2.0
/* A connection's data: what it has sent, how long that waited, and how many others there are. */
#include <linux/hash.h>

#include "acks.h"
#include "data.h"
#include "handshake.h"
#include "hold.h"
#include "senders.h"

/* A limit that has grown with a crowd is seconds long, and senders would time out in such a queue.
 * So windows reckon with the usual one, or on a fast link with what it sends within a timeout.
 */
#define ARED_USUAL_LIMIT	(ARED_LIMIT_PACKETS * ARED_GUESS_AVPKT)
/* A window aims its least wait at this part of the mean that marks and drops aim at. */
#define ARED_AIM_PART		2

/* Under RTNL. Returns an ERR_PTR() on failure. */
struct ared_steering *ared_steering_create(struct Qdisc *sch)
{
	struct net_device *dev = qdisc_dev(sch);
	struct ared_steering *s = kzalloc(sizeof(*s), GFP_KERNEL_ACCOUNT);
	struct ared_conns *conns = s ? ared_conns_get(dev, ared_ack_hook) : ERR_PTR(-ENOMEM);

	if (IS_ERR(conns)) {
		kfree(s);
		return ERR_CAST(conns);
	}
	s->conns = conns;
	s->sch = sch;
	spin_lock_init(&s->counts_lock);
	s->congested_at = jiffies - ARED_CONGESTED_JIFFIES;
	ared_gate_init(&s->gate, ared_acks_expire);
	return s;
}

/* Under RTNL, and out of the packets' reach. Takes NULL. */
void ared_steering_destroy(struct ared_steering *s)
{
	if (!s)
		return;
	ared_acks_disown(s);
	hrtimer_cancel(&s->gate.timer);
	ared_conns_put(s->conns);
	kfree(s);
}

/* Tells the taps and the gate of the link as it now is. A device's own queue that has never formed
 * says that the link is fast enough.
 */
static noinline void ared_steering_refit(struct ared_steering *s, const struct ared_law *law)
{
	bool has_parent = s->sch->parent != TC_H_ROOT && !(s->sch->flags & TCQ_F_NOPARENT);
	const struct ared_config *c = &law->config;
	u64 brief = ared_bytes_in(c->bandwidth, ARED_RTO_MARGIN_US);

	s->fitted = law->fits;
	WRITE_ONCE(s->limit, min_t(u64, c->limit, max_t(u64, brief, ARED_USUAL_LIMIT)));
	WRITE_ONCE(s->may_queue, has_parent || ared_law_knows_rate(law));
	ared_burst_set_rate(&s->burst, c->bandwidth);
	ared_burst_set_rate(&s->conns->burst, c->bandwidth);
	ared_gate_set_rate(&s->gate, c->bandwidth, c->max);
}

/* To another qdisc of the device. Its ACKs must leave the gate at which they wait; and where its
 * packets go to several, it stays with one for a period.
 */
static bool ared_conn_may_move(const struct ared_conn *conn, const struct ared_segment *seg,
			       u64 now)
{
	return !conn->held && (seg->payload || seg->flags & ARED_SYN) &&
	       (!conn->steering || conn->counted.period != ared_period(now));
}

/* Under the set's lock. Returns whether the packet's wait is of use to its window. */
static bool ared_conn_send(struct ared_steering *s, struct ared_conn *conn,
			   const struct sk_buff *skb, const struct ared_headers *h,
			   const struct ared_segment *seg, u64 now)
{
	struct ared_track *t = &conn->track;
	u8 state = t->state;
	bool follows = false, ends = seg->flags & (ARED_FIN | ARED_RST);

	if (unlikely(conn->steering != s) && ared_conn_may_move(conn, seg, now)) {
		ared_conn_uncount(conn);
		conn->steering = s;
	}
	if (seg->payload)
		ared_conn_wake(conn, t->acked);
	if (unlikely(seg->flags & ARED_SYN)) {
		ared_conn_handshake(conn, skb, h, seg, true);
		follows = t->state == ARED_TRACK_SYN || t->state == ARED_TRACK_SYN_ACK;
		if (follows && t->state != state)
			ared_burst_add(&s->burst, ared_us(now));
	} else {
		follows = ared_track_send(t, seg);
	}
	if (unlikely(t->state != state) && ared_track_gave_up(t))
		ared_taps_survey_soon(&s->conns->taps);
	if (unlikely(conn->syn_us) && ared_track_is_open(t)) {
		ared_window_time(&conn->window, ared_us(now) - conn->syn_us);
		conn->syn_us = 0;
	}

	if (unlikely(ends))
		ared_conn_end(conn);
	else if (follows && !(seg->flags & ARED_SYN))
		ared_conn_keep(conn);
	else if (ared_track_gave_up(t))
		conn->kept_until = jiffies;
	if (conn->steering != s)
		return false;
	if (!ends && (seg->payload || seg->flags & ARED_SYN))
		ared_conn_count(conn, now);
	conn->header_len = h->tuple.transport + ARED_TCP_HEADER + seg->options_len;
	return follows;
}

/* A packet comes to the qdisc, with the headers that it has on the wire. */
struct ared_conn_ref ared_steering_arrive(struct ared_steering *s, const struct ared_law *law,
					  const struct sk_buff *skb, const struct ared_headers *h,
					  u64 now)
{
	struct ared_segment seg __uninitialized;
	struct ared_conns *cs = s->conns;
	struct ared_conn_ref ref = {};
	struct ared_conn *conn;
	struct ared_set *set;
	u32 hash;

	if (ared_skb_from_ingress(skb) && unlikely(skb->skb_iif != READ_ONCE(cs->taps.source)))
		ared_taps_learn(&cs->taps, skb->skb_iif);
	if (!ared_is_plain_tcp(h) || !ared_read_segment(skb, h, &seg))
		return ref;
	if (unlikely(s->fitted != law->fits))
		ared_steering_refit(s, law);
	hash = ared_tuple_hash(&h->tuple, 0);
	set = ared_set_by_hash(cs, hash);

	spin_lock(&set->lock);
	conn = ared_conn_find(cs, &h->tuple, hash);
	if (!conn && (seg.payload || seg.flags & ARED_SYN)) {
		conn = ared_conn_claim(cs, &h->tuple, hash);
		s->table_full += !conn;
	}
	if (conn && ared_conn_send(s, conn, skb, h, &seg, now)) {
		ref.entry = conn - cs->entries + 1;
		ref.generation = conn->generation;
		ref.pending = conn->counted.kind == ARED_CONN_PENDING;
		ref.paced = !ref.pending && ared_window_is_paced(&conn->window, conn->track.mss);
	}
	spin_unlock(&set->lock);
	return ref;
}

/* A packet with an entry leaves. Returns whether its window stands in for marks and drops. It does
 * not while more has been promised than the queue can hold.
 */
bool ared_steering_depart(struct ared_steering *s, const struct ared_law *law,
			  struct ared_steered_packet p, u64 now)
{
	struct ared_conn *conn = &s->conns->entries[p.ref.entry - 1];
	struct ared_set *set = ared_set_of(s->conns, conn);
	struct ared_window *w = &conn->window;
	struct ared_sample sample = {
		.wait_us	= min(p.wait_us, ARED_HOLD_MOST_US),
		.now_us		= ared_us(now),
		.aim_us		= max(law->band.aim_us / ARED_AIM_PART, 1U),
		.rate		= ared_law_knows_rate(law) ? law->config.bandwidth : 0,
		.room		= ared_room(s) / 2,
	};
	bool steered = false, is_ours;
	u32 rtt_us = 0;

	ared_steering_account(s, p.ref, p.len, -1);
	spin_lock(&set->lock);
	is_ours = conn->generation == p.ref.generation;
	if (is_ours && ared_track_is_open(&conn->track)) {
		sample.payload = p.skb->len - min_t(u32, conn->header_len, p.skb->len);
		sample.promised = ared_track_promised(&conn->track, conn->track.acked);
		sample.mss = conn->track.mss;
		if (ared_window_depart(w, &sample) ||
		    (p.ref.paced && sample.wait_us > sample.aim_us))
			WRITE_ONCE(s->congested_at, jiffies);
		steered = sample.promised <= (u64)w->bytes + law->config.limit;
		conn->waiter.lane = p.host ? hash_ptr(p.host, ARED_LANE_BITS) + 1 : 0;
		rtt_us = w->rtt_us;
	} else if (is_ours && conn->syn_us) {
		/* Our own queue is no part of the path. */
		conn->syn_us += min(sample.wait_us, sample.now_us - conn->syn_us);
	}
	spin_unlock(&set->lock);
	if (p.ref.paced)
		ared_gate_depart(&s->gate, (struct ared_paced_packet){
			sample.payload, p.len, sample.wait_us, sample.aim_us, rtt_us }, now);
	return steered;
}

/* A packet with an entry is taken out before its turn. */
void ared_steering_lose(struct ared_steering *s, struct ared_conn_ref ref, u32 len)
{
	ared_steering_account(s, ref, len, -1);
	if (ref.paced)
		ared_gate_lose(&s->gate, ktime_get_ns());
}
