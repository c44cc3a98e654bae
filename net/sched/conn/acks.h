/* SPDX-License-Identifier: GPL-2.0 */
/* The receivers' segments. */
#ifndef _ARED_CONN_ACKS_H
#define _ARED_CONN_ACKS_H

#include "../packet/tcp.h"
#include "steering.h"

unsigned int ared_ack_hook(void *priv, struct sk_buff *skb, const struct nf_hook_state *state);
enum hrtimer_restart ared_acks_expire(struct hrtimer *timer);
void ared_acks_disown(struct ared_steering *s);
void ared_conn_handshake(struct ared_conn *conn, const struct sk_buff *skb,
			 const struct ared_headers *h, const struct ared_segment *seg,
			 bool from_sender);

#endif /* _ARED_CONN_ACKS_H */
