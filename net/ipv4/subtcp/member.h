/* SPDX-License-Identifier: GPL-2.0 */
/* A connection's part in its two groups: the connections to its client, and those of the
 * whole host that look crowded. The first finds a crowd on one client's path, and the
 * second one on a link that many clients share.
 */
#ifndef _ARED_SUBTCP_MEMBER_H
#define _ARED_SUBTCP_MEMBER_H

#include "group.h"

/* A queue adds this part to a round trip, at least. */
#define SUBTCP_QUEUE_PART	8
/* With none it adds less than this. One that joins a standing queue sees only its own part. */
#define SUBTCP_NO_QUEUE_PART	32
/* A connection that shares the host's crowded queue sees it drain: within so many round
 * trips, its smoothed one has fallen by a quarter.
 */
#define SUBTCP_PROOF_ROUNDS	8
#define SUBTCP_RTT_SHIFT	7
/* The host's drain leaves a connection this part of its own rate at least. */
#define SUBTCP_DRAIN_PART	8
/* The mean of fewer connections is too much one's own to keep near. */
#define SUBTCP_MANY		4
/* What the count of marks holds. */
#define SUBTCP_MARKS_MOST	31

/* The bit that tells the host's drains from a client's. */
#define SUBTCP_HOSTS_DRAIN	2

struct subtcp_member {
	u32 gap_us;		/* the mean of its crowd */
	u16 cubic_rtt;		/* when it began to yield, in us >> SUBTCP_RTT_SHIFT */
	u16 unproved_ms;
	u8 cubic_packets;	/* its window then */
	u8 stale;		/* packets until its losses are of those sent since a drain */
	s8 signals;		/* since its last report */
	u8 floor;		/* its crowd's, or 0 */
	u8 drain;		/* the last that it took part in, or 0 if it is in no crowd */
	u8 left;		/* the host's drain that it did not see */
	u8 many:1;
	u8 proved:1;
	u8 signalled:1;		/* ever */
	u8 marks:5;		/* since its last report, if it yields */
};

/* @count is -1 for an undo. A crowd that yields expects marks, but no loss. */
static inline void subtcp_member_signal(struct subtcp_member *m, int count, bool mark)
{
	if (!m->drain || (!mark && !m->stale))
		m->signals = clamp(m->signals + count, -100, 100);
	if (m->drain && mark && m->marks < SUBTCP_MARKS_MOST)
		m->marks++;
	m->signalled = true;
}

/* Completes a report, for a window of @packets that may have @yielded to delay. */
static inline void subtcp_member_report(struct subtcp_member *m, struct subtcp_report *r,
					u32 packets, u32 least_us, bool yielded)
{
	u32 most_us = max_t(u32, r->mean_rtt_us, m->cubic_rtt << SUBTCP_RTT_SHIFT);

	/* Marks on most packets, which never had a queue behind them, cannot be a rival's doing:
	 * the network asks for less, and is obeyed.
	 */
	r->excused |= m->marks && m->marks >= min_t(u32, r->packets / 2, SUBTCP_MARKS_MOST) &&
		      most_us - most_us / SUBTCP_NO_QUEUE_PART <= least_us;
	m->marks = 0;
	r->signals = m->signals;
	r->congested = (m->signals > 0 || yielded) && packets < SUBTCP_CROWDED;
	r->queue_us = max(r->rtt_us - r->rtt_us / SUBTCP_QUEUE_PART, least_us) - least_us;
	m->signals = 0;
	m->stale -= min_t(u32, m->stale, r->packets);
}

/* Whether a window of @packets counts in the host's group. */
static inline bool subtcp_member_suspect(const struct subtcp_member *m, u32 packets)
{
	return m->drain || (m->signalled && packets < SUBTCP_CROWDED);
}

/* The gap that it is to stay near, or 0. */
static inline u32 subtcp_member_mean_us(const struct subtcp_member *m)
{
	return m->many ? m->gap_us : 0;
}

