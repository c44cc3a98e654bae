/* SPDX-License-Identifier: GPL-2.0 */
/* The whole control law of sch_ared, with no packets and no clock of its own.
 *
 * A packet arrives:	ared_law_catch_up() if ared_law_due(), else ared_law_arrive();
 *			then ared_red_pick().
 * A packet leaves:	ared_law_depart(), then ared_law_departed() if it says so.
 *
 * Under flows it only draws the band by which flow_law.h picks, and an arrival
 * needs only ared_law_update_avg(), if ared_law_skip() fails.
 *
 * Only catching up, that update and ared_law_departed() take the time, and most packets
 * need none. There is no timer: what depends on time catches up when asked.
 */
#ifndef _ARED_LAW_H
#define _ARED_LAW_H

#include "../shaper/share.h"
#include "active_flows.h"
#include "adapt.h"
#include "auto.h"
#include "config.h"
#include "drain.h"
#include "flow_law.h"
#include "guard.h"
#include "red.h"

/* Time passes in steps of at least this, which bounds the work on fast links. */
#define ARED_TICK_NS		(20 * NSEC_PER_MSEC)
/* The clock is read once in as many packets as take this long, within bounds. */
#define ARED_STRIDE_US		(50 * USEC_PER_MSEC)
#define ARED_STRIDE_LEAST	8
#define ARED_STRIDE_MOST	64
/* From this p_b up, a retransmission is too likely to be dropped again. */
#define ARED_HEAVY		(ARED_ONE / 16)
/* The part of a congested queue's limit that is kept for handshakes. */
#define ARED_RESERVE_SHARE	64
/* L4S is marked after this wait, or on a slow link after so many packets' time. */
#define ARED_STEP_US		1000U
#define ARED_STEP_PACKETS	2
/* The packets that a flow or a host under its share may send at once. */
#define ARED_CREDIT_PACKETS	2
/* New flows may run ahead by this part of the limit before they are a flood. */
#define ARED_FLOOD_PART		4

struct ared_law {
	struct ared_red red;
	u32 countdown;		/* arrivals until the next tick */
	u32 room;		/* the limit, less the reserve */
	struct ared_config config;	/* in force */
	struct ared_config asked;
	u64 leased;			/* a rate that stands in for the one asked for, or 0 */
	bool auto_max_p;		/* max_p is left to adapt auto */
	struct ared_drain drain;

	u64 rate;		/* the measurements that the settings were derived from */
	u32 avpkt;
	u32 crowd;
	u32 stride;
	u32 fits;		/* how often they have been derived */
	u64 ticked;
	u64 idle_since;		/* if the queue is empty; else the last tick */
	u64 idle_ns;		/* since ticked */
	u32 level;		/* of adapt auto */
	enum ared_zone zone;	/* of adapt feng */
	u64 floyd_due;

	struct ared_overload overload;
	struct ared_allowance handshakes, retransmissions;
	u32 drops_owed;

	u32 split_above[2];	/* bytes of a GSO packet: at an empty queue, and behind others */
	u32 credit, flood_burst;	/* bytes, for the scheduler */
	struct ared_band band;
	struct ared_active_flows active;
	u32 flow_level;		/* of the flow that was last above min */
};

static inline void ared_law_draw(struct ared_law *law)
{
	const struct ared_config *c = &law->config;

	ared_auto_draw(&law->red, law->level, ared_given(c, TCA_ARED_MIN) ? c->min : 0,
		       ared_given(c, TCA_ARED_GENTLE));
}

static inline u32 ared_law_forced(const struct ared_law *law)
{
	const struct ared_config *c = &law->config;
	u32 forced = c->gentle ? 2 * c->max : c->max;

	return law->overload.active ? clamp(c->limit / 2, c->max, forced) : forced;
}

static inline u32 ared_law_time_of(const struct ared_law *law, u32 bytes)
{
	return min_t(u64, div64_u64((u64)bytes * USEC_PER_SEC, law->config.bandwidth),
		     TC_ARED_TARGET_MAX);
}

