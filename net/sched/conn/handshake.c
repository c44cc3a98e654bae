// SPDX-License-Identifier: GPL-2.0
/* A connection's start: its SYNs, and its first window. */
#include "handshake.h"

/* A sender fits its segments to the largest window that it has seen, so the first may be small. */
#define ARED_FIRST_WINDOW_LEAST	512U
/* In a crowd, the queue has room for fewer segments than this of each connection. */
#define ARED_CROWD_SEGMENTS	4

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

/* For the receiver's first segment that has a window to show. */
void ared_conn_open(struct ared_conn *conn)
{
	const struct ared_steering *s = conn->steering;
	u32 mss = conn->track.mss, bytes = s ? ared_first_bytes(s) : ARED_WINDOW_OPEN;

	ared_track_open(&conn->track);
	ared_conn_keep(conn);
	ared_window_time(&conn->window, ared_now_us() - conn->syn_us);
	if (!conn->track.sender_opened)
		conn->syn_us = 0;
	ared_window_start(&conn->window, max(bytes, ARED_FIRST_WINDOW_LEAST));
	/* In a crowd, to double its window would only make it wait behind the others. */
	if (s && READ_ONCE(s->gate.waiters) && bytes < ARED_CROWD_SEGMENTS * mss)
		ared_window_settle(&conn->window, min(conn->window.bytes, 2 * mss - 1));
}