/* The longest gap that delay alone may lead to, or 0. */
static inline u32 subtcp_member_floor_us(const struct subtcp_member *m)
{
	return (u64)m->gap_us * m->floor / 64;
}

/* The gap to go on at after a drain, for a connection whose own is @own_us. The host's mean
 * is other clients' doing, so it has a bounded say.
 */
static inline u32 subtcp_member_drained_us(const struct subtcp_member *m, u32 own_us)
{
	if (!(m->drain & SUBTCP_HOSTS_DRAIN))
		return m->gap_us;
	return min_t(u64, m->gap_us, (u64)SUBTCP_DRAIN_PART * own_us + 1);
}

/* A name for the group's last drain. It is never 0, and the host's differs from a client's. */
static inline u8 subtcp_drain_name(const struct subtcp_crowd *c, bool host)
{
	return READ_ONCE(c->drains) << 2 | (host ? SUBTCP_HOSTS_DRAIN : 1);
}

/* The proof waits while several clients are losing packets, as the queue may have filled
 * again too soon.
 */
static inline bool subtcp_member_in_host(struct subtcp_member *m, const struct subtcp_report *r,
					 const struct subtcp_crowd *host)
{
	u32 cubic_us = m->cubic_rtt << SUBTCP_RTT_SHIFT;
	u8 drain;

	if (!subtcp_crowd_yields(host, r->now_ms)) {
		m->left = 0;
		return false;
	}
	drain = subtcp_drain_name(host, true);
	if (m->drain == drain && !m->proved) {
		m->proved = r->mean_rtt_us < cubic_us - cubic_us / 4;
		if (!READ_ONCE(host->seconded))
			m->unproved_ms = min_t(u64, (u64)m->unproved_ms + r->busy_ms, U16_MAX);
		if (!m->proved && m->unproved_ms * USEC_PER_MSEC / SUBTCP_PROOF_ROUNDS >= cubic_us)
			m->left = drain;
	}
	return m->left != drain;
}

static inline void subtcp_member_join(struct subtcp_member *m, u8 drain, u32 packets, u32 rtt_us)
{
	m->stale = min_t(u32, packets, U8_MAX);
	if (!m->drain) {
		m->cubic_packets = max_t(u8, m->stale, 2);
		/* One that comes back may find the queue drained already. */
		m->cubic_rtt = clamp_t(u32, rtt_us >> SUBTCP_RTT_SHIFT, m->left ? m->cubic_rtt : 0,
				       U16_MAX);
	}
	m->unproved_ms = 0;
	m->drain = drain;
}

/* For a connection with @packets in flight. It is in a crowd while @m->drain is set: its
 * client's if that is a large one, else the host's if it can. Returns whether it is to take
 * part in a drain. Either group may be NULL.
 */
static inline bool subtcp_member_review(struct subtcp_member *m, const struct subtcp_report *r,
					u32 packets, const struct subtcp_crowd *client,
					const struct subtcp_crowd *host)
{
	bool own = subtcp_crowd_yields(client, r->now_ms);
	bool in_host = !(own && READ_ONCE(client->size) >= SUBTCP_MANY) &&
		       subtcp_member_in_host(m, r, host);
	const struct subtcp_crowd *crowd = in_host ? host : client;
	u8 drain;

	if (!in_host && !own) {
		m->drain = 0;
		m->gap_us = 0;
		m->proved = false;
		return false;
	}
	m->gap_us = READ_ONCE(crowd->gap_us) ?: 1;
	m->many = READ_ONCE(crowd->size) >= SUBTCP_MANY;
	m->floor = r->excused ? 0 : READ_ONCE(crowd->floor);
	drain = subtcp_drain_name(crowd, in_host);
	if (drain == m->drain)
		return false;
	subtcp_member_join(m, drain, packets, r->mean_rtt_us);
	return true;
}

#endif /* _ARED_SUBTCP_MEMBER_H */