/* Where max_p is not left to each flow, the band is RED's with that max_p. */
static inline void ared_law_draw_band(struct ared_law *law)
{
	u32 step = ARED_STEP_PACKETS * ared_config_packet(&law->config);
	bool own = law->auto_max_p;

	law->band = (struct ared_band){
		.min_us		= ared_law_time_of(law, law->red.min),
		.aim_us		= max(ared_law_time_of(law, ared_auto_aim(&law->red)), 1U),
		.forced_us	= own ? U32_MAX : ared_law_time_of(law, law->red.forced),
		.level		= own ? 0 : max(ared_auto_start(law->red.max_p), 1U),
		.step_us	= max(ared_law_time_of(law, step), ARED_STEP_US),
		.respite	= law->config.ingress ? ARED_INGRESS_RESPITE : 0,
	};
}

static inline bool ared_law_knows_rate(const struct ared_law *law)
{
	return law->config.rate || law->rate || ared_given(&law->config, TCA_ARED_BANDWIDTH);
}

/* A link that has never queued may be as fast as any. */
static inline void ared_law_fit_splitting(struct ared_law *law)
{
	const struct ared_config *c = &law->config;
	u32 bytes = min_t(u64, ared_bytes_in(c->bandwidth, ARED_BURST_US), c->limit / 4);

	if (ared_given(c, TCA_ARED_SPLIT_GSO))
		bytes = c->split_gso ? 0 : U32_MAX;
	else if (!c->rate && !c->flows)
		bytes = U32_MAX;
	law->split_above[true] = bytes;
	if (bytes && !ared_law_knows_rate(law))
		bytes = max(bytes, c->limit);
	law->split_above[false] = bytes;
}

/* Derives the sizes, when the link's rate, its packets or the number of its flows have moved. */
static inline void ared_law_refit(struct ared_law *law)
{
	struct ared_config *c = &law->config;
	u64 stride = 0;

	law->fits++;
	c->min = law->asked.min;
	c->max = law->asked.max;
	c->crowd = c->flows ? law->crowd : 0;
	c->rate = law->leased ?: law->asked.rate;
	ared_derive_for_link(c, law->rate, law->avpkt);
	if (law->rate)
		stride = div_u64(ared_bytes_in(law->rate, ARED_STRIDE_US), law->avpkt);
	law->stride = clamp_t(u64, stride, ARED_STRIDE_LEAST, ARED_STRIDE_MOST);
	law->room = c->limit - (c->ecn ? c->limit / ARED_RESERVE_SHARE : 0);
	ared_spare_fit(&law->handshakes, c->limit);
	ared_spare_fit(&law->retransmissions, c->limit);

	ared_red_set_band(&law->red, c->min, c->max, ared_law_forced(law));
	ared_red_set_weight(&law->red, ared_from_billionths(c->wq), c->bandwidth, c->avpkt);
	if (law->auto_max_p)
		ared_law_draw(law);
	ared_law_draw_band(law);
	ared_law_fit_splitting(law);
	law->credit = ARED_CREDIT_PACKETS * ared_config_packet(c);
	law->flood_burst = c->limit / ARED_FLOOD_PART;
}

/* What was measured under the rate in force is scaled to the one that is to be. */
static inline void ared_law_reshape(struct ared_law *law, u64 now)
{
	u64 rate = law->leased ?: law->asked.rate;

	if (rate == law->config.rate)
		return;
	ared_drain_reshape(&law->drain, law->config.rate, rate, now);
	law->rate = law->drain.rate;
}

/* @restart puts max_p back to its starting value. */
static inline void ared_law_configure(struct ared_law *law, const struct ared_config *config,
				      bool restart, u64 now)
{
	law->asked = *config;
	ared_law_reshape(law, now);
	law->config = *config;
	ared_derive_modes(&law->config);
	law->auto_max_p = config->adapt == TC_ARED_ADAPT_AUTO && !ared_holds_max_p(config);
	law->countdown = 0;
	if (restart) {
		law->red.max_p = ared_from_billionths(config->max_p);
		law->level = ared_auto_start(law->red.max_p);
		law->flow_level = law->level;
		law->floyd_due = now + ARED_FLOYD_NS;
	}
	if (config->adapt != TC_ARED_ADAPT_AUTO || config->nodrop || law->config.flows)
		law->overload = (struct ared_overload){};
	ared_law_refit(law);
	law->zone = ared_red_avg(&law->red) ? ared_feng_zone(&law->red) : ARED_BELOW;
}

