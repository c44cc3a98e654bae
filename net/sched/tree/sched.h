/* SPDX-License-Identifier: GPL-2.0 */
/* The scheduler: a queue for each flow, and whose turn it is. The module and the
 * simulation both run it.
 *
 *		 .- class --+- host -+- peer -+- flow
 *		 |          |        |        '- flow
 *		 |          |        '- flow
 *	link ----+          '- flow
 *		 |- class ...
 *		 '- multicast ...
 *
 * Under a rate, the highest class that is within its threshold goes first, and one that is
 * beyond it gets what the others leave. Without one, the classes share in proportion to their
 * thresholds. Within a class, fair.h gives the turns.
 *
 * Multicast on its way in has used the link already, and cannot slow down. It has a class apart,
 * which gets no signals, and goes before the others as long as they keep an eighth.
 */
#ifndef _ARED_SCHED_H
#define _ARED_SCHED_H

#include "../aqm/law.h"
#include "../conn/ref.h"
#include "diffserv.h"
#include "fair.h"

/* A flow that has fallen so many credits behind does not compete for the link, until it has
 * sent as much as makes a new flow established.
 */
#define ARED_SPARSE_CREDITS	8
/* An idle link counts as so many bytes sent, which ends what any class owes. */
#define ARED_IDLE_BYTES		(1 << 20)
#define ARED_LEN_BITS		28
#define ARED_LEN_MAX		((1U << ARED_LEN_BITS) - 1)
/* The class of multicast, and the bytes that it may send for each byte of the others. */
#define ARED_MULTICAST		TC_ARED_CLASSES_MAX
#define ARED_MULTICAST_WEIGHT	7LL

/* It fits the 20 bytes that an skb keeps for its qdisc. */
struct ared_packet {
	struct ared_packet *next;
	u32 len:ARED_LEN_BITS;	/* as the link counts it; at least 1 */
	u32 ecn:2;		/* enum ared_ecn */
	u32 bare_ack:1;
	u32 has_conn:1;
	u32 arrived_us;
	union {
		u32 hash;	/* of its flow, which matters only in a shared queue */
		struct ared_conn_ref conn;
	};
} __packed __aligned(4);

struct ared_flow {
	struct ared_packet *head, *tail;
	struct ared_flow_law law;
	u32 packets;
	u8 class;
	u8 counted;		/* among the active flows */
	u8 sparse;		/* for so many packets more */
	bool shared:1;		/* by flows that have no queue of their own */
	bool has_acks:1;	/* one may have come since its queue was last empty */
	struct ared_member member;
};

struct ared_class {
	struct ared_pool pool;
	u64 due;		/* it is within its threshold once the link has sent so much */
};

struct ared_sched {
	const struct ared_diffserv *diffserv;
	u64 sent;		/* bytes; without a rate, the latest due so far */
	u32 waiting;		/* a bit for each class that has packets */
	s64 multicast_deficit;	/* bytes that it may send before the others' next turn */
	struct ared_class classes[ARED_MULTICAST + 1];
};

/* What ared_sched_pop() has taken. */
struct ared_departure {
	struct ared_packet *packet;
	struct ared_flow *flow;
	u32 wait_us;
	enum ared_pick pick;
};

static inline void ared_flow_init(struct ared_flow *flow, u32 now_us)
{
	*flow = (struct ared_flow){};
	ared_flow_start(&flow->law, now_us);
}

static inline struct ared_flow *ared_member_flow(struct ared_member *m)
{
	return container_of(m, struct ared_flow, member);
}

/* The host whose share a flow has last used, or NULL. */
static inline const struct ared_host *ared_top_host(const struct ared_flow *flow)
{
	const struct ared_host *host = flow->member.pool->host;

	return host && host->parent ? host->parent : host;
}

/* A shared queue stands for any number of new flows. */
static inline bool ared_is_newcomer(const struct ared_flow *flow)
{
	return ared_flow_new(&flow->law) || flow->shared;
}

static inline u32 ared_class_bytes(const struct ared_class *c)
{
	return ared_pool_bytes(&c->pool);
}

