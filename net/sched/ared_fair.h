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
 * A member is a flow, or a host, which is a group of flows in its turn.
 */
#ifndef _ARED_FAIR_H
#define _ARED_FAIR_H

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
	bool is_host;
};

struct ared_host {
	struct ared_member member;
	struct ared_group flows;
};

static inline void ared_host_init(struct ared_host *host)
{
	*host = (struct ared_host){ .member.is_host = true, .flows.is_host = true };
}

static inline struct ared_host *ared_group_host(struct ared_group *g)
{
	return g->is_host ? container_of(g, struct ared_host, flows) : NULL;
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

/* A flow now has @bytes, of which its first packet has @head. Its host's turn comes as
 * early as that of the host's next flow, so a sparse flow on a busy host waits no longer
 * than on an idle one.
 */
static inline void ared_fair_update(struct ared_member *flow, u32 head, u32 bytes)
{
	struct ared_group *g = flow->group;
	struct ared_host *host = ared_group_host(g);

	ared_fair_place(flow, ared_tag_of(head), bytes);
	if (host)
		ared_fair_place(&host->member, g->bytes ? g->turns.top->key - g->now : 0, g->bytes);
}

/* The next three need a group with bytes, or a flow with some. */

/* Gives the next turn, and returns the flow that has it. */
static inline struct ared_member *ared_fair_next(struct ared_group *g)
{
	for (;;) {
		struct ared_member *m = container_of(g->turns.top, struct ared_member, turn);

		if (ared_before(g->now, m->turn.key))
			g->now = m->turn.key;
		if (!m->is_host)
			return m;
		g = &container_of(m, struct ared_host, member)->flows;
	}
}

/* The flow that must make room. */
static inline struct ared_member *ared_fair_victim(struct ared_group *g)
{
	for (;;) {
		struct ared_member *m = container_of(g->ends.top, struct ared_member, end);

		if (!m->is_host)
			return m;
		g = &container_of(m, struct ared_host, member)->flows;
	}
}

/* Counts @bytes as sent by a flow's host, and @price by the flow. ared_fair_update() must follow. */
static inline void ared_fair_charge(struct ared_member *flow, u32 bytes, u32 price)
{
	struct ared_host *host = ared_group_host(flow->group);

	flow->tag += ared_tag_of(price);
	if (host)
		host->member.tag += ared_tag_of(bytes);
}

#endif /* _ARED_FAIR_H */
