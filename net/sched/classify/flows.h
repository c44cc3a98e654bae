/* SPDX-License-Identifier: GPL-2.0 */
/* A flow's entry, and its hosts', which are held while it has packets in the scheduler. */
#ifndef _ARED_CLASSIFY_FLOWS_H
#define _ARED_CLASSIFY_FLOWS_H

#include "classify.h"

struct ared_flow *ared_flow_create(struct ared_flows *fl, const struct ared_law *law,
				   const struct ared_ticket *ticket);
struct sk_buff *ared_flow_remove(struct ared_flows *fl, struct ared_flow *flow,
				 struct ared_packet *previous);

static inline struct ared_entry *ared_flow_entry(struct ared_flow *flow)
{
	return &container_of(flow, struct ared_flow_entry, flow)->entry;
}

static __always_inline void ared_host_settle(struct ared_flows *fl, struct ared_host *host)
{
	for (; unlikely(host) && !host->member.bytes; host = host->parent)
		ared_table_rest(&fl->tables[host->parent ? ARED_PEER_TABLE : ARED_HOST_TABLE],
				ared_host_entry(host));
}

/* After a packet is taken from it: a flow or a host with no more may lose its entry. */
static __always_inline void ared_flow_settle(struct ared_flows *fl, struct ared_flow *flow)
{
	if (flow->head || flow->shared)
		return;
	ared_table_rest(&fl->tables[ARED_FLOW_TABLE], ared_flow_entry(flow));
	ared_host_settle(fl, flow->member.pool->host);
}

static __always_inline void ared_flow_push(struct ared_flows *fl, const struct ared_law *law,
					   struct ared_flow *flow, struct ared_packet *p, u8 class,
					   struct ared_host *host)
{
	struct ared_pool *from = flow->head ? flow->member.pool : NULL;

	ared_sched_push(&fl->sched, law, flow, p, class, host);
	if (flow->member.pool == from || flow->shared)
		return;
	for (; host; host = host->parent)
		ared_table_hold(ared_host_entry(host));
	if (from)
		ared_host_settle(fl, from->host);
	else
		ared_table_hold(ared_flow_entry(flow));
}

/* Returns NULL as ared_flow_create() does. */
static inline struct ared_flow *ared_flow_find(struct ared_flows *fl, const struct ared_law *law,
					       const struct ared_ticket *ticket)
{
	struct ared_entry *e = ared_table_find(&fl->tables[ARED_FLOW_TABLE], ticket->flow,
					       ticket->class, ticket->now);

	if (unlikely(!e))
		return ared_flow_create(fl, law, ticket);
	return &container_of(e, struct ared_flow_entry, entry)->flow;
}

#endif /* _ARED_CLASSIFY_FLOWS_H */
