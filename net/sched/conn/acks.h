/* SPDX-License-Identifier: GPL-2.0 */
/* The receivers' segments. */
#ifndef _ARED_CONN_ACKS_H
#define _ARED_CONN_ACKS_H

#include <linux/netfilter.h>

unsigned int ared_ack_hook(void *priv, struct sk_buff *skb, const struct nf_hook_state *state);

#endif /* _ARED_CONN_ACKS_H */
