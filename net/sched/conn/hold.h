/* SPDX-License-Identifier: GPL-2.0 */
/* Holding ACKs back. */
#ifndef _ARED_CONN_HOLD_H
#define _ARED_CONN_HOLD_H

#include "offer.h"

bool ared_ack_pace(struct ared_conn *conn, struct sk_buff *skb, const struct ared_tapped *ack,
		   struct sk_buff **earlier);
struct sk_buff *ared_acks_release(struct ared_conn *conn, u32 bytes);
void ared_acks_send(struct ared_conns *cs, struct sk_buff *list);
enum hrtimer_restart ared_acks_expire(struct hrtimer *timer);
void ared_acks_disown(struct ared_steering *s);

#endif /* _ARED_CONN_HOLD_H */
