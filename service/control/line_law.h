/* SPDX-License-Identifier: GPL-2.0 */
/* The rate for one direction of a line, from its queue. docs/line.md explains it.
 *
 * While the line has a queue it is sending all that it can, so what passes is its capacity.
 * The rate is that, less what drains the queue to the aim. While it has none, the rate grows.
 *
 * Times are in seconds, and rates in bytes a second.
 */
#ifndef SERVICE_LINE_LAW_H
#define SERVICE_LINE_LAW_H

#include <linux/pkt_sched_ared.h>

#include "policer_law.h"
#include "proof_law.h"
#include "measure/reading.h"
#include "way.h"

#define LINE_PACKET		1500.0
/* The aim is this, and half a packet's time or twice the jitter. */
#define LINE_AIM		0.003
/* In aims: less is no queue; more is a plain one; and so much is a change in it. */
#define LINE_CALM		0.5
#define LINE_PLAIN		3
#define LINE_CHANGE		0.25
/* So much beyond the aim is plain in any case. */
#define LINE_PLAIN_MOST		0.03
/* The capacity is measured over this time, so many packets, and so many times the jitter. */
#define LINE_WINDOW		0.05
#define LINE_WINDOW_PACKETS	3
#define LINE_WINDOW_JITTERS	8
/* An error in the queue is made good in this time, so many packets', and two round trips. */
#define LINE_SETTLE		0.06
#define LINE_SETTLE_PACKETS	6
/* A download has crossed the line before it is shaped, so its rate stays this part lower. */
#define LINE_MARGIN		0.07
/* The rate stays above this part of the capacity. */
#define LINE_DEEPEST		0.25
/* With no queue, the rate leads the capacity by this much for each second, up to a most. */
#define LINE_GROWTH		0.6
#define LINE_LEAD_MOST		0.4
/* The line is drained this often, and four round trips, by sending this part less. */
#define LINE_PERIOD		1.0
#define LINE_DIP		0.3
/* If the least delay falls by more than noise, so many times the fall are drained next. */
#define LINE_NOISE		0.002
#define LINE_FALLS		4
/* A delay is no queue once the line has had the time to drain so many times as much. */
#define LINE_DRAINS		4
/* What has not been seen for this long no longer holds. */
#define LINE_STALE		1.0
/* A queue may excuse so much silence more. */
#define LINE_SILENCE		4.0
/* A line that has shown a plain queue is not taken to police until the next is overdue. */
#define LINE_UNPOLICED		(1.25 * PROOF_WAIT_MOST)
/* The usual rate is a mean over this time of use; as it falls, by few hosts' word, over that. */
#define LINE_USUAL		5.0
#define LINE_USUAL_FEW		60.0

#define LINE_POINTS		32

/* What has happened since the last step. */
struct line_news {
	double now;
	u64 bytes;		/* that have entered the line, or come out of it, in all */
	bool waiting;		/* packets wait in the shaper */
	double resent, dropped;	/* packets: seen twice, and dropped by the shaper */

	/* As in struct reading. */
	bool timed, by_probe, few, thin;
	double queue, rtt, fall, passed_at;
	u64 passed;
};

struct line_point {
	double time, queue;
	u64 passed;
};

/* Since the line last had no queue. */
struct line_spell {
	double peak, trough;	/* of the queue; the trough is since the peak */
	double unused;		/* of the line's time */
};

struct line_law {
	bool sends;		/* it shapes packets before they cross the line */
	double least, most;	/* the bounds */
	double capacity;	/* as last seen; 0 until the line has been full */
	double fitted_queue;	/* when that was last lowered */
	double usual, used;	/* for when nothing is known; and the time that it rests on */
	double target;		/* the rate, but for a dip */
	double rate;
	enum tc_ared_basis basis;

	struct line_point points[LINE_POINTS];	/* the newest first */
	u32 count;
	double delivered;	/* the rate at which they have passed */
	double queue, jitter, rtt;
	bool by_probe;
	bool unsure;		/* the queue may be that of one far host */

	double now, timed_at, loaded_at, queued_at, plain_at;
	u64 bytes;
	double flow;		/* the rate of those of late */
	double calm;		/* the time under load since there was a queue */

	double debt;		/* of the line's time, to be left unused */
	double dipped_at;
	struct line_spell spell;
	struct proof proof;
	struct policer policer;
};

