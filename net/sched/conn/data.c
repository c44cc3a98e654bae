// SPDX-License-Identifier: GPL-2.0
/* A connection's data: what it has sent, how long that waited, and how many others there are. */
#include <linux/hash.h>

#include "acks.h"
#include "data.h"
#include "handshake.h"
#include "hold.h"

/* Connections are counted in periods of about a second, and shown for so many. */
#define ARED_SENDER_SHIFT	30
#define ARED_SHOWN_PERIODS	2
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
	s->has_parent = sch->parent != TC_H_ROOT && !(sch->flags & TCQ_F_NOPARENT);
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

static u32 ared_sender_period(u64 now)
{
	return (now >> ARED_SENDER_SHIFT) + 1;
}

/* For a connection's first packet in a period. One whose ACK is held may send in none. */
static void ared_count_sender(struct ared_steering *s, u32 period)
{
	if (s->period != period) {
		s->senders[1] = s->period + 1 == period ? s->senders[0] : 0;
		s->senders[0] = 0;
		s->period = period;
	}
	s->senders[0]++;
	WRITE_ONCE(s->share,
		   s->limit / max3(s->senders[0], s->senders[1], READ_ONCE(s->gate.waiters)));
}

/* Tells the taps and the gate of the link as it now is. A device's own queue that has never formed
 * says that the link is fast enough.
 */
static noinline void ared_steering_refit(struct ared_steering *s, const struct ared_law *law)
{
	const struct ared_config *c = &law->config;

	s->fitted = law->fits;
	WRITE_ONCE(s->limit, c->limit);
	WRITE_ONCE(s->may_queue, s->has_parent || ared_law_knows_rate(law));
	ared_burst_set_rate(&s->burst, c->bandwidth);
	ared_burst_set_rate(&s->conns->burst, c->bandwidth);
	ared_gate_set_rate(&s->gate, c->bandwidth, c->max);
}

/* Under the set's lock. Returns whether the packet is data that its window accounts for. */
static bool ared_conn_send(struct ared_steering *s, struct ared_conn *conn,
			   const struct sk_buff *skb, const struct ared_headers *h,
			   const struct ared_segment *seg, u64 now)
{
	struct ared_track *t = &conn->track;
	u8 state = t->state;
	bool follows = false;

	/* Its ACKs must leave the gate at which they wait. */
	if (!conn->held)
		conn->steering = s;
	if (unlikely(seg->flags & ARED_SYN)) {
		ared_conn_handshake(conn, skb, h, seg, true);
		if (t->state != state && !ared_track_gave_up(t))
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
	if ((seg->payload || seg->flags & ARED_SYN) && conn->period != ared_sender_period(now)) {
		conn->period = ared_sender_period(now);
		ared_count_sender(s, conn->period);
	}

	if (seg->flags & (ARED_FIN | ARED_RST))
		ared_conn_retire(conn);
	else if (follows)
		ared_conn_keep(conn);
	else if (ared_track_gave_up(t))
		conn->kept_until = jiffies;
	conn->header_len = h->tuple.transport + ARED_TCP_HEADER + seg->options_len;
	return follows && conn->steering == s;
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
		ref.paced = ared_window_is_paced(&conn->window, conn->track.mss);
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
	bool steered = false;
	u32 rtt_us = 0;

	WRITE_ONCE(s->backlog, s->backlog - p.len);
	spin_lock(&set->lock);
	if (ared_track_is_open(&conn->track)) {
		sample.payload = p.skb->len - min_t(u32, conn->header_len, p.skb->len);
		sample.promised = ared_track_promised(&conn->track, conn->track.acked);
		sample.mss = conn->track.mss;
		if (ared_window_depart(w, &sample) ||
		    (p.ref.paced && sample.wait_us > sample.aim_us))
			WRITE_ONCE(s->congested_at, jiffies);
		steered = sample.promised <= (u64)w->bytes + s->limit;
		conn->waiter.lane = p.host ? hash_ptr(p.host, ARED_LANE_BITS) + 1 : 0;
		rtt_us = w->rtt_us;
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
	WRITE_ONCE(s->backlog, s->backlog - len);
	if (ref.paced)
		ared_gate_lose(&s->gate, ktime_get_ns());
}

static u32 *ared_stat_of(const struct ared_conn *conn, struct tc_ared_rwnd_stats *stats)
{
	switch (conn->track.state) {
	case ARED_TRACK_UNSEEN:
		return &stats->unseen;
	case ARED_TRACK_UNSCALED:
		return &stats->unscaled;
	case ARED_TRACK_SEALED:
		return &stats->sealed;
	case ARED_TRACK_IGNORING:
		return &stats->ignoring;
	case ARED_TRACK_OPEN:
		return ared_window_is_open(&conn->window) ? &stats->clear : &stats->steered;
	}
	return NULL;
}

void ared_steering_count(struct ared_steering *s, struct tc_ared_rwnd_stats *stats)
{
	u32 period = ared_sender_period(ktime_get_ns()), *stat;
	struct ared_conn *conn = s->conns->entries;
	struct ared_set *set;
	int way;

	stats->table_size = TC_ARED_CONNECTIONS;
	stats->table_full = s->table_full;
	stats->held = READ_ONCE(s->gate.waiters);
	for (set = s->conns->sets; set < s->conns->sets + ARED_SETS; set++) {
		spin_lock(&set->lock);
		for (way = 0; way < ARED_WAYS; way++, conn++) {
			if (conn->steering != s ||
			    (period - conn->period > ARED_SHOWN_PERIODS && !conn->held))
				continue;
			stat = ared_stat_of(conn, stats);
			if (stat)
				++*stat;
		}
		spin_unlock(&set->lock);
	}
}
