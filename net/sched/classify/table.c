// SPDX-License-Identifier: GPL-2.0
/* Finding an entry, whose entry a newcomer takes, and how a table follows its use. */
#include <linux/log2.h>
#include <linux/mm.h>
#include <linux/sched.h>

#include "table.h"

/* Newcomers take established entries until they have this part of the table. */
#define ARED_NEW_PART		4
/* A table keeps this part of its use as spares, and grows when half of those are gone. */
#define ARED_SPARE_PART		8
#define ARED_CHAIN_ENTRIES	2
/* The most entries that one step adds or removes. */
#define ARED_STEP_ENTRIES	2048U

static void ared_entry_link(struct ared_entry **first, struct ared_entry *e)
{
	e->next = *first;
	*first = e;
}

static struct ared_entry *ared_entry_unlink(struct ared_entry **link)
{
	struct ared_entry *e = *link;

	*link = e->next;
	return e;
}

/* Makes a spare of an idle entry. */
static void ared_table_retire(struct ared_table *t, struct ared_entry *e)
{
	struct ared_entry **link = ared_table_chain(t, e->hash);

	while (*link != e)
		link = &(*link)->next;
	ared_entry_link(&t->spares, ared_entry_unlink(link));
	t->spare_count++;
	t->established -= e->established;
	list_del(&e->age);
}

/* For an entry's first packet in a period. Returns NULL if it has been forgotten. */
struct ared_entry *ared_table_revisit(struct ared_table *t, struct ared_entry *e, u64 now)
{
	if (ared_entry_forgotten(e, now)) {
		ared_table_retire(t, e);
		return NULL;
	}
	e->seen = ared_period(now);
	ared_table_renew(t, e);
	return e;
}

/* Held entries leave the list only when they are in the way, which spares most packets that. */
static struct ared_entry *ared_table_idlest(struct ared_table *t, bool established)
{
	struct ared_entry *e;

	while ((e = list_first_entry_or_null(&t->ages[established], struct ared_entry, age)) &&
	       e->held)
		list_del_init(&e->age);
	return e;
}

/* Returns an idle entry whose rest the caller must fill in, or NULL rather than let a
 * flood of newcomers drive the established out.
 */
struct ared_entry *ared_table_claim(struct ared_table *t, u32 hash, u8 class, u64 now)
{
	struct ared_entry *e;

	if (!t->spares) {
		e = ared_table_idlest(t, true);
		if (!e || !(t->size - t->established < t->size / ARED_NEW_PART ||
			    ared_entry_forgotten(e, now)))
			e = ared_table_idlest(t, false);
		if (!e)
			return NULL;
		ared_table_retire(t, e);
	}
	e = ared_entry_unlink(&t->spares);
	t->spare_count--;
	*e = (struct ared_entry){ .hash = hash, .seen = ared_period(now), .class = class };
	ared_entry_link(ared_table_chain(t, hash), e);
	list_add_tail(&e->age, &t->ages[false]);
	return e;
}

void ared_table_init(struct ared_table *t, struct kmem_cache *cache, u32 least)
{
	*t = (struct ared_table){ .cache = cache, .least = least };
	INIT_LIST_HEAD(&t->ages[false]);
	INIT_LIST_HEAD(&t->ages[true]);
}

static u32 ared_table_wanted(const struct ared_table *t, u32 spares, u32 most)
{
	u32 used = t->size - spares;

	/* Growth has not kept up. */
	if (!spares)
		return min(max(2 * used, t->least), most);
	return min(used + max(used / ARED_SPARE_PART, t->least), most);
}

/* Halving waits until it is due twice, lest the chains swing to and fro. */
static u32 ared_chains_for(const struct ared_table *t, u32 size)
{
	u32 count = size ? roundup_pow_of_two(DIV_ROUND_UP(size, ARED_CHAIN_ENTRIES)) : 0;

	return count == t->chain_count / 2 && size > t->least ? t->chain_count : count;
}

/* A step towards a size that suits the use, of at most @most entries, has three parts. This
 * one allocates; ared_table_resize() needs the qdisc's lock; and ared_table_finish() frees.
 * All need RTNL, once others can reach the qdisc. The step may be taken even if this fails,
 * unless the table is empty.
 */