/* The caller adds what the shaper has counted. A sample stands for @weight packets. */
static inline struct line_news line_news_of(const struct reading *r, s64 now_us, double weight)
{
	const double second = USEC_PER_SEC;

	return (struct line_news){
		.now = now_us / second,
		.resent = r->resent * weight,
		.timed = r->timed,
		.by_probe = r->by_probe,
		.few = r->few,
		.thin = r->thin,
		.queue = r->queue / second,
		.rtt = r->rtt / second,
		.fall = r->fall / second,
		.passed_at = r->passed_at / second,
		.passed = r->passed,
	};
}

/* @rate is what was found before, or 0. */
static inline void line_law_init(struct line_law *l, enum dir way, double least, double most,
				 double rate)
{
	*l = (struct line_law){ .least = least, .most = most, .basis = TC_ARED_BASIS_UNKNOWN };
	l->proof.wait = PROOF_WAIT_LEAST;
	l->sends = way == UPLOAD;
	l->capacity = rate ? clamp(rate, least, most) : 0;
	l->usual = l->capacity;
	l->used = rate ? LINE_USUAL_FEW : 0;
	l->target = l->capacity ?: most;
	l->rate = l->target;
}

/* A queue shorter than a packet is none, and one within the jitter cannot be seen. */
static inline double line_aim(const struct line_law *l)
{
	return LINE_AIM + max(LINE_PACKET / 2 / max(l->delivered, l->least), 2 * l->jitter);
}

static inline double line_calm(const struct line_law *l)
{
	return line_aim(l) * LINE_CALM;
}

static inline double line_plain(const struct line_law *l)
{
	return min(line_aim(l) * LINE_PLAIN, line_aim(l) + LINE_PLAIN_MOST);
}

/* The part of the capacity that holds the queue as it is. */
static inline double line_level(const struct line_law *l)
{
	return l->sends ? 1 : 1 - LINE_MARGIN;
}

static inline bool line_loaded(const struct line_law *l)
{
	return l->now - l->loaded_at < LINE_WINDOW + 2 * l->rtt;
}

/* With room in both the shaper and the line, little is lost by waiting for a plain sign. */
static inline bool line_is_queued(const struct line_law *l)
{
	return l->queue > (line_loaded(l) ? line_calm(l) : line_plain(l));
}

static inline bool line_has_traffic(const struct line_law *l)
{
	return l->flow > 4 * LINE_PACKET;
}

/* While a long queue stands, answers are far apart. */
static inline bool line_is_timed(const struct line_law *l)
{
	return l->now - l->timed_at < LINE_STALE + min(l->queue, LINE_SILENCE);
}

/* A steady rise or fall is no jitter, and one leap counts for little. */
static inline void line_note_jitter(struct line_law *l)
{
	const struct line_point *p = l->points;
	double last = p[0].queue - p[1].queue, before = p[1].queue - p[2].queue;
	double swing = last * before < 0 ? min(__builtin_fabs(last), __builtin_fabs(before)) : 0;

	l->jitter += (min(2 * swing, 4 * l->jitter + LINE_AIM) - l->jitter) / 16;
}

static inline void line_note(struct line_law *l, const struct line_news *n)
{
	/* A far host's news may be older than a near one's. */
	if (l->count && (n->passed <= l->points[0].passed || n->passed_at <= l->points[0].time))
		return;
	l->count = min_t(u32, l->count + 1, LINE_POINTS);
	for (u32 i = l->count - 1; i; i--)
		l->points[i] = l->points[i - 1];
	l->points[0] = (struct line_point){ n->passed_at, n->queue, n->passed };
	if (l->count >= 3)
		line_note_jitter(l);
}

/* Sets what has been delivered, and returns the point since which; NULL if too little has. */
static inline const struct line_point *line_measure(struct line_law *l)
{
	const struct line_point *last = l->points;

	for (const struct line_point *p = last + 1; p < last + l->count; p++) {
		double bytes = last->passed - p->passed, time = last->time - p->time;

		l->delivered = bytes / time;
		if (bytes >= LINE_WINDOW_PACKETS * LINE_PACKET &&
		    time >= max(LINE_WINDOW, LINE_WINDOW_JITTERS * l->jitter))
			return p;
	}
	return l->count == LINE_POINTS ? last + LINE_POINTS - 1 : NULL;
}

/* The part of the time @since for which the line is known to have been sending. */
static inline double line_busy(const struct line_law *l, const struct line_point *since)
{
	double calm = line_calm(l), busy = 0;

	for (const struct line_point *p = l->points; p < since; p++) {
		double gap = p->time - p[1].time;

		busy += min(p->queue, p[1].queue) > calm ? gap :
			min(gap, p->queue + LINE_PACKET / l->capacity);
	}
	return busy / (l->points->time - since->time);
}

