// SPDX-License-Identifier: GPL-2.0
/* A new flow, and a packet that goes before its turn. */
#include "flows.h"

/* The most in a shared queue, which a new flow has to search. */
#define ARED_SHARED_PACKETS	128

struct sk_buff *ared_flow_remove(struct ared_flows *fl, struct ared_flow *flow,
				 struct ared_packet *previous)
{
	struct ared_packet *p = ared_sched_remove(&fl->sched, flow, previous);

	ared_flow_settle(fl, flow);
	if (p->has_conn)
		ared_steering_lose(fl->steering, p->conn, p->len);
	return ared_packet_skb(p);
}

/* A new flow fetches its packets from the queue that it has shared, lest it overtake them. */
static void ared_flow_move_in(struct ared_flows *fl, const struct ared_law *law,
			      struct ared_flow *flow, struct ared_flow *shared,
			      const struct ared_ticket *ticket)
{
	struct ared_packet *previous = NULL, *p;

	while ((p = previous ? previous->next : shared->head)) {
		if (p->hash == ticket->flow) {
			ared_sched_remove(&fl->sched, shared, previous);
			ared_flow_push(fl, law, flow, p, ticket->class, NULL);
		} else {
			previous = p;
		}
	}
}

/* With no entry to be had, the flow shares a queue, or gets NULL if that is full. */
struct ared_flow *ared_flow_create(struct ared_flows *fl, const struct ared_law *law,
				   const struct ared_ticket *ticket)
{
	struct ared_flow *flow, *shared = &fl->shared[ticket->flow % ARED_SHARED_QUEUES];
	struct ared_entry *e;

	e = ared_flows_claim(fl, ARED_FLOW_TABLE, ticket->flow, ticket->class, ticket->now);
	if (!e)
		return shared->packets < ARED_SHARED_PACKETS ? shared : NULL;
	flow = &container_of(e, struct ared_flow_entry, entry)->flow;
	ared_flow_init(flow, ared_us(ticket->now));
	ared_flow_move_in(fl, law, flow, shared, ticket);
	return flow;
}
