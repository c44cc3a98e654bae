// SPDX-License-Identifier: GPL-2.0
/* A group's sums, and its trials. group.h has the diagram. */
#include "group.h"

/* The signals beyond the usual that start a trial or a drain, and one more for each
 * SUBTCP_CROWDED connections.
 */
#define SUBTCP_EVIDENCE		4
/* The parts of the reference, in 256ths, that the group must keep, and that delay alone
 * leaves to each member. The second is the lower, so that a group which some other delay
 * holds there does go back to CUBIC, and finds out if the link has more to give.
 */
#define SUBTCP_KEEPS		243
#define SUBTCP_FLOOR		233
/* A backoff is 2^this ms, and four times as long each time, up to 2^the next. A trial that
 * lasts as long as the first has held.
 */
#define SUBTCP_BACKOFF_LEAST	13
#define SUBTCP_BACKOFF_MOST	17
/* A group is forgotten after so long with no sign of congestion. */
#define SUBTCP_MEMORY_MS	16000

/* An end so long past that the clock has wrapped seems too far ahead. */
bool subtcp_group_live(const struct subtcp_group *g, u32 now_ms)
{
	return READ_ONCE(g->expires_ms) - now_ms < 4 << SUBTCP_BACKOFF_MOST && READ_ONCE(g->size);
}

static void subtcp_group_clear(struct subtcp_group *g)
{
	g->packets = 0;
	g->busy = 0;
	g->span_ms = 0;
	g->evidence = 0;
}

static void subtcp_group_watch(struct subtcp_group *g, u32 retry_ms)
{
	subtcp_group_clear(g);
	g->retry_ms = retry_ms;
	WRITE_ONCE(g->yielding, false);
}

void subtcp_group_init(struct subtcp_group *g, const struct subtcp_report *r)
{
	subtcp_group_watch(g, r->now_ms);
	g->heard_ms = r->now_ms - r->busy_ms;
	g->backoff = SUBTCP_BACKOFF_LEAST;
	g->silent_ms = 0;
	g->spread_us = r->rtt_us;
	WRITE_ONCE(g->rtt_us, r->rtt_us);
	WRITE_ONCE(g->gap_us, r->rtt_us);
	WRITE_ONCE(g->size, 1);
	WRITE_ONCE(g->expires_ms, r->now_ms + SUBTCP_MEMORY_MS);
}

/* The rate of @packets over the span. */
static u32 subtcp_group_rate(const struct subtcp_group *g, u64 packets)
{
	return min_t(u64, div_u64(packets * MSEC_PER_SEC, g->span_ms ?: 1), U32_MAX);
}

/* Whether the sums cover so many round trips, each with a few packets and half the group's. */
static bool subtcp_group_covers(const struct subtcp_group *g, u32 rounds)
{
	return g->span_ms >= rounds * max_t(u32, g->rtt_us / USEC_PER_MSEC, SUBTCP_REVIEW_MS) &&
	       g->packets >= 256ULL * rounds * max_t(u32, g->size, SUBTCP_FEW) / 2;
}

/* A crowd's link never stops. An outage would pass for one, with next to no rate to keep. */
static bool subtcp_group_was_cut_off(struct subtcp_group *g, const struct subtcp_report *r,
				     u32 span_ms)
{
	u32 usual_us = g->rtt_us + (g->yielding ? g->gap_us : 0);
	u32 silent_ms = g->silent_ms + span_ms;

	g->silent_ms = r->packets ? 0 : silent_ms;
	return silent_ms > MSEC_PER_SEC + 2 * usual_us / USEC_PER_MSEC;
}

