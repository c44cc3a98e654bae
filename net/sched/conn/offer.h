/* SPDX-License-Identifier: GPL-2.0 */
/* The window that an ACK gets. */
#ifndef _ARED_CONN_OFFER_H
#define _ARED_CONN_OFFER_H

#include "../packet/tcp.h"
#include "steering.h"

/* No receiver delays the ACK of a lone segment for longer. */
#define ARED_DELAYED_ACK_US	(200 * USEC_PER_MSEC)

static inline bool ared_has_room_for_pairs(const struct ared_conn *conn)
{
	return READ_ONCE(conn->steering->share) >= 2 * conn->track.mss;
}

/* What a paced connection's turn allows. One segment could wait for a delayed ACK, so it is two,
 * unless its turns are further apart than that, or the queue cannot hold two for each.
 */
static inline u32 ared_turn_bytes(const struct ared_conn *conn)
{
	bool lone = conn->window.srtt_us > ARED_DELAYED_ACK_US || !ared_has_room_for_pairs(conn);

	return conn->track.mss * (lone && ared_track_has_full_segments(&conn->track) ? 1 : 2);
}

/* The window of a segment that goes on without a turn. An idle sender may begin again at the same
 * moment as all the others, so it gets no more than its share of the queue.
 */
static inline u32 ared_usual_bytes(const struct ared_conn *conn)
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
static __always_inline void ared_ack_show(struct ared_conn *conn, struct sk_buff *skb,
					  const struct ared_tapped *ack, u32 bytes, u32 hold_us)
{
	const struct ared_segment *seg = &ack->seg;
	struct ared_track *t = &conn->track;
	u16 field = ared_track_window(t, seg, bytes);
	u32 allowed;

	if (field != seg->window && !ared_set_window(skb, ack->transport, field))
		field = seg->window;
	if (ared_seq_before(t->acked, seg->ack))
		ared_window_acked(&conn->window, hold_us);
	allowed = ared_track_show(t, seg, field);
	if (allowed && conn->steering && ared_window_is_paced(&conn->window, t->mss))
		ared_gate_charge(&conn->steering->gate, allowed);
}

#endif /* _ARED_CONN_OFFER_H */
