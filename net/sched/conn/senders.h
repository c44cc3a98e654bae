/* SPDX-License-Identifier: GPL-2.0 */
/* Counting a connection among its qdisc's senders. That needs the set's lock, which keeps the qdisc
 * from going, but not the qdisc's.
 */
#ifndef _ARED_CONN_SENDERS_H
#define _ARED_CONN_SENDERS_H

#include "steering.h"

void ared_conn_recount(struct ared_conn *conn, enum ared_conn_kind kind, u32 period);
void ared_steering_count(struct ared_steering *s, struct tc_ared_rwnd_stats *stats);

static inline enum ared_conn_kind ared_conn_kind(const struct ared_conn *conn)
{
	const struct ared_track *t = &conn->track;

	if (unlikely(!ared_track_is_open(t)))
		return ared_track_gave_up(t) ? t->state - ARED_TRACK_UNSEEN + ARED_CONN_UNSEEN :
					       ARED_CONN_OPENING;
	if (ared_window_is_open(&conn->window))
		return ARED_CONN_CLEAR;
	if (ared_window_is_pending(&conn->window, ared_track_promised(t, t->acked), t->mss))
		return ARED_CONN_PENDING;
	return ARED_CONN_STEERED;
}

static inline void ared_conn_count(struct ared_conn *conn, u64 now)
{
	enum ared_conn_kind kind = ared_conn_kind(conn);
	u32 period = ared_period(now);

	if (unlikely(conn->counted.period != period || conn->counted.kind != kind))
		ared_conn_recount(conn, kind, period);
}

/* It has ended, or leaves its qdisc or its entry. One with no qdisc is not counted. */
static inline void ared_conn_uncount(struct ared_conn *conn)
{
	if (conn->counted.kind != ARED_CONN_ENDED)
		ared_conn_recount(conn, ARED_CONN_ENDED, ared_period(ktime_get_ns()));
}

/* It has ended, or seems to have, and its entry is the first to go. */
static inline void ared_conn_end(struct ared_conn *conn)
{
	ared_conn_uncount(conn);
	ared_conn_retire(conn);
}

#endif /* _ARED_CONN_SENDERS_H */
