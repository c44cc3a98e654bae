/* SPDX-License-Identifier: GPL-2.0 */
/* A connection's part in its two groups: the connections to its address, and those of its
 * namespace. Neither need share a path with it, so it follows one only on evidence of its own:
 *
 *	a recent loss or mark, or an opening as slow as the group's link would make it; and
 *	a rate near the group's mean, or else the same round trip while the queue is full.
 *
 * A fair queue gives all its flows one rate, and any other gives them one round trip.
 */
#ifndef _ARED_SUBTCP_MEMBER_H
#define _ARED_SUBTCP_MEMBER_H

#include "group.h"

enum subtcp_scope {
	SUBTCP_ADDRESS,
	SUBTCP_NAMESPACE,
	SUBTCP_SCOPES
};

struct subtcp_member {
	u32 gap_us;		/* the mean of its crowd, or 0 */
	u16 busy_ms, packets;	/* its own, over the last few seconds before it followed */
	u8 cubic_packets;	/* its window then */
	u8 evidence;		/* packets until its own is too old */
	u8 alike;		/* a score of round trips that were like its group's */
	s8 signals;		/* since its last report */
	u8 marks;		/* the same, while it follows */
	u8 floor;		/* its crowd's, or 0 */
	u8 drain;		/* the last that it took part in, or 0 if it follows no crowd */
	u8 many:1;		/* the mean of a few is too much its own to keep up with */
	u8 waits:1;		/* it yields after a slow opening, with no crowd to follow yet */
	u8 queued:1;		/* it has seen a queue since it began to follow */
};

void subtcp_member_signal(struct subtcp_member *m, int count, bool mark);
void subtcp_member_report(struct subtcp_member *m, struct subtcp_report *r);
void subtcp_member_opened(struct subtcp_member *m, const struct subtcp_report *r,
			  const struct subtcp_group *g, u32 nominal_rtt_us);
bool subtcp_member_counts(const struct subtcp_member *m, const struct subtcp_report *r,
			  const struct subtcp_group *g);
bool subtcp_member_review(struct subtcp_member *m, const struct subtcp_report *r,
			  const struct subtcp_group *const *groups);

static inline bool subtcp_member_has_evidence(const struct subtcp_member *m)
{
	return m->drain || m->evidence;
}

static inline bool subtcp_member_yields(const struct subtcp_member *m)
{
	return m->drain || m->waits;
}

/* The longest gap that delay alone may lead to, or 0. */
static inline u32 subtcp_member_floor_us(const struct subtcp_member *m)
{
	return (u64)m->gap_us * m->floor / 64;
}

#endif /* _ARED_SUBTCP_MEMBER_H */
