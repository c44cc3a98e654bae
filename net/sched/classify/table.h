/* SPDX-License-Identifier: GPL-2.0 */
/* A table of flows or of hosts, found by a hash. The packet path only reuses its entries. */
#ifndef _ARED_TABLE_H
#define _ARED_TABLE_H

#include <linux/list.h>
#include <linux/slab.h>

#include "recent.h"

/* An entry that has been silent for so many periods starts afresh. */
#define ARED_FORGET_PERIODS	60

/* The start of each entry. */
struct ared_entry {
	struct ared_entry *next;	/* in its chain, or among the spares */
	struct list_head age;		/* may be empty while it is held */
	u32 hash;
	u16 seen;			/* the period of its last packet */
	u8 class;
	bool established:1;		/* it has outlasted a flow's first packets */
	bool held:1;			/* it has packets, and is not given to another */
};

struct ared_table {
	struct ared_entry **chains;
	u32 chain_count;		/* a power of two; 0 in a table without entries */
	u32 size, most;			/* entries, the spares among them */
	u32 spare_count;
	u32 low;			/* with so few spares, it should grow */
	u32 established;
	struct ared_entry *spares;
	struct list_head ages[2];	/* by established; the longest unseen first */
	struct kmem_cache *cache;
	u32 least;			/* the spares to keep ready */
};

/* The memory for one step of a table's growth or shrinking. */
struct ared_resize {
	struct ared_entry *entries;
	struct ared_entry **chains;
	u32 chain_count;
};

static inline bool ared_entry_forgotten(const struct ared_entry *e, u64 now)
{
	return (u16)(ared_period(now) - e->seen) > ARED_FORGET_PERIODS && !e->held;
}

static inline void ared_table_renew(struct ared_table *t, struct ared_entry *e)
{
	list_move_tail(&e->age, &t->ages[e->established]);
}

static inline void ared_table_hold(struct ared_entry *e)
{
	e->held = true;
}

static inline void ared_table_rest(struct ared_table *t, struct ared_entry *e)
{
	e->held = false;
	if (unlikely(list_empty(&e->age)))
		ared_table_renew(t, e);
}

static inline void ared_table_establish(struct ared_table *t, struct ared_entry *e)
{
	if (likely(e->established))
		return;
	t->established++;
	e->established = true;
	ared_table_renew(t, e);
}

static inline bool ared_table_is_low(const struct ared_table *t)
{
	return t->spare_count <= t->low && t->size < t->most;
}

struct ared_entry *ared_table_revisit(struct ared_table *t, struct ared_entry *e, u64 now);
struct ared_entry *ared_table_claim(struct ared_table *t, u32 hash, u8 class, u64 now);

void ared_table_init(struct ared_table *t, struct kmem_cache *cache, u32 least);
int ared_table_prepare(const struct ared_table *t, u32 most, struct ared_resize *r);
bool ared_table_resize(struct ared_table *t, u32 most, struct ared_resize *r, u64 now);
void ared_table_finish(const struct ared_table *t, struct ared_resize *r);
void ared_table_destroy(struct ared_table *t);
size_t ared_table_bytes(const struct ared_table *t);

static inline struct ared_entry **ared_table_chain(const struct ared_table *t, u32 hash)
{
	return &t->chains[reciprocal_scale(hash, t->chain_count)];
}

/* A packet has come for @e. Returns NULL if it has been forgotten, which a held one never is. */
static inline struct ared_entry *ared_table_touch(struct ared_table *t, struct ared_entry *e,
						  u64 now)
{
	return e->seen != (u16)ared_period(now) ? ared_table_revisit(t, e, now) : e;
}

static inline struct ared_entry *ared_table_find(struct ared_table *t, u32 hash, u8 class, u64 now)
{
	struct ared_entry *e = *ared_table_chain(t, hash);

	while (e && (e->hash != hash || e->class != class))
		e = e->next;
	return e ? ared_table_touch(t, e, now) : NULL;
}

#endif /* _ARED_TABLE_H */