/* The class among whose statistics a class is counted. */
static inline u8 ared_class_shown(const struct ared_sched *s, u8 class)
{
	return unlikely(class == ARED_MULTICAST) ? s->diffserv->usual : class;
}

/* Whether one more packet, or a flow that moves in, could overflow the counts. */
static inline bool ared_class_full(const struct ared_class *c)
{
	return ared_class_bytes(c) > S32_MAX - ARED_LEN_MAX;
}

static __always_inline void ared_sched_update(struct ared_sched *s, struct ared_flow *flow,
					      u32 bytes)
{
	ared_fair_update(&flow->member, ared_is_newcomer(flow), bytes ? flow->head->len : 0, bytes);
	if (!bytes && !ared_class_bytes(&s->classes[flow->class]))
		s->waiting &= ~(1U << flow->class);
}

/* A class begins to wait. Returns whether it is within its threshold. */
static inline bool ared_sched_wake(struct ared_sched *s, u8 class)
{
	struct ared_class *c = &s->classes[class];

	if (!s->waiting)
		s->sent += ARED_IDLE_BYTES;
	s->waiting |= 1U << class;
	c->pool.flood = (struct ared_flood){};
	if (ared_before(s->sent, c->due))
		return false;
	c->due = s->sent;
	return true;
}

/* @len bytes of a new flow arrive. A known host's flood is its own affair; but hosts can be
 * made up too, so the others' count against the pool that they are in.
 */
static inline void ared_class_count_new(struct ared_class *c, struct ared_host *host, u32 len,
					u32 burst)
{
	struct ared_host *idle;

	for (idle = host; idle && !idle->member.bytes; idle = idle->parent)
		idle->flows.flood = (struct ared_flood){};
	while (host && !host->known)
		host = host->parent;
	ared_flood_arrive(host ? &host->flows.flood : &c->pool.flood, len, burst);
}

/* @host, which has no bytes, begins to wait in @pool. Returns how far it is behind, or the @lag
 * of its parent if that is more.
 */
static __always_inline s64 ared_host_join(struct ared_host *host, struct ared_pool *pool, s64 lag,
					  s64 credit)
{
	lag = max(lag, ared_fair_join(&host->member, pool, credit));
	/* What a host leaves unused, its flows do. */
	host->flows.now += clamp(lag, credit, 2 * credit) - credit;
	return lag;
}

/* A flow begins to wait in @pool. Returns whether it is under its share, as it is if its host is
 * and had nothing queued.
 */
static __always_inline bool ared_class_join(struct ared_class *c, struct ared_flow *flow,
					    struct ared_pool *pool, s64 credit)
{
	struct ared_host *host = pool->host;
	s64 lag = 0;

	if (host && !host->member.bytes) {
		struct ared_host *parent = host->parent;

		if (parent && !parent->member.bytes)
			lag = ared_host_join(parent, &c->pool, lag, credit);
		lag = ared_host_join(host, parent ? &parent->flows : &c->pool, lag, credit);
	}
	lag = max(lag, ared_fair_join(&flow->member, pool, credit));
	if (lag > ARED_SPARSE_CREDITS * credit)
		flow->sparse = ARED_NEW_PACKETS;
	return lag > credit;
}

/* Takes a waiting flow out of its pool, to wait in another. */
static inline void ared_sched_move(struct ared_sched *s, struct ared_flow *flow, u8 class,
				   struct ared_pool *pool, s64 credit)
{
	ared_sched_update(s, flow, 0);
	ared_class_join(&s->classes[class], flow, pool, credit);
	s->waiting |= 1U << class;
}

/* Queues @p. A flow that waits elsewhere moves to @host, which may be NULL, and @class. */
static __always_inline void ared_sched_push(struct ared_sched *s, const struct ared_law *law,
					    struct ared_flow *flow, struct ared_packet *p, u8 class,
					    struct ared_host *host)
{
	bool rested = !(s->waiting & 1U << class) && ared_sched_wake(s, class);
	struct ared_class *c = &s->classes[class];
	struct ared_pool *pool = host ? &host->flows : &c->pool;
	u32 bytes = flow->member.bytes;