int ared_table_prepare(const struct ared_table *t, u32 most, struct ared_resize *r)
{
	/* Packets may take spares meanwhile; the next step makes up for those. */
	u32 size = ared_table_wanted(t, data_race(t->spare_count), most), chains, n;
	struct ared_entry *e;

	*r = (struct ared_resize){};
	size = min(size, t->size + ARED_STEP_ENTRIES);
	/* The chains shrink after the entries have gone, or they would grow long. */
	chains = ared_chains_for(t, max(size, t->size));
	if (chains != t->chain_count && chains) {
		r->chains = kvcalloc(chains, sizeof(*r->chains), GFP_KERNEL_ACCOUNT | __GFP_NOWARN);
		if (!r->chains)
			return -ENOMEM;
		r->chain_count = chains;
	}
	for (n = t->size; n < size; n++) {
		/* A flood of flows is no reason to kill a process. */
		e = kmem_cache_alloc(t->cache, GFP_KERNEL_ACCOUNT | __GFP_NOWARN | __GFP_NORETRY);
		if (!e)
			return -ENOMEM;
		ared_entry_link(&r->entries, e);
	}
	return 0;
}

static void ared_table_rechain(struct ared_table *t, struct ared_resize *r)
{
	struct ared_entry *e;
	u32 i;

	swap(t->chains, r->chains);
	swap(t->chain_count, r->chain_count);
	for (i = 0; i < r->chain_count; i++) {
		while (r->chains[i]) {
			e = ared_entry_unlink(&r->chains[i]);
			ared_entry_link(ared_table_chain(t, e->hash), e);
		}
	}
}

/* Retires one entry that is forgotten, or beyond the most. Returns false if there is none. */
static bool ared_table_expire(struct ared_table *t, u64 now)
{
	bool over = t->size - t->spare_count > t->most;
	struct ared_entry *e = ared_table_idlest(t, false);

	if (!e || !(over || ared_entry_forgotten(e, now)))
		e = ared_table_idlest(t, true);
	if (!e || !(over || ared_entry_forgotten(e, now)))
		return false;
	ared_table_retire(t, e);
	return true;
}

/* Returns whether another step should follow at once. */
bool ared_table_resize(struct ared_table *t, u32 most, struct ared_resize *r, u64 now)
{
	u32 expired = 0, freed = 0, size;
	bool grows = r->entries;

	t->most = most;
	for (; r->entries; t->size++, t->spare_count++)
		ared_entry_link(&t->spares, ared_entry_unlink(&r->entries));
	while (expired < ARED_STEP_ENTRIES && ared_table_expire(t, now))
		expired++;

	size = grows ? most : ared_table_wanted(t, t->spare_count, most);
	for (; t->size > size && t->spares && freed < ARED_STEP_ENTRIES; freed++) {
		ared_entry_link(&r->entries, ared_entry_unlink(&t->spares));
		t->size--;
		t->spare_count--;
	}
	t->low = max((t->size - t->spare_count) / ARED_SPARE_PART, t->least) / 2;

	if (r->chains || (!t->size && t->chains))
		ared_table_rechain(t, r);
	return ared_table_is_low(t) || expired == ARED_STEP_ENTRIES || freed == ARED_STEP_ENTRIES ||
	       ared_chains_for(t, t->size) != t->chain_count;
}

static void ared_table_free(const struct ared_table *t, struct ared_entry **first)
{
	while (*first) {
		kmem_cache_free(t->cache, ared_entry_unlink(first));
		cond_resched();
	}
}

void ared_table_finish(const struct ared_table *t, struct ared_resize *r)
{
	ared_table_free(t, &r->entries);
	kvfree(r->chains);
}

void ared_table_destroy(struct ared_table *t)
{
	u32 i;

	for (i = 0; i < t->chain_count; i++)
		ared_table_free(t, &t->chains[i]);
	ared_table_free(t, &t->spares);
	kvfree(t->chains);
}

/* For each object the allocator keeps a pointer, to charge it to a cgroup. */
size_t ared_table_bytes(const struct ared_table *t)
{
	return t->size * (kmem_cache_size(t->cache) + sizeof(void *)) +
	       t->chain_count * sizeof(*t->chains);
}
