/* SPDX-License-Identifier: GPL-2.0 */
/* Whose packet leaves next, and whose is dropped when there is no room.
 *
 * Each flow has a tag: the bytes that it has sent, on a scale that all share.
 * The packet that would leave its flow's tag lowest goes first. Unlike a round
 * robin, this remembers a flow while it has nothing queued, so it is fair to
 * flows that send one packet and pause.
 *
 *	  now - credit          now
 *	-------|-----------------|------[head|   |   ]--->  bytes
 *	  no tag falls     the highest  tag           the furthest
 *	  further behind   tag so far                 end is dropped
 *
 * Young flows have yet to send a few packets. Anyone can make up any number of
 * them, so together they get half the link and half the room, if others want it.
 */
#ifndef _ARED_FAIR_H
#define _ARED_FAIR_H

#include "ared_heap.h"

/* Tags have a fraction, which orders flows that would otherwise tie. */
#define ARED_TAG_SHIFT		16
/* The packets that a flow under its share may send at once. */
#define ARED_CREDIT_PACKETS	2
/* The bytes by which young flows may run ahead of their half. */
#define ARED_YOUNG_BURST	16384

enum ared_age {
	ARED_ESTABLISHED,
	ARED_YOUNG,
	ARED_AGES
};

/* The flows of one age that have packets. */
struct ared_tier {
	struct ared_heap heads;	/* by the tag after the first packet */
	struct ared_heap ends;	/* by the tag after the last, negated */
	u32 bytes;
};

struct ared_fair {
	struct ared_tier tier[ARED_AGES];
	u64 *tag;		/* by flow; includes the first packet, while there is one */
	u64 now;
	u64 credit;
	s32 young_due;		/* bytes */
};

/* Two keys, two places and four items for each flow; and the heaps count from 1. */
static inline size_t ared_fair_size(u32 flows)
{
	return (flows + 1) * (2 * sizeof(u64) + 6 * sizeof(u32));
}

static inline void ared_fair_init(struct ared_fair *f, void *memory, u32 flows)
{
	size_t n = flows + 1;
	u64 *key = memory;
	u32 *place = (u32 *)(key + 2 * n), *item = place + 2 * n;
	int age;

	*f = (struct ared_fair){ .tag = key, .young_due = ARED_YOUNG_BURST };
	for (age = 0; age < ARED_AGES; age++, item += 2 * n) {
		f->tier[age].heads = (struct ared_heap){ key, place, item, 0 };
		f->tier[age].ends = (struct ared_heap){ key + n, place + n, item + n, 0 };
	}
}

static inline u64 ared_tag_of(u32 bytes)
{
	return (u64)bytes << ARED_TAG_SHIFT;
}

static inline bool ared_fair_empty(const struct ared_fair *f)
{
	return !f->tier[ARED_ESTABLISHED].heads.len && !f->tier[ARED_YOUNG].heads.len;
}

/* @id now stands for another flow. */
static inline void ared_fair_forget(struct ared_fair *f, u32 id)
{
	f->tag[id] = f->now - 2 * f->credit;
}

/* For a flow that is not waiting: has it left some of its share unused? */
static inline bool ared_fair_behind(const struct ared_fair *f, u32 id)
{
	return f->now - f->tag[id] > f->credit;
}

static inline u64 ared_fair_start(const struct ared_fair *f, u32 id)
{
	return ared_fair_behind(f, id) ? f->now - f->credit : f->tag[id];
}

/* A flow begins to wait, with @bytes of which its first packet has @head. */
static inline void ared_fair_enter(struct ared_fair *f, u32 id, enum ared_age age, u32 head,
				   u32 bytes)
{
	struct ared_tier *tier = &f->tier[age];
	u64 start = ared_fair_start(f, id);

	f->now++;
	tier->bytes += bytes;
	ared_heap_add(&tier->heads, id, start + ared_tag_of(head));
	ared_heap_add(&tier->ends, id, -(start + ared_tag_of(bytes)));
}

static inline void ared_fair_append(struct ared_fair *f, u32 id, enum ared_age age, u32 len)
{
	f->tier[age].bytes += len;
	ared_heap_lower_key(&f->tier[age].ends, id, ared_tag_of(len));
}

/* Undoes ared_fair_enter(), before a flow's first packet is taken. */
static inline void ared_fair_leave(struct ared_fair *f, u32 id, enum ared_age age, u32 head,
				   u32 bytes)
{
	struct ared_tier *tier = &f->tier[age];

	tier->bytes -= bytes;
	ared_heap_remove(&tier->heads, id);
	ared_heap_remove(&tier->ends, id);
	f->tag[id] -= ared_tag_of(head);
}

/* A flow that has left has sent @len bytes. */
static inline void ared_fair_charge(struct ared_fair *f, u32 id, enum ared_age age, u32 len)
{
	f->tag[id] += ared_tag_of(len);
	if (ared_before(f->now, f->tag[id]))
		f->now = f->tag[id];

	if (age == ARED_ESTABLISHED)
		f->young_due = min_t(s64, (s64)f->young_due + len, ARED_YOUNG_BURST);
	else if (f->tier[ARED_ESTABLISHED].heads.len)
		f->young_due -= len;
}

/* After a charge. No surcharge takes a flow beyond the others. */
static inline void ared_fair_surcharge(struct ared_fair *f, u32 id, s32 bytes)
{
	if (bytes < 0)
		f->tag[id] -= ared_tag_of(-bytes);
	else if (bytes)
		f->tag[id] += min(f->now - f->tag[id], ared_tag_of(bytes));
}

/* The top of one heap or the other, whichever has the lesser key. */
static inline u32 ared_fair_choose(const struct ared_heap *a, const struct ared_heap *b)
{
	if (!a->len || (b->len && ared_before(ared_heap_least(b), ared_heap_least(a))))
		return ared_heap_top(b);
	return ared_heap_top(a);
}

/* The flow whose turn it is. Some flow must be waiting, as for the next too. */
static inline u32 ared_fair_next(const struct ared_fair *f)
{
	const struct ared_heap *established = &f->tier[ARED_ESTABLISHED].heads;

	if (established->len && f->young_due <= 0)
		return ared_heap_top(established);
	return ared_fair_choose(established, &f->tier[ARED_YOUNG].heads);
}

/* The flow that must make room for @len bytes of @id, which may be @id itself. */
static inline u32 ared_fair_victim(const struct ared_fair *f, u32 id, enum ared_age age,
				   bool waiting, u32 len)
{
	const struct ared_tier *established = &f->tier[ARED_ESTABLISHED];
	const struct ared_tier *young = &f->tier[ARED_YOUNG];
	const u64 *end = young->ends.key;
	u32 victim;

	if (young->bytes <= established->bytes)
		victim = ared_fair_choose(&established->ends, &young->ends);
	else if (age == ARED_YOUNG)
		victim = ared_heap_top(&young->ends);
	else
		return ared_heap_top(&young->ends);

	if (ared_before((waiting ? end[id] : -ared_fair_start(f, id)) - ared_tag_of(len),
			end[victim]))
		return id;
	return victim;
}

#endif /* _ARED_FAIR_H */
