/* SPDX-License-Identifier: GPL-2.0 */
/* A connection's start. */
#ifndef _ARED_CONN_HANDSHAKE_H
#define _ARED_CONN_HANDSHAKE_H

#include "../packet/tcp.h"
#include "steering.h"

struct ared_conn *ared_conn_claim(struct ared_conns *cs, const struct ared_tuple *t, u32 hash);
void ared_conn_handshake(struct ared_conn *conn, const struct sk_buff *skb,
			 const struct ared_headers *h, const struct ared_segment *seg,
			 bool from_sender);
void ared_conn_open(struct ared_conn *conn);
void ared_conn_restart(struct ared_conn *conn);

/* For a segment with data, from either end, when all up to @acked has arrived. */
static inline void ared_conn_wake(struct ared_conn *conn, u32 acked)
{
	if (unlikely(conn->track.drained) && acked == conn->track.sent &&
	    !ared_window_is_open(&conn->window) && conn->steering &&
	    !ared_is_congested(conn->steering))
		ared_conn_restart(conn);
}

#endif /* _ARED_CONN_HANDSHAKE_H */
