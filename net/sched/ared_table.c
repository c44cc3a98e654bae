// SPDX-License-Identifier: GPL-2.0
/* Finding a flow's entry, and whose entry a new flow takes. */
#include <linux/mm.h>
#include <linux/slab.h>

#include "ared_table.h"

/* Young flows take entries from established ones until they have this part of the table. */
#define ARED_YOUNG_PART		4

static size_t ared_table_head_bytes(u32 size)
{
	return ALIGN(sizeof(struct ared_table) + (size + 1) * sizeof(struct ared_flow),
		     sizeof(u64));
}

size_t ared_table_bytes(u32 size)
{
	return ared_table_head_bytes(size) + ared_fair_size(size) + size * sizeof(u32);
}

/* One block, for kvfree(). */
struct ared_table *ared_table_create(u32 size)
{
	struct ared_table *t = kvzalloc(ared_table_bytes(size), GFP_KERNEL_ACCOUNT | __GFP_NOWARN);
	void *rest;

	if (!t)
		return NULL;
	rest = (void *)t + ared_table_head_bytes(size);
	ared_fair_init(&t->fair, rest, size);
	t->chain = rest + ared_fair_size(size);
	t->size = size;
	INIT_LIST_HEAD(&t->idle[ARED_ESTABLISHED]);
	INIT_LIST_HEAD(&t->idle[ARED_YOUNG]);
	return t;
}

static void ared_table_restart(struct ared_table *t, struct ared_flow *flow, u32 now_us)
{
	t->established -= !flow->young;
	flow->young = true;
	ared_flow_start(&flow->law, now_us);
	ared_fair_forget(&t->fair, ared_flow_id(t, flow));
	list_move_tail(&flow->idle, &t->idle[ARED_YOUNG]);
}

static void ared_table_unchain(struct ared_table *t, const struct ared_flow *flow)
{
	u32 *link = &t->chain[reciprocal_scale(flow->hash, t->size)];

	while (*link != ared_flow_id(t, flow))
		link = &t->flow[*link].next;
	*link = flow->next;
}

static bool ared_table_young_are_few(const struct ared_table *t)
{
	return t->size - t->established < t->size / ARED_YOUNG_PART;
}

/* An idle entry that is in no chain, or NULL. */
static struct ared_flow *ared_table_reclaim(struct ared_table *t, u32 now_us)
{
	struct ared_flow *flow;

	if (t->used < t->size) {
		flow = &t->flow[++t->used];
		flow->young = true;
		INIT_LIST_HEAD(&flow->idle);
		return flow;
	}

	flow = list_first_entry_or_null(&t->idle[ARED_ESTABLISHED], struct ared_flow, idle);
	if (!flow || !(ared_table_young_are_few(t) || ared_flow_forgotten(&flow->law, now_us)))
		flow = list_first_entry_or_null(&t->idle[ARED_YOUNG], struct ared_flow, idle);
	if (flow)
		ared_table_unchain(t, flow);
	return flow;
}

/* With no entry to be had, a flow shares one that its hash names, and stays there
 * until that is empty, lest it overtake itself. Returns NULL rather than let a
 * flood of new flows into an established flow's queue.
 */
struct ared_flow *ared_table_find(struct ared_table *t, u32 hash, u32 now_us)
{
	u32 slot = reciprocal_scale(hash, t->size), id;
	struct ared_flow *flow, *host = &t->flow[slot + 1];

	for (id = t->chain[slot]; id; id = flow->next) {
		flow = &t->flow[id];
		if (flow->hash != hash)
			continue;
		if (!flow->head && ared_flow_forgotten(&flow->law, now_us))
			ared_table_restart(t, flow, now_us);
		return flow;
	}
	if (host->shared)
		return host;

	flow = ared_table_reclaim(t, now_us);
	if (!flow) {
		if (!host->head || !(host->young || ared_table_young_are_few(t)))
			return NULL;
		host->shared = true;
		return host;
	}
	ared_table_restart(t, flow, now_us);
	flow->hash = hash;
	flow->next = t->chain[slot];
	t->chain[slot] = ared_flow_id(t, flow);
	return flow;
}