/* Returns the time that the report adds to the group's busy spells. */
static u32 subtcp_group_add(struct subtcp_group *g, const struct subtcp_report *r)
{
	s32 error_us = r->rtt_us - g->rtt_us;
	u32 span_ms = 0;

	/* Another CPU may have reported a later moment first. */
	if (g->heard_ms - r->now_ms > MSEC_PER_SEC) {
		span_ms = min(r->busy_ms, r->now_ms - g->heard_ms);
		g->heard_ms = r->now_ms;
	}
	if (subtcp_group_was_cut_off(g, r, span_ms)) {
		subtcp_group_clear(g);
		return span_ms;
	}
	if (subtcp_group_covers(g, 8) || (g->busy | g->packets) >> 48 || g->span_ms >> 24) {
		g->packets /= 2;
		g->busy /= 2;
		g->span_ms /= 2;
	}
	g->span_ms += span_ms;
	g->packets += 256ULL * r->packets;
	g->busy += 256ULL * min(r->busy_ms, g->span_ms);
	g->spread_us += (abs(error_us) - (s32)g->spread_us) / 64;
	WRITE_ONCE(g->rtt_us, g->rtt_us + error_us / clamp_t(s32, g->size, 8, 64));

	if (subtcp_group_covers(g, 1)) {
		u64 gap_us = div64_u64(g->busy * USEC_PER_MSEC, g->packets);
		u64 size = div_u64(g->busy / 256 + g->span_ms / 2, g->span_ms);

		WRITE_ONCE(g->gap_us, clamp_t(u64, gap_us, 1, SUBTCP_GAP_MAX_US));
		WRITE_ONCE(g->size, clamp_t(u64, size, 1, U8_MAX * SUBTCP_REPORTS));
	}
	return span_ms;
}

/* A few connections have little to gain, and those to many addresses mostly have a path each.
 * Both take far more signals to begin a trial.
 */
static u32 subtcp_group_usual_packets(const struct subtcp_group *g, const struct subtcp_report *r)
{
	if (g->yielding || r->excused)
		return SUBTCP_LOSS_PACKETS;
	if (g->size <= SUBTCP_FEW)
		return SUBTCP_FEW;
	return g->mixed ? SUBTCP_CROWDED : SUBTCP_LOSS_PACKETS;
}

/* Returns whether there is evidence enough. */
static bool subtcp_group_weigh(struct subtcp_group *g, const struct subtcp_report *r)
{
	u32 usual = subtcp_group_usual_packets(g, r);
	s64 more = 256 * r->signals - (s64)div_u64(256ULL * r->packets, usual);
	s32 enough = 256 * (SUBTCP_EVIDENCE + g->size / SUBTCP_CROWDED);

	g->evidence = clamp_t(s64, g->evidence + more, 0, 2 * enough);
	return g->evidence >= enough;
}

static bool subtcp_group_has_room(const struct subtcp_group *g)
{
	return (u64)g->gap_us * SUBTCP_CROWDED < g->rtt_us;
}

/* Has every member hold back until the queue is empty, and start again at the mean. That
 * costs a round trip and a gap, so each time the next must wait twice as long.
 */
static void subtcp_group_drain(struct subtcp_group *g, u32 now_ms)
{
	g->evidence = 0;
	g->tries += g->tries < 5;
	g->retry_ms = now_ms + ((g->rtt_us + g->gap_us) / USEC_PER_MSEC << g->tries);
	WRITE_ONCE(g->drains, g->drains + 1);
}

static bool subtcp_group_may_begin(const struct subtcp_group *g, const struct subtcp_report *r)
{
	u32 queue_us = max(r->rtt_us - r->rtt_us / 8, r->min_rtt_us) - r->min_rtt_us;

	if (!subtcp_group_covers(g, 2) || subtcp_group_has_room(g))
		return false;
	/* One full queue makes the round trips of all who share it much alike. */
	if (g->mixed && g->spread_us > g->rtt_us / 3)
		return false;
	if (r->excused)
		return true;
	/* A few connections' losses may be a policer's or a radio's, and their start says little of
	 * the rate that they can have.
	 */
	if (g->size <= SUBTCP_FEW)
		return r->marked && subtcp_group_covers(g, 6);
	/* Loss with none of the group's packets in a queue is no crowd's doing. */
	return r->marked || (u64)queue_us * g->size >= g->gap_us / 2;
}

static void subtcp_group_begin(struct subtcp_group *g, u32 now_ms)
{
	g->reference = subtcp_group_rate(g, g->packets);
	g->deficit = 0;
	g->began_ms = now_ms;
	g->tries = 0;
	g->held = false;
	subtcp_group_drain(g, now_ms);
	WRITE_ONCE(g->yielding, true);
}