/* The queue has been thrown away. What was learnt of the link and the load stays. */
static inline void ared_law_reset(struct ared_law *law, u64 now)
{
	law->red.avg = 0;
	law->red.count = 0;
	law->countdown = 0;
	law->zone = ARED_BELOW;
	law->overload = (struct ared_overload){};
	law->red.forced = ared_law_forced(law);
	law->idle_since = now;
	law->idle_ns = 0;
	law->ticked = now;
	law->handshakes.bytes = law->handshakes.most;
	law->retransmissions.bytes = law->retransmissions.most;
	ared_drain_abandon(&law->drain);
}

static inline void ared_law_run_floyd(struct ared_law *law, u64 now)
{
	u32 max_p = law->red.max_p, steps;

	if (now < law->floyd_due)
		return;
	for (steps = 0; now >= law->floyd_due && steps < ARED_FLOYD_STEPS_MAX; steps++) {
		max_p = ared_floyd(&law->red, max_p);
		law->floyd_due += ARED_FLOYD_NS;
	}
	if (now >= law->floyd_due)
		law->floyd_due = now + ARED_FLOYD_NS;
	ared_red_set_max_p(&law->red, max_p);
}

/* Feng's rule looks at every new average, so under it every arrival is due. */
static inline void ared_law_run_feng(struct ared_law *law)
{
	const struct ared_config *c = &law->config;
	enum ared_zone zone = ared_feng_zone(&law->red);

	law->countdown = 0;
	if (zone == law->zone)
		return;
	law->zone = zone;
	ared_red_set_max_p(&law->red, ared_feng(law->red.max_p, zone, c->alpha, c->beta));
}

static inline void ared_law_run_auto(struct ared_law *law, u32 us)
{
	const struct ared_config *c = &law->config;
	struct ared_red *red = &law->red;
	/* With a tight limit, the average cannot get as far as forced. */
	bool saturated = ared_red_avg(red) >= min(red->forced, c->limit - c->limit / 8);

	/* Each flow adapts itself. The level is kept to be shown, and for a change to noflows. */
	if (c->flows) {
		if (law->auto_max_p) {
			law->level = max(law->flow_level, ARED_AUTO_LEAST);
			ared_law_draw(law);
		}
		return;
	}

	/* Until a queue has formed there is nothing to learn from. */
	if (law->auto_max_p && (law->drain.rate || red->avg)) {
		u32 idle_us = min_t(u64, div_u64(law->idle_ns, NSEC_PER_USEC), us);

		law->level = ared_auto_update(red, law->level, c->bandwidth, us, idle_us,
					      saturated);
		ared_law_draw(law);
	}
	if (!c->nodrop) {
		ared_overload_update(&law->overload, saturated, us);
		red->forced = ared_law_forced(law);
	}
}

/* With no queue and no average there is nothing to keep up, until a queue forms. */
static inline bool ared_law_due(const struct ared_law *law, u32 backlog)
{
	return backlog ? !law->countdown : law->red.avg != 0;
}

/* Brings all that depends on time up to @now. */
static inline void ared_law_tick(struct ared_law *law, bool empty, u64 now)
{
	u64 link_bytes;
	u32 us;

	if (empty || !law->red.avg) {
		ared_red_idle(&law->red, now - law->idle_since);
		law->idle_ns += now - law->idle_since;
		/* A child may have dropped the last packet. */
		if (empty && law->drain.busy_since)
			ared_drain_abandon(&law->drain);
	}
	law->idle_since = now;
	law->countdown = empty && !law->red.avg ? 0 : law->stride;
	if (now - law->ticked < ARED_TICK_NS)
		return;

	us = min_t(u64, div_u64(now - law->ticked, NSEC_PER_USEC), TC_ARED_TARGET_MAX);
	law->ticked = now;
	link_bytes = ared_bytes_in(law->config.bandwidth, us);
	ared_spare_earn(&law->handshakes, link_bytes / ARED_HANDSHAKE_SHARE);
	ared_spare_earn(&law->retransmissions, link_bytes / ARED_RETRANSMISSION_SHARE);
	if (law->config.adapt == TC_ARED_ADAPT_AUTO)
		ared_law_run_auto(law, us);
	else if (law->config.adapt == TC_ARED_ADAPT_FLOYD)
		ared_law_run_floyd(law, now);
	if (law->config.flows && law->band.level)
		ared_law_draw_band(law);
	law->idle_ns = 0;
}

