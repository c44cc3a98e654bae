/* SPDX-License-Identifier: GPL-2.0 */
/* What the qdisc calls, for the senders' packets. All but the first two need its lock. */
#ifndef _ARED_CONN_DATA_H
#define _ARED_CONN_DATA_H

#include "../aqm/law.h"
#include "ref.h"
#include "steering.h"

struct ared_steered_packet {
	const struct sk_buff *skb;
	struct ared_conn_ref ref;
	u32 len;		/* on the wire */
	u32 wait_us;
	const void *host;	/* whose turn it has used, or NULL */
};

struct ared_steering *ared_steering_create(struct Qdisc *sch);
void ared_steering_destroy(struct ared_steering *s);
struct ared_conn_ref ared_steering_arrive(struct ared_steering *s, const struct ared_law *law,
					  const struct sk_buff *skb, const struct ared_headers *h,
					  u64 now);
bool ared_steering_depart(struct ared_steering *s, const struct ared_law *law,
			  struct ared_steered_packet p, u64 now);
void ared_steering_lose(struct ared_steering *s, struct ared_conn_ref ref, u32 len);

/* Counts a packet with an entry into the qdisc, or with a @sign of -1 out. */
static inline void ared_steering_account(struct ared_steering *s, struct ared_conn_ref ref, u32 len,
					 int sign)
{
	if (ref.pending)
		WRITE_ONCE(s->gate.pending, s->gate.pending + sign);
	else
		WRITE_ONCE(s->backlog, s->backlog + sign * len);
	if (ref.paced)
		WRITE_ONCE(s->gate.queued, s->gate.queued + sign);
}

#endif /* _ARED_CONN_DATA_H */
