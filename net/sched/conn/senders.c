// SPDX-License-Identifier: GPL-2.0
/* The count of a qdisc's connections, and each one's share of its queue. */
#include "senders.h"

/* One whose ACK is held may not have sent for longer than the counts last. */
void ared_conn_recount(struct ared_conn *conn, enum ared_conn_kind kind, u32 period)
{
	struct ared_steering *s = conn->steering;
	u32 senders;

	spin_lock(&s->counts_lock);
	ared_counts_move(&s->counts, &conn->counted, kind, period);
	senders = ared_counts_sum(&s->counts, ARED_CONN_OPENING, ARED_CONN_KINDS - 1, period);
	WRITE_ONCE(s->share, READ_ONCE(s->limit) / max3(senders, READ_ONCE(s->gate.waiters), 1U));
	spin_unlock(&s->counts_lock);
}

void ared_steering_count(struct ared_steering *s, struct tc_ared_rwnd_stats *stats)
{
	u32 period = ared_period(ktime_get_ns()), held = READ_ONCE(s->gate.waiters);
	u32 of[ARED_CONN_KINDS], kind;

	spin_lock(&s->counts_lock);
	for (kind = 0; kind < ARED_CONN_KINDS; kind++)
		of[kind] = ared_counts_sum(&s->counts, kind, kind, period);
	spin_unlock(&s->counts_lock);
	*stats = (struct tc_ared_rwnd_stats){
		.steered	= max(of[ARED_CONN_STEERED] + of[ARED_CONN_PENDING], held),
		.clear		= of[ARED_CONN_CLEAR],
		.unseen		= of[ARED_CONN_UNSEEN],
		.unscaled	= of[ARED_CONN_UNSCALED],
		.sealed		= of[ARED_CONN_SEALED],
		.ignoring	= of[ARED_CONN_IGNORING],
		.held		= held,
		.pending	= of[ARED_CONN_PENDING],
		.table_full	= s->table_full,
		.table_size	= TC_ARED_CONNECTIONS,
	};
}