/* Backoffs end on round times, so that groups behind one link try together. */
static void subtcp_group_back_off(struct subtcp_group *g, u32 now_ms)
{
	u32 ms;

	/* A crowd that has lasted is likely to be one again. */
	if (now_ms - g->began_ms > 1 << (SUBTCP_BACKOFF_MOST - 1))
		g->backoff = SUBTCP_BACKOFF_LEAST;
	ms = 1 << g->backoff;
	subtcp_group_watch(g, (now_ms + ms + ms / 2) & -ms);
	g->backoff = min(g->backoff + 2, SUBTCP_BACKOFF_MOST);
}

/* Returns whether sum(0.95 reference - delivered) is over twice what was in flight, or
 * unreported, as CUBIC. The first drain took a round trip of the full queue, however short
 * they are now.
 */
static bool subtcp_group_charge(struct subtcp_group *g, const struct subtcp_report *r, u32 span_ms)
{
	u32 ms = g->cubic_rtt_us / USEC_PER_MSEC + 2 * subtcp_group_wait(g) * SUBTCP_REVIEW_MS;
	u64 flight = div_u64((u64)g->reference * ms, MSEC_PER_SEC) + 256 * g->size;

	if (r->excused)
		return false;
	g->deficit += div_u64((u64)g->reference * span_ms, MSEC_PER_SEC) * SUBTCP_KEEPS / 256;
	g->deficit -= min(g->deficit, 256ULL * r->packets);
	return g->deficit > 2 * flight;
}

/* The reference was taken in a hurry, so it rises towards any rate that is surely higher. */
static void subtcp_group_refine(struct subtcp_group *g, u32 span_ms)
{
	u64 error = min(g->packets / 32 + 4 * 256, g->packets), floor;
	u32 rate = subtcp_group_rate(g, g->packets - error);

	if (rate > g->reference && subtcp_group_covers(g, 4))
		g->reference += div_u64((u64)(rate - g->reference) * span_ms, 2 * g->span_ms);
	if (!subtcp_group_covers(g, 1))
		return;
	floor = div64_u64(64ULL * 256 / SUBTCP_FLOOR * subtcp_group_rate(g, g->packets),
			  g->reference + 1ULL);
	WRITE_ONCE(g->floor, clamp_t(u64, floor, 1, U8_MAX));
}

static enum subtcp_trial subtcp_group_judge(struct subtcp_group *g, const struct subtcp_report *r,
					    u32 span_ms, bool crowded)
{
	if (subtcp_group_charge(g, r, span_ms)) {
		subtcp_group_back_off(g, r->now_ms);
		return SUBTCP_TRIAL_FAILED;
	}
	if (subtcp_group_has_room(g))
		subtcp_group_watch(g, r->now_ms);
	else if (crowded)
		subtcp_group_drain(g, r->now_ms);
	if (g->held || (g->yielding && (s32)(r->now_ms - g->began_ms) < 1 << SUBTCP_BACKOFF_LEAST))
		return SUBTCP_TRIAL_SAME;
	g->held = true;
	return SUBTCP_TRIAL_HELD;
}

enum subtcp_trial subtcp_group_hear(struct subtcp_group *g, const struct subtcp_report *r)
{
	u32 span_ms = subtcp_group_add(g, r), now_ms = r->now_ms, rest_ms;
	enum subtcp_trial trial = SUBTCP_TRIAL_SAME;
	bool crowded = subtcp_group_weigh(g, r);

	/* Kept near the present, lest the clock wrap. */
	if ((s32)(now_ms - g->retry_ms) >= 0)
		g->retry_ms = now_ms;
	else
		crowded = false;

	if (g->yielding) {
		trial = subtcp_group_judge(g, r, span_ms, crowded);
	} else {
		WRITE_ONCE(g->cubic_rtt_us, g->rtt_us);
		if (crowded && subtcp_group_may_begin(g, r)) {
			subtcp_group_begin(g, now_ms);
			trial = SUBTCP_TRIAL_BEGUN;
		}
	}
	if (g->yielding)
		subtcp_group_refine(g, span_ms);

	rest_ms = g->yielding ? 2 * g->gap_us / USEC_PER_MSEC : g->retry_ms - now_ms;
	if (r->congested)
		WRITE_ONCE(g->expires_ms, now_ms + rest_ms + SUBTCP_MEMORY_MS);
	return trial;
}