/* A delay that stays level shows only that the line keeps up. It may be a longer route. */
static inline void line_fit_capacity(struct line_law *l)
{
	const struct line_point *since = line_measure(l);
	double aim = line_aim(l);

	if (!since || (l->unsure && !l->capacity))
		return;
	if (line_is_queued(l)) {
		double change = max(__builtin_fabs(l->queue - since->queue),
				    __builtin_fabs(l->queue - l->fitted_queue));

		if (!l->capacity) {
			l->capacity = l->delivered;
		} else if (change > LINE_CHANGE * aim) {
			l->capacity = min(l->capacity, l->delivered / line_busy(l, since));
			l->fitted_queue = l->queue;
		}
		l->queued_at = l->now;
		l->loaded_at = l->now;
	}
	if (l->capacity)
		l->capacity = clamp(max(l->capacity, l->delivered), l->least / 2, 2 * l->most);
}

static inline void line_steer(struct line_law *l, double step)
{
	double settle = LINE_SETTLE + LINE_SETTLE_PACKETS * LINE_PACKET / l->capacity + 2 * l->rtt;
	/* A download has no use for a queue in the line: its own is in the shaper. */
	double lead = ((l->sends ? line_aim(l) : line_calm(l)) - l->queue) / settle;
	double level = l->capacity * line_level(l);

	lead = clamp(lead, LINE_DEEPEST - 1, LINE_LEAD_MOST);
	if (l->queue > line_calm(l)) {
		l->calm = 0;
		lead = l->unsure ? max(lead, -LINE_MARGIN) : lead;
		if (line_loaded(l))
			l->target = level * (1 + lead);
		return;
	}
	l->target = max(l->target, level);
	if (!line_loaded(l))
		return;
	l->calm += step;
	lead = min(lead + LINE_GROWTH * l->calm, LINE_LEAD_MOST);
	l->target = max(l->target, level * (1 + lead));
}

static inline void line_seek_proof(struct line_law *l, double step)
{
	if (l->queue > line_plain(l)) {
		/* One late answer must not lift a policer's ceiling. */
		if (l->count > 1 && l->points[1].queue > line_plain(l))
			l->plain_at = l->now;
		proof_see_queue(&l->proof, l->capacity);
		return;
	}
	proof_see_none(&l->proof, l->delivered, step, line_loaded(l) && !l->unsure);
	l->target = max(l->target, proof_floor(&l->proof, line_level(l)));
}

/* Each period starts with a dip that should empty the line. If the least delay then falls,
 * there was a queue in it, and the dip goes on.
 */
static inline void line_dip(struct line_law *l, const struct line_news *n)
{
	if (n->fall > LINE_NOISE)
		l->debt = max(l->debt,
			      min(LINE_FALLS * n->fall, LINE_DIP * (l->rtt + LINE_WINDOW)));
	if (l->unsure)
		l->debt = 0;
	if (l->unsure || l->now - l->dipped_at < LINE_PERIOD + 4 * l->rtt)
		return;
	if (l->now - l->queued_at < LINE_STALE)
		l->debt = max(l->debt, min(l->queue, line_aim(l)) + LINE_AIM);
	l->dipped_at = l->now;
}

/* A delay that outlasts enough unused time to drain it is no queue of ours. Returns it.
 * Until the capacity has been fitted to that delay, the time may only seem unused.
 */
static inline double line_doubt(struct line_law *l, double step)
{
	double unused = 1 - min(l->flow, l->rate) / l->capacity, stuck;
	struct line_spell *s = &l->spell;

	if (!line_is_queued(l)) {
		*s = (struct line_spell){};
		return 0;
	}
	s->trough = l->queue > s->peak ? l->queue : min(s->trough, l->queue);
	s->peak = max(s->peak, l->queue);
	s->unused = max(s->unused + unused * step, 0.0);
	if (s->unused < LINE_DRAINS * s->peak +
			max(unused, 0.0) * (l->rtt + l->queue + LINE_WINDOW))
		return 0;

	stuck = s->trough;
	*s = (struct line_spell){};
	l->queue -= stuck;
	l->count = 0;
	l->capacity = max(l->capacity, l->usual);
	return stuck;
}

/* A fall that few hosts report is slow to become usual. It is not believed at all for others'
 * traffic, nor kept while the line is not in use.
 */
static inline void line_fit_usual(struct line_law *l, const struct line_news *n, double step)
{
	bool slow = l->capacity < l->usual && n->few && !n->by_probe;

	if (!l->usual)
		l->usual = l->capacity;
	if (l->unsure || l->now - l->loaded_at > LINE_STALE)
		l->capacity = max(l->capacity, l->usual);
	if (!line_loaded(l))
		return;
	l->used += step;
	l->usual += (l->capacity - l->usual) * step /
		    min(l->used + LINE_WINDOW, slow ? LINE_USUAL_FEW : LINE_USUAL);
}