/* At an empty queue, the decay over idle time stands for the sample. */
static inline void ared_law_arrive(struct ared_law *law, u32 backlog, u32 segs)
{
	if (!backlog)
		return;
	ared_red_sample(&law->red, backlog, segs);
	law->countdown--;
}

/* For an arrival that is due. */
static inline void ared_law_catch_up(struct ared_law *law, u32 backlog, u32 segs, u64 now)
{
	ared_law_tick(law, !backlog, now);
	ared_law_arrive(law, backlog, segs);
	if (law->config.adapt == TC_ARED_ADAPT_FENG)
		ared_law_run_feng(law);
}

/* Flows pick nothing by the average, so it takes one sample for a stride of packets. Returns
 * whether this arrival can go without.
 */
static inline bool ared_law_skip(struct ared_law *law, u32 backlog)
{
	if (ared_law_due(law, backlog))
		return false;
	law->countdown -= !!backlog;
	return true;
}

/* The rules of Feng and Floyd do read the average, so under those no arrival is skipped. */
static inline void ared_law_update_avg(struct ared_law *law, u32 backlog, u32 segs, u64 now)
{
	u32 skipped = law->config.adapt == TC_ARED_ADAPT_AUTO ? law->stride : 0;
	u32 countdown = backlog ? skipped : law->countdown;

	ared_law_catch_up(law, backlog, skipped + segs, now);
	law->countdown = countdown;
}

/* Whether a picked packet may be marked, if it can be. */
static inline bool ared_law_may_mark(struct ared_law *law, enum ared_pick pick)
{
	if (pick == ARED_FORCED && (law->config.harddrop || law->overload.active)) {
		law->overload.dropped = law->overload.active;
		return false;
	}
	return law->config.ecn;
}

/* A SYN cannot be marked, and its retry would no longer ask for ECN. */
static inline bool ared_law_spare_handshake(struct ared_law *law, u32 len)
{
	return ared_spare(&law->handshakes, len);
}

/* Nor can a retransmission. Without flow state, it is known only by being one of
 * few such packets among many that are marked.
 */
static inline bool ared_law_spare_other(struct ared_law *law, u32 len)
{
	u32 p = ared_red_probability(&law->red);

	if (!law->auto_max_p)
		return false;
	return (ared_spare(&law->retransmissions, len) && p >= ARED_HEAVY) ||
	       ared_thin_drops(&law->drops_owed, p);
}

/* Whether there is room for a packet that is no handshake. */
static inline bool ared_law_fits(const struct ared_law *law, u32 backlog, u32 len)
{
	if (backlog && ared_red_avg(&law->red) > law->red.min)
		return (u64)backlog + len <= law->room;
	return ared_config_fits(&law->config, backlog, len);
}

/* Returns whether ared_law_departed() is due. @more packets wait. */
static inline bool ared_law_depart(struct ared_law *law, u32 len, u32 segs, bool more)
{
	return ared_drain_count(&law->drain, len, segs, more) || (!more && law->red.avg);
}

static inline bool ared_differs(u64 a, u64 b)
{
	return a > b + b / 32 || b > a + a / 32;
}

static inline void ared_law_departed(struct ared_law *law, u32 len, u32 segs, bool more, u64 now)
{
	struct ared_drain *d = &law->drain;

	if (!more)
		law->idle_since = now;
	/* Noise in the measurement should not keep the thresholds moving. */
	if (ared_drain_clock(d, len, segs, more, law->stride, now) &&
	    (ared_differs(d->rate, law->rate) || ared_differs(d->avpkt, law->avpkt))) {
		law->rate = d->rate;
		law->avpkt = d->avpkt;
		ared_law_refit(law);
	}
}

/* A packet leaves a queue, of a flow that competes for the link. */
static inline void ared_law_count(struct ared_law *law, u8 *counted, u32 now_us)
{
	u32 flows;

	if (!ared_active_flows_count(&law->active, counted, now_us))
		return;
	flows = ared_active_flows(&law->active, now_us);
	if (ared_differs(flows, law->crowd)) {
		law->crowd = flows;
		ared_law_refit(law);
	}
}

#endif /* _ARED_LAW_H */