	if (unlikely(ared_is_newcomer(flow)))
		ared_class_count_new(c, host, p->len, law->flood_burst);

	p->next = NULL;
	flow->packets++;
	if (!bytes) {
		rested |= ared_class_join(c, flow, pool, ared_tag_of(law->credit));
		flow->member.rested = rested;
		if (rested)
			ared_flow_forgive(&flow->law);
		flow->head = p;
		flow->tail = p;
	} else {
		flow->tail->next = p;
		flow->tail = p;
		if (likely(flow->member.pool == pool)) {
			ared_fair_grow(&flow->member, host, p->len);
			return;
		}
		ared_sched_move(s, flow, class, pool, ared_tag_of(law->credit));
	}
	flow->class = class;
	ared_sched_update(s, flow, bytes + p->len);
}

/* Takes out the packet after @previous, or the first if that is NULL. */
static __always_inline struct ared_packet *
ared_sched_remove(struct ared_sched *s, struct ared_flow *flow, struct ared_packet *previous)
{
	struct ared_packet *p = previous ? previous->next : flow->head;

	if (previous) {
		previous->next = p->next;
	} else {
		flow->head = p->next;
		flow->member.rested = false;
	}
	if (flow->tail == p)
		flow->tail = previous;
	flow->packets--;
	ared_sched_update(s, flow, flow->member.bytes - p->len);
	return p;
}

/* The rest need a packet to be waiting. */

/* With @priority, the highest within its threshold goes first, and then the one that has none.
 * Else it is the one that is due next.
 */
static inline u8 ared_sched_choose(const struct ared_sched *s, bool priority)
{
	u64 due, least = s->sent + S64_MAX / 2;
	u32 left = s->waiting & ~(1U << ARED_MULTICAST);
	u8 class, best = fls(left) - 1;

	for (; left; left &= ~(1U << class)) {
		class = fls(left) - 1;
		due = s->classes[class].due;
		if (priority && s->diffserv->classes[class].weight == ARED_WHOLE_LINK)
			due = s->sent;
		else if (priority && !ared_before(s->sent, due))
			return class;
		if (ared_before(due, least)) {
			least = due;
			best = class;
		}
	}
	return best;
}

/* With priority, a class makes up for a credit of waiting, and owes no more than one packet. */
static inline void ared_sched_charge(struct ared_sched *s, const struct ared_law *law, u8 class,
				     u32 len)
{
	struct ared_class *c = &s->classes[class];
	s64 cost = (u64)len * s->diffserv->classes[class].weight >> ARED_WEIGHT_SHIFT;
	s64 owed = c->due - s->sent;

	if (law->config.rate) {
		owed = owed > 0 ? max(owed, cost) : max(owed, -(s64)law->credit) + cost;
		c->due = s->sent + owed;
		s->sent += len;
	} else {
		s->sent += max(owed, 0LL);
		c->due = s->sent + cost;
	}
}

/* Whether multicast goes before the pool of the @others. A flow under its share may borrow a
 * credit from their eighth, so that a call does not wait for a burst.
 */
static inline bool ared_multicast_is_next(const struct ared_sched *s, const struct ared_law *law,
					  const struct ared_pool *others)
{
	if (!(s->waiting & 1U << ARED_MULTICAST) || s->multicast_deficit < 0)
		return false;
	return s->multicast_deficit >= ARED_MULTICAST_WEIGHT * law->credit ||
	       !ared_pool_first(others)->rested;
}

/* @flow has the turn while multicast waits. Returns whether it is multicast, which has no share
 * to exceed, and owes nothing for a link that nobody else wanted.
 */
static inline bool ared_multicast_charge(struct ared_sched *s, struct ared_flow *flow)
{
	if (flow->class != ARED_MULTICAST) {
		s->multicast_deficit += ARED_MULTICAST_WEIGHT * flow->head->len;
		return false;
	}
	if (s->waiting != 1U << ARED_MULTICAST)
		s->multicast_deficit -= flow->head->len;
	flow->member.rested = true;
	return true;
}