static inline double line_hear(struct line_law *l, const struct line_news *n)
{
	double step = min(l->now - l->timed_at, LINE_WINDOW), stuck;
	double rtt = max(n->rtt - n->queue, 0.0);

	if (!line_is_timed(l)) {
		l->count = 0;
		l->spell = (struct line_spell){};
		l->rtt = min(rtt, LINE_STALE);
	}
	/* Late answers are common, and early ones are not. */
	l->rtt += (min(rtt, 2 * l->rtt + LINE_AIM) - l->rtt) / (rtt < l->rtt ? 4 : 32);
	l->timed_at = l->now;
	l->by_probe = n->by_probe;
	l->unsure = n->thin && !n->by_probe;
	l->queue = n->queue;
	line_note(l, n);
	line_fit_capacity(l);
	if (!l->capacity)
		return 0;

	stuck = line_doubt(l, step);
	line_dip(l, n);
	line_fit_usual(l, n, step);
	line_steer(l, step);
	line_seek_proof(l, step);
	return stuck;
}

static inline void line_heed_loss(struct line_law *l, const struct line_news *n, double step,
				  double bytes)
{
	const struct policer_news news = {
		.step = step,
		.packets = bytes / LINE_PACKET,
		.resent = n->resent,
		.dropped = n->dropped,
		.rtt = l->rtt,
		.before_loss = l->sends,
		.loaded = line_loaded(l),
		.queued = l->plain_at && l->now - l->plain_at < LINE_UNPOLICED,
	};

	policer_step(&l->policer, &news);
}

static inline enum tc_ared_basis line_basis(const struct line_law *l)
{
	if ((!line_is_timed(l) || l->unsure) && line_has_traffic(l))
		return TC_ARED_BASIS_BLIND;
	if (l->policer.ceiling)
		return TC_ARED_BASIS_LOSS;
	if (!l->capacity)
		return TC_ARED_BASIS_UNKNOWN;
	if (!line_is_timed(l) || l->now - l->loaded_at > LINE_STALE)
		return TC_ARED_BASIS_IDLE;
	return l->by_probe ? TC_ARED_BASIS_PROBE : TC_ARED_BASIS_TCP;
}

/* Sets the rate. Returns how much of the queue has proved to be none. */
static inline double line_law_step(struct line_law *l, const struct line_news *n)
{
	double step = l->now ? n->now - l->now : 0, stuck = 0;
	double bytes = l->now && n->bytes > l->bytes ? n->bytes - l->bytes : 0;

	l->now = n->now;
	l->bytes = n->bytes;
	l->flow += (bytes - l->flow * step) / max(step, 2 * LINE_WINDOW);
	/* A rate that leads the capacity is never reached, however full the line. */
	if (n->waiting || l->flow > 0.9 * min(l->rate, l->capacity ?: l->rate))
		l->loaded_at = l->now;
	if (l->rate < l->target)
		l->debt = max(l->debt - LINE_DIP * step, 0.0);

	if (n->timed) {
		stuck = line_hear(l, n);
	} else if (!line_is_timed(l)) {
		l->queue = 0;
		l->debt = 0;
		l->capacity = l->capacity ? max(l->capacity, l->usual) : 0;
		l->target = l->capacity ?: l->most;
	}
	line_heed_loss(l, n, step, bytes);

	l->target = clamp(l->target, l->least, l->most);
	l->rate = l->target;
	if (l->debt && l->capacity && line_loaded(l))
		l->rate = min(l->rate, l->capacity * (1 - LINE_DIP));
	else
		l->debt = 0;
	if (l->policer.ceiling)
		l->rate = min(l->rate, l->policer.ceiling * LINE_PACKET);
	l->rate = max(l->rate, l->least);
	l->basis = line_basis(l);
	return stuck;
}

/* Whether the rate and its basis stay as they are for as long as no packet passes. */
static inline bool line_is_at_rest(const struct line_law *l)
{
	return l->flow <= LINE_PACKET && !line_is_timed(l) && !line_loaded(l) &&
	       !l->policer.ceiling;
}

/* The rate to leave behind. */
static inline double line_law_usual(const struct line_law *l)
{
	double usual = policer_is_sure(&l->policer) ? l->policer.level * LINE_PACKET : l->usual;

	return usual ? clamp(usual, l->least, l->most) : l->most;
}

#endif
