/* SPDX-License-Identifier: GPL-2.0 */
/* A connection's start. */
#ifndef _ARED_CONN_HANDSHAKE_H
#define _ARED_CONN_HANDSHAKE_H

#include "../packet/tcp.h"
#include "steering.h"

void ared_conn_handshake(struct ared_conn *conn, const struct sk_buff *skb,
			 const struct ared_headers *h, const struct ared_segment *seg,
			 bool from_sender);
void ared_conn_open(struct ared_conn *conn);

#endif /* _ARED_CONN_HANDSHAKE_H */
