// SPDX-License-Identifier: GPL-2.0
/* Which groups count a connection, and which one it follows. */
#include "member.h"

/* Its own rate is taken over half this time at least. */
#define SUBTCP_RATE_MS		8000
/* Two round trips are alike within this part. */
#define SUBTCP_ALIKE_PART	6
/* So many reports alike, or one with a signal, let it follow from twice the rate. */
#define SUBTCP_ALIKE_REPORTS	3

/* @count is -1 for an undo. A crowd that yields expects marks, but no loss. */
void subtcp_member_signal(struct subtcp_member *m, int count, bool mark)
{
	if (m->drain && mark)
		m->marks += m->marks < U8_MAX;
	else
		m->signals = clamp(m->signals + count, -100, 100);
}

static void subtcp_member_add_rate(struct subtcp_member *m, const struct subtcp_report *r)
{
	u32 packets = m->packets + min_t(u32, r->packets, U16_MAX);
	u32 busy_ms = m->busy_ms + r->busy_ms;

	while ((busy_ms > SUBTCP_RATE_MS && packets > 3) || (busy_ms | packets) > U16_MAX) {
		busy_ms /= 2;
		packets /= 2;
	}
	m->busy_ms = busy_ms;
	m->packets = packets;
}

/* Completes a report. */
void subtcp_member_report(struct subtcp_member *m, struct subtcp_report *r)
{
	/* Marks on most packets, which never had a queue behind them, cannot be a rival's doing:
	 * the network asks for less, and is obeyed.
	 */
	m->queued = (m->queued && m->drain) || r->srtt_us - r->srtt_us / 32 > r->min_rtt_us;
	r->excused |= m->marks && m->marks >= r->packets / 2 && !m->queued;
	r->signals = m->signals;
	r->congested = (r->congested || m->signals > 0) && r->window < SUBTCP_CROWDED;

	/* A rate that a crowd has led it to is no evidence. */
	if (!m->drain)
		subtcp_member_add_rate(m, r);
	m->evidence -= min_t(u32, m->evidence, r->packets);
	if (m->signals > 0)
		m->evidence = SUBTCP_LOSS_PACKETS;
	m->waits &= m->packets < SUBTCP_CROWDED && m->busy_ms < SUBTCP_RATE_MS / 2;
	m->signals = 0;
	m->marks = 0;
}

/* An opening has ended, towards the address of the live group @g. It was slow if it took half
 * the time between the group's packets. Before a trial that time is unknown, and it must have
 * found a window below one packet.
 */
void subtcp_member_opened(struct subtcp_member *m, const struct subtcp_report *r,
			  const struct subtcp_group *g, u32 nominal_rtt_us)
{
	u32 slow_us = READ_ONCE(g->gap_us) / (READ_ONCE(g->size) ?: 1) / 2;

	if (r->opening_us < (READ_ONCE(g->yielding) ? slow_us : nominal_rtt_us))
		return;
	m->waits = true;
	m->evidence = SUBTCP_LOSS_PACKETS;
	/* If no crowd takes it up, slow start goes on, as far as this field holds. */
	if (!m->drain)
		m->cubic_packets = U8_MAX;
}

/* Whether its own rate is at most @times the group's mean. */
static bool subtcp_member_within(const struct subtcp_member *m, const struct subtcp_group *g,
				 u32 times)
{
	return (u64)m->busy_ms * USEC_PER_MSEC * times >= (u64)m->packets * READ_ONCE(g->gap_us);
}

/* Whether @g is to hear its report. One that is faster than all the others together has a link
 * of its own, and would hide their crowd.
 */
bool subtcp_member_counts(const struct subtcp_member *m, const struct subtcp_report *r,
			  const struct subtcp_group *g)
{
	u32 size = READ_ONCE(g->size);

	if (!subtcp_group_live(g, r->now_ms))
		return r->congested;
	return m->drain || size <= 2 || subtcp_member_within(m, g, max(size / 2, 2U));
}

/* A short queue could be anyone's, so only a full one tells. An opening has no other chance:
 * it is judged on any queue, twice as loosely, and counts double.
 */
static void subtcp_member_compare(struct subtcp_member *m, const struct subtcp_report *r,
				  const struct subtcp_group *g)
{
	u32 rtt_us = READ_ONCE(g->rtt_us), full_us = READ_ONCE(g->cubic_rtt_us);
	bool opening = r->opening_us;
	u32 score = opening || r->signals > 0 ? SUBTCP_ALIKE_REPORTS << opening : 1;

	/* A path that takes longer than the group's, queue and all, has only passed for it. */
	if (!opening && r->packets && r->min_rtt_us > rtt_us + rtt_us / 2) {
		m->alike = 0;
		return;
	}
	if (!opening && rtt_us < full_us - full_us / SUBTCP_ALIKE_PART)
		return;
	if (abs((s32)(r->rtt_us - rtt_us)) < rtt_us / SUBTCP_ALIKE_PART << opening)
		m->alike = min_t(u32, m->alike + score, 8 * SUBTCP_ALIKE_REPORTS);
	else
		m->alike -= m->alike > 0;
}

/* One that follows already is let go only with no score left, and from twice as far. */
static bool subtcp_member_follows(const struct subtcp_member *m, const struct subtcp_report *r,
				  const struct subtcp_group *g)
{
	if (!subtcp_group_yields(g, r->now_ms))
		return false;
	if (m->drain)
		return m->alike || subtcp_member_within(m, g, 4);
	return m->evidence && subtcp_member_within(m, g, 2 << m->alike / SUBTCP_ALIKE_REPORTS);
}

/* @groups has those that have heard @r, and NULL for any other. Returns whether it is to take
 * part in a drain.
 */
bool subtcp_member_review(struct subtcp_member *m, const struct subtcp_report *r,
			  const struct subtcp_group *const *groups)
{
	const struct subtcp_group *g = groups[SUBTCP_ADDRESS];
	bool many = g && READ_ONCE(g->size) > SUBTCP_FEW;
	bool near = m->drain ? m->drain & 1 << SUBTCP_ADDRESS : many;
	enum subtcp_scope scope = near ? SUBTCP_ADDRESS : SUBTCP_NAMESPACE;
	u8 drain;

	/* It keeps to its crowd. Else one at its own address is the likelier to share its path. */
	if (groups[scope])
		subtcp_member_compare(m, r, groups[scope]);
	if (!subtcp_member_follows(m, r, groups[scope]))
		scope = near ? SUBTCP_NAMESPACE : SUBTCP_ADDRESS;
	g = groups[scope];
	if (!subtcp_member_follows(m, r, g)) {
		if (m->drain)
			*m = (struct subtcp_member){ .cubic_packets = m->cubic_packets,
						     .evidence = m->evidence, .alike = m->alike };
		return false;
	}

	m->gap_us = READ_ONCE(g->gap_us) ?: 1;
	m->many = READ_ONCE(g->size) > SUBTCP_FEW;
	m->floor = r->excused ? 0 : READ_ONCE(g->floor);
	/* A name for the group's last drain, which is never 0. */
	drain = READ_ONCE(g->drains) << SUBTCP_SCOPES | 1 << scope;
	if (drain == m->drain)
		return false;
	if (!m->drain)
		m->cubic_packets = clamp_t(u32, max(r->window, r->flight), 2, U8_MAX);
	m->drain = drain;
	m->waits = false;
	return true;
}