/* Of the class that has the next turn. */
static __always_inline struct ared_pool *ared_sched_pool(struct ared_sched *s,
							 const struct ared_law *law)
{
	struct ared_pool *pool;

	if (likely(s->waiting == 1))
		return &s->classes[0].pool;
	if (!(s->waiting & (s->waiting - 1)))
		return &s->classes[fls(s->waiting) - 1].pool;
	pool = &s->classes[ared_sched_choose(s, law->config.rate)].pool;
	return ared_multicast_is_next(s, law, pool) ? &s->classes[ARED_MULTICAST].pool : pool;
}

/* The packet that would leave next. */
static inline struct ared_packet *ared_sched_peek(struct ared_sched *s, const struct ared_law *law)
{
	return ared_member_flow(ared_pool_first(ared_sched_pool(s, law)))->head;
}

/* Gives the next turn. The caller must charge the flow, and remove its first packet. */
static __always_inline struct ared_flow *ared_sched_next(struct ared_sched *s,
							 const struct ared_law *law)
{
	struct ared_member *m = ared_pool_next(ared_sched_pool(s, law));
	struct ared_host *host;
	struct ared_flow *flow;

	while (unlikely(m->is_host))
		m = ared_pool_next(ared_member_pool(m));
	flow = ared_member_flow(m);
	ared_fair_serve(m, flow->head->len);
	for (host = m->pool->host; unlikely(host); host = host->parent)
		ared_fair_serve(&host->member, flow->head->len);
	if (unlikely(s->waiting & 1U << ARED_MULTICAST) && ared_multicast_charge(s, flow))
		return flow;
	if (unlikely(s->diffserv->count > 1))
		ared_sched_charge(s, law, flow->class, flow->head->len);
	return flow;
}

/* Takes the next packet, and judges it. @backlog is in bytes, and includes it. */
static __always_inline struct ared_departure
ared_sched_pop(struct ared_sched *s, struct ared_law *law, u32 backlog, u32 now_us)
{
	struct ared_flow *flow = ared_sched_next(s, law);
	struct ared_departure d = {
		.packet = flow->head, .flow = flow, .wait_us = now_us - flow->head->arrived_us,
	};

	if (flow->sparse)
		flow->sparse--;
	else if (backlog > law->red.min)
		ared_law_count(law, &flow->counted, now_us);
	ared_fair_charge(&flow->member, d.packet->len,
			 ared_flow_price(&flow->law, d.packet->len, ared_fair_credit(&flow->member),
					 now_us));
	if (unlikely(flow->member.is_new))
		ared_fair_rejoin(&flow->member, ared_tag_of(law->credit));

	/* What a flow under its share has waited for is the others' queue. */
	d.pick = ared_flow_depart(&flow->law, &law->band, flow->member.rested ? 0 : d.wait_us,
				  d.packet->ecn, now_us, &law->flow_level);
	ared_sched_remove(s, flow, NULL);
	return d;
}

/* The flow that must make room: in the class that holds the most. */
static inline struct ared_flow *ared_sched_victim(struct ared_sched *s)
{
	struct ared_class *c, *most = &s->classes[ARED_MULTICAST];
	struct ared_member *m;

	for (c = s->classes; c < s->classes + s->diffserv->count; c++)
		if (ared_class_bytes(c) > ared_class_bytes(most))
			most = c;
	m = ared_pool_victim(&most->pool);
	while (m->is_host)
		m = ared_pool_victim(ared_member_pool(m));
	return ared_member_flow(m);
}

/* A packet is about to join @flow. Returns whether the flow's first is to be dropped. */
static inline bool ared_sched_collect(const struct ared_law *law, struct ared_flow *flow)
{
	if (!flow->law.owes || !ared_flow_pay(&flow->law, &law->band, flow->packets))
		return false;
	/* On the way in, that packet has used the link already. */
	if (law->config.ingress)
		ared_fair_charge(&flow->member, flow->head->len, flow->head->len);
	return true;
}

#endif /* _ARED_SCHED_H */
