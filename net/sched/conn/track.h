/* SPDX-License-Identifier: GPL-2.0 */
/* One direction of a TCP connection, as the router sees it: the sender's segments as they join the
 * queue, and the receiver's as they pass a tap. It knows which windows are safe to show.
 *
 *	      acked         sent         edge
 *	--------|=============|------------|--->  sequence
 *	        '-------- promised --------'
 *
 * The edge never moves back, and a window that is not closed is shown again in every ACK. So
 * whatever is forged or missed, the worst outcome is a wait for one probe of the window, or a
 * connection that is left alone.
 */
#ifndef _ARED_CONN_TRACK_H
#define _ARED_CONN_TRACK_H

#include "../packet/segment.h"

/* A window is rounded up to its scale's unit. With a larger unit than a segment, that would move
 * the edge as far as each ACK does, and the window could never shrink.
 */
#define ARED_SCALE_MOST		10
/* For a SYN that names none; IPv4's is less. */
#define ARED_DEFAULT_MSS	1220
/* What lies further beyond the edge is not of this connection. */
#define ARED_PLAUSIBLE		(1U << 26)

enum ared_track_state {
	ARED_TRACK_FREE,
	ARED_TRACK_SYN,		/* one end has sent its SYN */
	ARED_TRACK_SYN_ACK,	/* and the other has answered */
	ARED_TRACK_OPEN,	/* the receiver has shown a window */
	/* These are left alone for good. */
	ARED_TRACK_UNSEEN,	/* the receiver's segments do not come our way */
	ARED_TRACK_UNSCALED,	/* the scale is unknown, or too large */
	ARED_TRACK_SEALED,	/* the header is signed, or the window is MPTCP's */
	ARED_TRACK_IGNORING,	/* the sender has gone beyond a lowered window */
};

struct ared_track {
	u32 isn;		/* of the first SYN */
	u32 syn_payload;
	u32 acked, sent, edge;
	u32 widest;		/* of the windows shown */
	u16 offered, shown;	/* the last window field: the receiver's, and ours */
	u16 mss;		/* no segment is longer */
	u8 scale;		/* the receiver's; before the SYN-ACK, the SYN's */
	u8 state;
	bool sender_opened:1;
	bool early_data:1;	/* of Fast Open, so the SYN's window is a promise */
	bool lowered:1;
	bool drained:1;		/* the sender's last segment ended a write, with room left */
};

static inline bool ared_seq_within(u32 seq, u32 low, u32 high)
{
	return seq - low <= high - low;
}

static inline u32 ared_seq_later(u32 a, u32 b)
{
	return ared_seq_before(a, b) ? b : a;
}

static inline bool ared_track_is_open(const struct ared_track *t)
{
	return t->state == ARED_TRACK_OPEN;
}

static inline bool ared_track_gave_up(const struct ared_track *t)
{
	return t->state > ARED_TRACK_OPEN;
}

/* The bytes beyond @ack that the sender has been allowed. */
static inline u32 ared_track_promised(const struct ared_track *t, u32 ack)
{
	return ared_seq_later(ack, t->edge) - ack;
}

/* There is no room for a segment. What was sent plays no part, since that may be forged. */
static inline bool ared_track_is_closed(const struct ared_track *t)
{
	return ared_track_promised(t, t->acked) < t->mss;
}

/* Whether a SYN is that of another connection than the one we know. */
static inline bool ared_track_is_new(const struct ared_track *t, const struct ared_segment *s,
				     bool from_sender)
{
	return !t->state || s->seq != t->isn || from_sender != t->sender_opened;
}

static inline void ared_track_syn(struct ared_track *t, const struct ared_segment *s,
				  const struct ared_options *o, bool from_sender)
{
	if (!ared_track_is_new(t, s, from_sender)) {
		/* Some stacks try again with fewer options, and either may be answered. */
		if (t->state <= ARED_TRACK_SYN_ACK && o->scale != t->scale)
			t->state = ARED_TRACK_UNSCALED;
		return;
	}
	*t = (struct ared_track){
		.state		= ARED_TRACK_SYN,
		.sender_opened	= from_sender,
		.isn		= s->seq,
		.syn_payload	= s->payload,
		.offered	= s->window,
		.mss		= o->mss ?: ARED_DEFAULT_MSS,
		.scale		= o->scale,
	};
}

/* The receiver's scale holds only if both SYNs have one (RFC 7323). */
static inline u8 ared_track_scale(const struct ared_track *t, const struct ared_options *o)
{
	if (o->scale == ARED_NO_SCALE)
		return 0;
	return t->sender_opened && t->scale != ARED_NO_SCALE ? o->scale : t->scale;
}

static inline void ared_track_syn_ack(struct ared_track *t, const struct ared_segment *s,
				      const struct ared_options *o, bool from_sender)
{
	u32 first = t->isn + 1;

	if (!t->state && from_sender)
		t->state = ARED_TRACK_UNSEEN;
	if (!t->state || ared_track_gave_up(t) || from_sender == t->sender_opened ||
	    !ared_seq_within(s->ack, first, first + t->syn_payload))
		return;
	if (t->state != ARED_TRACK_SYN) {
		/* A second answer may be the one that is heard. */
		if (ared_track_scale(t, o) != t->scale ||
		    (from_sender && t->state == ARED_TRACK_SYN_ACK && s->seq + 1 != t->acked))
			t->state = ARED_TRACK_UNSCALED;
		return;
	}

	t->state = ARED_TRACK_SYN_ACK;
	t->scale = ared_track_scale(t, o);
	t->mss = min_t(u16, t->mss, o->mss ?: ARED_DEFAULT_MSS);
	t->acked = from_sender ? s->seq + 1 : first;
	t->sent = t->acked + (from_sender ? s->payload : t->syn_payload);
	t->edge = t->sent;
	t->early_data = from_sender && t->syn_payload;
	if (o->kinds & (ARED_OPTION(MD5) | ARED_OPTION(AO) | ARED_OPTION(MPTCP)))
		t->state = ARED_TRACK_SEALED;
	else if (t->scale > ARED_SCALE_MOST)
		t->state = ARED_TRACK_UNSCALED;
}

