// SPDX-License-Identifier: GPL-2.0
/* A connection's start: its entry, its SYNs and its first window; and its start after a pause. */
#include "handshake.h"
#include "senders.h"

/* A sender fits its segments to the largest window that it has seen, so the first may be small. */
#define ARED_FIRST_WINDOW_LEAST	512U

/* Under the set's lock. Returns NULL if all its entries are kept. */
struct ared_conn *ared_conn_claim(struct ared_conns *cs, const struct ared_tuple *t, u32 hash)
{
	struct ared_conn *conn = ared_conns_evict(cs, hash);

	if (!conn)
		return NULL;
	ared_conn_uncount(conn);
	memset(conn, 0, offsetof(struct ared_conn, waiter));
	conn->generation++;
	conn->tuple = *t;
	conn->kept_until = jiffies;
	return conn;
}

/* One that is sent again must not add its timeout to the round trip. */
static void ared_time_syn_ack(struct ared_conn *conn)
{
	u32 now_us = ared_now_us();

	if (!conn->window.rtt_us)
		conn->window.rtt_us = now_us - conn->syn_us;
	conn->syn_us = now_us - conn->window.rtt_us;
}

/* For a SYN or a SYN-ACK, from either end. */
void ared_conn_handshake(struct ared_conn *conn, const struct sk_buff *skb,
			 const struct ared_headers *h, const struct ared_segment *seg,
			 bool from_sender)
{
	struct ared_options options;

	ared_read_options(skb, h->tuple.transport, seg, &options);
	if (seg->flags & ARED_ACK) {
		ared_track_syn_ack(&conn->track, seg, &options, from_sender);
		if (from_sender && conn->track.state == ARED_TRACK_SYN_ACK)
			ared_time_syn_ack(conn);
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
static u32 ared_first_bytes(const struct ared_conn *conn, u32 now_us)
{
	const struct ared_steering *s = conn->steering;
	u32 limit, bytes, share;

	if (!s || !READ_ONCE(s->may_queue))
		return ARED_WINDOW_OPEN;
	limit = READ_ONCE(s->limit);
	bytes = ared_burst_window(&s->burst, limit, conn->syn_us, now_us);
	if (READ_ONCE(s->conns->users) == 1)
		bytes = min(bytes,
			    ared_burst_window(&s->conns->burst, limit, conn->syn_us, now_us));
	if (ared_is_congested(s)) {
		share = ared_scale(READ_ONCE(s->share), ared_room(s), limit);
		bytes = min3(bytes, max_t(u32, share, conn->track.mss), ARED_INITIAL_BYTES);
	}
	return max(bytes, ARED_FIRST_WINDOW_LEAST);
}

/* For the receiver's first segment that has a window to show. */
void ared_conn_open(struct ared_conn *conn)
{
	u32 now_us = ared_now_us(), mss = conn->track.mss, bytes = ared_first_bytes(conn, now_us);

	ared_track_open(&conn->track);
	ared_conn_keep(conn);
	ared_window_time(&conn->window, now_us - conn->syn_us);
	if (!conn->track.sender_opened)
		conn->syn_us = 0;
	ared_window_start(&conn->window, bytes);
	/* In a crowd, to double its window would only make it wait behind the others. */
	if (conn->steering && ared_gate_is_crowded(&conn->steering->gate, mss))
		ared_window_settle(&conn->window, min(bytes, 2 * mss - 1));
}

/* A sender that had no more to send is about to begin again, and the queue that lowered its window
 * has gone. It starts as a new one would.
 */
void ared_conn_restart(struct ared_conn *conn)
{
	struct ared_steering *s = conn->steering;
	u32 now_us = ared_now_us(), bytes = conn->window.bytes;

	if (bytes < ARED_INITIAL_BYTES) {
		ared_burst_add(&s->burst, now_us);
		bytes = clamp(ared_burst_window(&s->burst, READ_ONCE(s->limit), now_us, now_us),
			      bytes, ARED_INITIAL_BYTES);
	}
	ared_window_start(&conn->window, bytes);
	conn->track.drained = false;
}
