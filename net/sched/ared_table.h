/* SPDX-License-Identifier: GPL-2.0 */
/* The flow table: a fixed number of entries, found by a packet's hash. */
#ifndef _ARED_TABLE_H
#define _ARED_TABLE_H

#include <linux/list.h>
#include <linux/skbuff.h>

#include "ared_fair.h"
#include "ared_flow_law.h"

struct ared_flow {
	struct sk_buff *head, *tail;
	struct list_head idle;	/* while it has no packets */
	u32 hash;
	u32 next;		/* in its chain: an id, or 0 */
	u32 bytes;
	struct ared_flow_law law;
	bool young;
	bool behind;		/* it was under its share when its first packet came */
	bool shared;		/* it holds packets of flows that found no entry */
};

struct ared_table {
	struct ared_fair fair;
	struct list_head idle[ARED_AGES];	/* longest idle first */
	u32 size, used;
	u32 established;
	u32 *chain;
	struct ared_flow flow[];		/* by id, from 1 */
};

static inline u32 ared_flow_id(const struct ared_table *t, const struct ared_flow *flow)
{
	return flow - t->flow;
}

static inline enum ared_age ared_flow_age(const struct ared_flow *flow)
{
	return flow->young ? ARED_YOUNG : ARED_ESTABLISHED;
}

size_t ared_table_bytes(u32 size);
struct ared_table *ared_table_create(u32 size);
struct ared_flow *ared_table_find(struct ared_table *t, u32 hash, u32 now_us);

#endif /* _ARED_TABLE_H */
