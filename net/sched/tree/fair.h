/* SPDX-License-Identifier: GPL-2.0 */
/* Equal shares within a pool: whose packet leaves next, and whose is dropped.
 *
 * Each member has a tag: the bytes that it has sent, on a scale that the pool shares.
 * The packet that would leave its member's tag lowest goes first. Unlike a round
 * robin, this remembers a member while it has nothing queued, so it is fair to
 * flows that send one packet and pause.
 *
 *	  now - credit          now
 *	-------|-----------------|------[head|   |   ]--->  bytes
 *	  no tag falls     the latest   tag           the furthest
 *	  further behind   turn so far                end is dropped
 *
 * A member is a flow, or a host, whose own members share its turns in the same way: its flows,
 * or its peers, which are the hosts at their other end. New members wait in a group apart, so
 * that flood.h can hold them back.
 */
#ifndef _ARED_FAIR_H
#define _ARED_FAIR_H

#include "flood.h"
#include "heap.h"

/* Tags have a fraction, which orders members that would otherwise tie. */
#define ARED_TAG_SHIFT		16
/* After a drop, a group's ends are kept in order for one change to every so many of its bytes.
 * That is more changes than it has members, so putting them in order again costs each little.
 */
#define ARED_RANKED_BYTES	16

/* It is in its group's heaps while it has bytes. */
struct ared_member {
	struct ared_pool *pool;		/* without bytes, the last; that may be gone */
	u64 tag;
	u32 bytes;
	bool is_host;
	bool is_new;
	bool rested;			/* a flow was under its share when its first packet came */
	struct ared_heap_node turn;	/* the tag after its next packet */
	struct ared_heap_node end;	/* the tag after its last, negated */
};

struct ared_group {
	struct ared_heap turns, ends;
	u32 bytes;
	u32 ranked;	/* @ends holds for so many changes more; most links drop too seldom */
};

/* Those who share a class, or a host's part of one. */
struct ared_pool {
	struct ared_group established, newcomers;
	u64 now;
	struct ared_host *host;		/* NULL in a class */
	struct ared_flood flood;
};

struct ared_host {
	struct ared_member member;
	struct ared_pool flows;
	struct ared_host *parent;	/* whose peer it is; without bytes, that may be gone */
	bool known;			/* one of its flows has outlasted being new */
};

static inline void ared_host_init(struct ared_host *host)
{
	*host = (struct ared_host){ .member.is_host = true, .flows.host = host };
}

static inline u32 ared_pool_bytes(const struct ared_pool *p)
{
	return p->established.bytes + p->newcomers.bytes;
}

static inline u64 ared_tag_of(u32 bytes)
{
	return (u64)bytes << ARED_TAG_SHIFT;
}

static inline struct ared_member *ared_turn_member(struct ared_heap_node *turn)
{
	return container_of(turn, struct ared_member, turn);
}

static inline struct ared_member *ared_end_member(struct ared_heap_node *end)
{
	return container_of(end, struct ared_member, end);
}

/* Of the two groups' tops, the one with the lesser key. Either may be NULL. */
static inline struct ared_heap_node *ared_lesser(struct ared_heap_node *a, struct ared_heap_node *b)
{
	return !b || (a && !ared_before(b->key, a->key)) ? a : b;
}

/* The turn that comes next, or NULL. */
static inline struct ared_heap_node *ared_pool_turn(const struct ared_pool *p)
{
	if (likely(!p->newcomers.bytes) ||
	    (p->established.bytes && ared_flood_must_wait(&p->flood)))
		return p->established.turns.top;
	return ared_lesser(p->established.turns.top, p->newcomers.turns.top);
}

/* A member without bytes is about to wait in @p. Returns how far it has fallen behind. */
static inline s64 ared_fair_join(struct ared_member *m, struct ared_pool *p, s64 credit)
{
	s64 lag = m->pool == p ? (s64)(p->now - m->tag) : S64_MAX;

	m->pool = p;
	m->tag = p->now++ - clamp(lag, -2 * credit, credit);
	return lag;
}

static inline struct ared_group *ared_member_group(const struct ared_member *m)
{
	return m->is_new ? &m->pool->newcomers : &m->pool->established;
}

static inline u64 ared_member_end(const struct ared_member *m)
{
	return -(m->tag + ared_tag_of(m->bytes));
}

static inline void ared_group_move_end(struct ared_group *g, struct ared_member *m, bool was_in)
{
	if (!was_in)
		ared_heap_add(&g->ends, &m->end, ared_member_end(m));
	else if (m->bytes)
		ared_heap_set_key(&g->ends, &m->end, ared_member_end(m));
	else
		ared_heap_remove(&g->ends, &m->end);
	g->ranked--;
}

static __always_inline void ared_fair_resize(struct ared_member *m, struct ared_group *g, u32 bytes)
{
	u32 had = m->bytes;

	g->bytes += bytes - had;
	m->bytes = bytes;
	if (unlikely(g->ranked))
		ared_group_move_end(g, m, had);
}

/* @m now has @bytes, and its turn comes @ahead of its tag. */
static __always_inline void ared_fair_place(struct ared_member *m, bool is_new, s64 ahead,
					    u32 bytes)
{
	struct ared_group *g = ared_member_group(m);

	if (m->bytes)
		ared_heap_remove(&g->turns, &m->turn);
	if (unlikely(is_new != m->is_new)) {
		if (m->bytes)
			ared_fair_resize(m, g, 0);
		m->is_new = is_new;
		g = ared_member_group(m);
	}
	if (bytes)
		ared_heap_add(&g->turns, &m->turn, m->tag + ahead);
	if (bytes || m->bytes)
		ared_fair_resize(m, g, bytes);
}

