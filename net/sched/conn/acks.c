// SPDX-License-Identifier: GPL-2.0
/* A segment that passes a tap gets its window, at once or after a wait. */
#include "acks.h"
#include "handshake.h"
#include "hold.h"
#include "senders.h"

/* Under the set's lock. Returns whether the segment is taken. Any @earlier ones go on first. */
static bool ared_ack_steer(struct ared_conn *conn, struct sk_buff *skb,
			   const struct ared_headers *h, const struct ared_tapped *ack,
			   struct sk_buff **earlier)
{
	const struct ared_segment *seg = &ack->seg;
	struct ared_track *t = &conn->track;
	bool is_old;
	u32 bytes;

	if (unlikely(seg->flags & ARED_SYN))
		ared_conn_handshake(conn, skb, h, seg, false);
	if (unlikely(seg->flags & ARED_RST))
		ared_conn_end(conn);
	/* It may have been through another tap. If not, it is right as it is. */
	if (seg->ack == t->acked && seg->window == t->shown && ared_track_is_open(t) &&
	    !(seg->flags & ARED_SYN))
		return false;
	if (!ared_track_accepts(t, seg)) {
		*earlier = ared_acks_release(conn, ared_usual_bytes(conn));
		return false;
	}
	if (unlikely(!ared_track_is_open(t)))
		ared_conn_open(conn);
	if (seg->payload)
		ared_conn_wake(conn, seg->ack);

	/* One that has been overtaken is only kept from going beyond the edge. */
	is_old = ared_seq_before(seg->ack, t->acked);
	if (unlikely(conn->held || ared_window_is_paced(&conn->window, t->mss)) && !is_old)
		return ared_ack_pace(conn, skb, ack, earlier);
	bytes = ared_usual_bytes(conn);
	ared_ack_show(conn, skb, ack, is_old && bytes != ARED_WINDOW_OPEN ? 0 : bytes, 0);
	return false;
}

/* Returns whether the packet, which begins with its link's header, is held. */
static bool ared_ack_arrive(struct ared_conns *cs, struct sk_buff *skb, enum ared_tap_place place)
{
	struct ared_tapped ack __uninitialized;
	struct ared_headers h __uninitialized;
	struct sk_buff *earlier = NULL;
	struct ared_conn *conn;
	struct ared_set *set;
	bool held;
	u32 hash;

	ared_read_headers(skb, &h);
	if (!ared_is_plain_tcp(&h) || !ared_read_segment(skb, &h, &ack.seg))
		return false;
	ack.transport = h.tuple.transport;
	ack.ifindex = skb->dev->ifindex;
	ack.place = place;
	ared_tuple_invert(&h.tuple);
	hash = ared_tuple_hash(&h.tuple, 0);
	set = ared_set_by_hash(cs, hash);

	spin_lock(&set->lock);
	conn = ared_conn_find(cs, &h.tuple, hash);
	if (unlikely((ack.seg.flags & (ARED_SYN | ARED_ACK | ARED_RST)) == ARED_SYN)) {
		if (!conn || ared_track_is_new(&conn->track, &ack.seg, false))
			ared_burst_add(&cs->burst, ared_now_us());
		conn = conn ?: ared_conn_claim(cs, &h.tuple, hash);
	}
	held = conn && ared_ack_steer(conn, skb, &h, &ack, &earlier);
	spin_unlock(&set->lock);
	if (unlikely(earlier))
		ared_acks_send(cs, earlier);
	return held;
}

unsigned int ared_ack_hook(void *priv, struct sk_buff *skb, const struct nf_hook_state *state)
{
	struct ared_conns *cs = container_of(priv, struct ared_conns, taps);
	enum ared_tap_place place = ared_tap_place_of(state);
	unsigned int link_header = place == ARED_AT_EGRESS ? 0 : skb->mac_len;

	/* Only a packet socket that bypasses the qdisc comes with softirqs enabled. */
	if (!ared_taps_want(&cs->taps, skb, state) ||
	    unlikely(!in_softirq() || skb_shared(skb) || link_header > skb_headroom(skb)))
		return NF_ACCEPT;
	__skb_push(skb, link_header);
	if (ared_ack_arrive(cs, skb, place))
		return NF_STOLEN;
	__skb_pull(skb, link_header);
	return NF_ACCEPT;
}