/* Linux sends no segment of more than half the widest window. */
static inline bool ared_track_has_full_segments(const struct ared_track *t)
{
	return t->widest >= 2U * t->mss;
}

/* Whether a segment is short for want of data, and not of room. */
static inline bool ared_track_ends_write(const struct ared_track *t, const struct ared_segment *s)
{
	u32 full = min_t(u32, t->mss, t->widest / 2);

	if (s->flags & ARED_FIN)
		return true;
	return s->flags & ARED_PSH && s->payload && s->seq + s->payload != t->edge &&
	       (s->longest + ARED_TCP_OPTIONS_MAX < full || s->payload % s->longest);
}

/* Any other segment of the sender's. Returns whether it is data of a connection that we follow. */
static inline bool ared_track_send(struct ared_track *t, const struct ared_segment *s)
{
	u32 end = s->seq + s->payload;

	if (s->payload && t->state < ARED_TRACK_SYN_ACK)
		t->state = t->state && t->sender_opened ? ARED_TRACK_UNSEEN : ARED_TRACK_UNSCALED;
	if (t->state < ARED_TRACK_SYN_ACK || ared_track_gave_up(t) ||
	    !ared_seq_within(end, t->acked - ARED_PLAUSIBLE, t->edge + ARED_PLAUSIBLE))
		return false;
	if (t->state == ARED_TRACK_SYN_ACK && s->payload) {
		t->early_data = true;
		t->edge = ared_seq_later(t->edge, t->acked + t->offered);
	}
	/* A probe of a closed window may have one byte. */
	if (s->payload && ared_seq_before(t->edge + 1, end)) {
		t->state = t->lowered ? ARED_TRACK_IGNORING : ARED_TRACK_UNSEEN;
		return false;
	}
	if (ared_seq_before(t->sent, end + (s->flags & ARED_FIN)) &&
	    !ared_seq_before(t->edge + 1, end)) {
		t->sent = end + (s->flags & ARED_FIN);
		t->mss = max_t(u32, t->mss, s->longest);
		t->drained = ared_track_ends_write(t, s);
	}
	return s->payload;
}

static inline u32 ared_track_bytes(const struct ared_track *t, const struct ared_segment *s,
				   u16 field)
{
	return s->flags & ARED_SYN ? field : (u32)field << t->scale;
}

/* Whether we may lower the window in a segment of the receiver's. One that acknowledges what we
 * have not seen is forged, or its data went another way; then the sender will hear its window.
 */
static inline bool ared_track_accepts(struct ared_track *t, const struct ared_segment *s)
{
	if (t->state < ARED_TRACK_SYN_ACK || ared_track_gave_up(t) ||
	    (s->flags & (ARED_ACK | ARED_RST)) != ARED_ACK)
		return false;
	if (ared_seq_within(s->ack, t->acked - ARED_PLAUSIBLE, t->sent))
		return ared_track_is_open(t) || !ared_seq_before(s->ack, t->acked);
	if (ared_track_is_open(t) && ared_seq_within(s->ack, t->sent, t->edge + ARED_PLAUSIBLE))
		t->edge = ared_seq_later(t->edge, s->ack + ared_track_bytes(t, s, s->window));
	return false;
}

/* For the first segment that it accepts. */
static inline void ared_track_open(struct ared_track *t)
{
	if (t->early_data)
		t->edge = ared_seq_later(t->edge, t->acked + t->offered);
	t->state = ARED_TRACK_OPEN;
	t->offered = 0;
}

/* The window field that comes nearest to @bytes. A duplicate ACK is told by a window that has not
 * changed (RFC 5681), so it keeps the last one, and an update of the window does not.
 */
static inline u16 ared_track_window(const struct ared_track *t, const struct ared_segment *s,
				    u32 bytes)
{
	u32 shift = s->flags & ARED_SYN ? 0 : t->scale, promised = ared_track_promised(t, s->ack);
	u32 least = (promised + (1U << shift) - 1) >> shift;
	u32 field = max(bytes ? ((bytes - 1) >> shift) + 1 : 0, least);

	if (s->ack == t->acked && ared_segment_is_bare(s) && !ared_track_is_closed(t)) {
		if (s->window == t->offered)
			field = max_t(u32, t->shown, least);
		else if (field == t->shown)
			field++;
	}
	return min_t(u32, field, s->window);
}

/* The segment leaves with that @field. Returns the bytes by which it has moved the edge. */
static inline u32 ared_track_show(struct ared_track *t, const struct ared_segment *s, u16 field)
{
	u32 bytes = ared_track_bytes(t, s, field), edge = t->edge;

	t->edge = ared_seq_later(edge, s->ack + bytes);
	t->lowered |= field < s->window;
	t->widest = max(t->widest, bytes);
	if (!ared_seq_before(s->ack, t->acked)) {
		t->acked = s->ack;
		t->offered = s->flags & ARED_SYN ? 0 : s->window;
		t->shown = s->flags & ARED_SYN ? 0 : field;
	}
	return t->edge - edge;
}

#endif /* _ARED_CONN_TRACK_H */