static inline struct ared_pool *ared_member_pool(struct ared_member *host)
{
	return &container_of(host, struct ared_host, member)->flows;
}

/* The flow that has the next turn in a pool with bytes. */
static inline struct ared_member *ared_pool_first(const struct ared_pool *p)
{
	struct ared_member *m = ared_turn_member(ared_pool_turn(p));

	while (m->is_host)
		m = ared_turn_member(ared_pool_turn(ared_member_pool(m)));
	return m;
}

/* A host's turn comes as early as that of its next flow, so a sparse flow on a busy host
 * waits no longer than on an idle one. A peer's comes twice as early: its turns are further
 * apart, and its other flows may have lost several packets since the last.
 */
static inline void ared_host_update(struct ared_host *host)
{
	u32 bytes = ared_pool_bytes(&host->flows);
	const struct ared_member *flow;
	s64 ahead = 0;

	if (bytes) {
		flow = ared_pool_first(&host->flows);
		ahead = flow->turn.key - flow->pool->now;
	}
	if (ahead < 0 && host->parent)
		ahead *= 2;
	ared_fair_place(&host->member, !host->known, ahead, bytes);
}

/* A flow now has @bytes, of which its first packet has @head. */
static __always_inline void ared_fair_update(struct ared_member *flow, bool is_new, u32 head,
					     u32 bytes)
{
	struct ared_host *host = flow->pool->host;

	ared_fair_place(flow, is_new, ared_tag_of(head), bytes);
	for (; unlikely(host); host = host->parent) {
		host->known |= !is_new;
		ared_host_update(host);
	}
}

/* A flow that waits has @len bytes more, which moves no turn. */
static __always_inline void ared_fair_grow(struct ared_member *flow, struct ared_host *host,
					   u32 len)
{
	ared_fair_resize(flow, ared_member_group(flow), flow->bytes + len);
	for (; host; host = host->parent)
		ared_fair_resize(&host->member, ared_member_group(&host->member),
				 host->member.bytes + len);
}

/* The rest need a pool with bytes, or a flow with some. */

/* Gives the next turn, and returns the member that has it. */
static inline struct ared_member *ared_pool_next(struct ared_pool *p)
{
	struct ared_heap_node *turn = ared_pool_turn(p);

	if (ared_before(p->now, turn->key))
		p->now = turn->key;
	return ared_turn_member(turn);
}

/* That turn has gone to @len bytes of @m. */
static inline void ared_fair_serve(const struct ared_member *m, u32 len)
{
	struct ared_pool *p = m->pool;

	if (unlikely(m->is_new || ared_flood_is_counting(&p->flood)))
		ared_flood_depart(&p->flood, len, m->is_new && p->established.bytes);
}

/* Puts the ends in order. Those still to be added form a stack. */
static inline void ared_group_rank(struct ared_group *g)
{
	struct ared_heap_node *turn = g->turns.top, *stack = &ared_turn_member(turn)->end;
	struct ared_member *m;

	g->ends.top = NULL;
	stack->next = NULL;
	while (stack) {
		m = ared_end_member(stack);
		stack = stack->next;
		for (turn = m->turn.child; turn; turn = turn->next) {
			ared_turn_member(turn)->end.next = stack;
			stack = &ared_turn_member(turn)->end;
		}
		ared_heap_add(&g->ends, &m->end, ared_member_end(m));
	}
}

/* The end that lies furthest, or NULL. */
static inline struct ared_heap_node *ared_group_last(struct ared_group *g)
{
	if (!g->bytes)
		return NULL;
	if (!g->ranked)
		ared_group_rank(g);
	g->ranked = g->bytes / ARED_RANKED_BYTES + 1;
	return g->ends.top;
}

/* The member that must make room. New ones do once they hold more than half. */
static inline struct ared_member *ared_pool_victim(struct ared_pool *p)
{
	struct ared_heap_node *end = ared_group_last(&p->newcomers);

	if (p->newcomers.bytes <= p->established.bytes)
		end = ared_lesser(ared_group_last(&p->established), end);
	return ared_end_member(end);
}

/* The bytes by which a member that has the turn is behind. */
static inline u32 ared_fair_credit(const struct ared_member *m)
{
	return clamp_t(s64, (s64)(m->pool->now - m->tag) >> ARED_TAG_SHIFT, 0, U32_MAX);
}

/* Counts @bytes as sent by a flow's host, and @price by the flow and its peer, so a short flow
 * goes ahead of all its host's others. ared_fair_update() must follow.
 */
static inline void ared_fair_charge(struct ared_member *flow, u32 bytes, u32 price)
{
	struct ared_host *host = flow->pool->host;

	flow->tag += ared_tag_of(price);
	for (; unlikely(host); host = host->parent)
		host->member.tag += ared_tag_of(host->parent ? price : bytes);
}

/* After a charge. What a flood has made a new flow or host wait is not made up for, or its whole
 * backlog would go before the handshakes that came meanwhile.
 */
static inline void ared_fair_rejoin(struct ared_member *flow, s64 credit)
{
	struct ared_host *host = flow->pool->host;

	ared_fair_join(flow, flow->pool, credit);
	for (; host && host->member.is_new; host = host->parent)
		ared_fair_join(&host->member, host->member.pool, credit);
}

#endif /* _ARED_FAIR_H */
