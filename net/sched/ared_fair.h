/* SPDX-License-Identifier: GPL-2.0 */
/* Equal shares within a group: whose packet leaves next, and whose is dropped.
 *
 * Each member has a tag: the bytes that it has sent, on a scale that the group shares.
 * The packet that would leave its member's tag lowest goes first. Unlike a round
 * robin, this remembers a member while it has nothing queued, so it is fair to
 * flows that send one packet and pause.
 *
 *	  now - credit          now
 *	-------|-----------------|------[head|   |   ]--->  bytes
 *	  no tag falls     the latest   tag           the furthest
 *	  further behind   turn so far                end is dropped
 *
 * A member is a flow, or a host, whose flows share its turns in the same way.
 */
#ifndef _ARED_FAIR_H
#define _ARED_FAIR_H

#include "ared_flood.h"
#include "ared_heap.h"

/* Tags have a fraction, which orders members that would otherwise tie. */
#define ARED_TAG_SHIFT		16
/* The packets that a member under its share may send at once. */
#define ARED_CREDIT_PACKETS	2

/* It is in its group's heaps while it has bytes. */
struct ared_member {
	struct ared_heap_node turn;	/* the tag after its next packet */
	struct ared_heap_node end;	/* the tag after its last, negated */
	struct ared_group *group;	/* without bytes, the last; that may be gone */
	u64 tag;
	u32 bytes;
	bool is_host;
};

struct ared_group {
	struct ared_heap turns, ends;
	u64 now;
	u32 bytes;
	struct ared_host *host;		/* NULL in a class */
};

/* Those who share a class, or a host's part of one. */
struct ared_pool {
	struct ared_group members, flooders;
	struct ared_flood flood;
};

struct ared_host {
	struct ared_member member;
	struct ared_pool flows;
	bool known;			/* one of its flows has outlasted being new */
};

static inline void ared_host_init(struct ared_host *host)
{
	*host = (struct ared_host){
		.member.is_host = true, .flows.members.host = host, .flows.flooders.host = host,
	};
}

static inline u32 ared_pool_bytes(const struct ared_pool *p)
{
	return p->members.bytes + p->flooders.bytes;
}

/* The group whose turn it is. */
static inline struct ared_group *ared_pool_turn(struct ared_pool *p)
{
	if (p->flooders.bytes && (!p->members.bytes || ared_flood_has_turn(&p->flood)))
		return &p->flooders;
	return &p->members;
}

static inline u64 ared_tag_of(u32 bytes)
{
	return (u64)bytes << ARED_TAG_SHIFT;
}

/* A member without bytes is about to wait in @g. Returns how far it has fallen behind. */
static inline s64 ared_fair_join(struct ared_member *m, struct ared_group *g, s64 credit)
{
	s64 lag = m->group == g ? (s64)(g->now - m->tag) : S64_MAX;

	m->group = g;
	m->tag = g->now++ - clamp(lag, -2 * credit, credit);
	return lag;
}

/* The same for a flow, and one of @p's two groups. A flood keeps to the others' scale, so
 * that no flow gains credit by leaving one.
 */
static inline s64 ared_pool_join(struct ared_pool *p, struct ared_member *flow,
				 struct ared_group *g, s64 credit)
{
	if (g == &p->flooders && ared_before(g->now, p->members.now))
		g->now = p->members.now;
	if (flow->group == &p->flooders)
		flow->group = g;
	return ared_fair_join(flow, g, credit);
}

/* @m now has @bytes, and its turn comes @ahead of its tag. */
static inline void ared_fair_place(struct ared_member *m, s64 ahead, u32 bytes)
{
	u64 turn = m->tag + ahead, end = -(m->tag + ared_tag_of(bytes));
	struct ared_group *g = m->group;

	if (!bytes) {
		ared_heap_remove(&g->turns, &m->turn);
		ared_heap_remove(&g->ends, &m->end);
	} else if (!m->bytes) {
		ared_heap_add(&g->turns, &m->turn, turn);
		ared_heap_add(&g->ends, &m->end, end);
	} else {
		ared_heap_set_key(&g->turns, &m->turn, turn);
		ared_heap_set_key(&g->ends, &m->end, end);
	}
	g->bytes += bytes - m->bytes;
	m->bytes = bytes;
}

/* A host's turn comes as early as that of its next flow, so a sparse flow on a busy host
 * waits no longer than on an idle one.
 */
static inline void ared_host_update(struct ared_host *host)
{
	const struct ared_group *g = ared_pool_turn(&host->flows);

	ared_fair_place(&host->member, g->bytes ? g->turns.top->key - g->now : 0,
			ared_pool_bytes(&host->flows));
}

/* A flow now has @bytes, of which its first packet has @head. */
static inline void ared_fair_update(struct ared_member *flow, u32 head, u32 bytes)
{
	ared_fair_place(flow, ared_tag_of(head), bytes);
	if (flow->group->host)
		ared_host_update(flow->group->host);
}

/* The rest need a pool with bytes, or a flow with some. */

/* Gives the next turn, and returns the member that has it. */
static inline struct ared_member *ared_pool_next(struct ared_pool *p)
{
	struct ared_group *g = ared_pool_turn(p);

	if (ared_before(g->now, g->turns.top->key))
		g->now = g->turns.top->key;
	return container_of(g->turns.top, struct ared_member, turn);
}

/* That turn has gone to @len bytes. */
static inline void ared_pool_serve(struct ared_pool *p, u32 len)
{
	if (p->flooders.bytes && p->members.bytes)
		ared_flood_take_turn(&p->flood, len);
	ared_flood_depart(&p->flood, len);
}

/* The member that must make room. A flood does once it holds more than half. */
static inline struct ared_member *ared_pool_victim(struct ared_pool *p)
{
	struct ared_group *g = p->flooders.bytes > p->members.bytes ? &p->flooders : &p->members;

	return container_of(g->ends.top, struct ared_member, end);
}

static inline struct ared_pool *ared_member_pool(struct ared_member *host)
{
	return &container_of(host, struct ared_host, member)->flows;
}

/* Counts @bytes as sent by a flow's host, and @price by the flow. ared_fair_update() must
 * follow.
 */
static inline void ared_fair_charge(struct ared_member *flow, u32 bytes, u32 price)
{
	flow->tag += ared_tag_of(price);
	if (flow->group->host)
		flow->group->host->member.tag += ared_tag_of(bytes);
}

#endif /* _ARED_FAIR_H */
