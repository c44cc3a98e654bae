// SPDX-License-Identifier: GPL-2.0
/* While a line has a queue it sends all that it can, so what passes is its capacity. Then
 *
 *	rate = capacity * gain,		gain = 1 + (calm - queue) / settle + push
 *
 * Three rules keep that from doing harm:
 *
 * - A delay lowers the capacity only if our own traffic could have built it. It must go on
 *   changing, and it is written off once it has outlasted time in which the line stood idle.
 * - A shaper that holds packets back, with no sign of a queue in the line, always rises.
 * - A download wastes about a tenth of the line at most, unless its queue is very long.
 *
 *	OPEN ---- a queue grows -----.
 *	                             v
 *	IDLE --> STARTUP -------> DRAIN <-----------.
 *	  ^  load        a queue     | no queue     | a queue
 *	  |                          v              |
 *	  |                       CRUISE ------> PROBE_BW <----> POLICED
 *	no load for a second    (downloads only)           loss with no queue
 *
 * Once a second, DRAIN, CRUISE and PROBE_BW give way to PROBE_RTT for a moment. Until a rate is
 * proven, OPEN stands in for IDLE.
 *
 * A capacity that no hop vouches for may be a far host's. It is never proven, and is given up as
 * soon as other traffic comes. docs/line.md has more.
 */
#include "line_law.h"

/* The aim for the queue is this, and a third of a packet's time or so many times the jitter. */
#define LINE_AIM		0.002
#define LINE_AIM_JITTERS	4
/* In aims: less is no queue, and more is a plain one. */
#define LINE_CALM		0.65
#define LINE_PLAIN		3
/* And so much is a change in it. A spike may creep by this part of itself. */
#define LINE_CHANGE		0.25
#define LINE_CREEP		0.02
/* An error in the queue is made good in the loop's lag and so many packets' time. */
#define LINE_SETTLE_PACKETS	6
/* Beyond a round trip, the lag holds a step, or the wait for two probes. */
#define LINE_LAG_TCP		0.02
#define LINE_LAG_PROBES		0.1

#define LINE_GAIN_LEAST		0.45
#define LINE_GAIN_MOST		1.5
/* A download has crossed the line before it is shaped, so its queue must form in the shaper. */
#define LINE_GAIN_INGRESS	0.94
#define LINE_GAIN_PROBE_RTT	0.78
/* Under a policer, and in what is left behind. */
#define LINE_GAIN_BELOW		0.95

/* The push grows by this much a second, until the gain is so far above 1. What the capacity has
 * just risen by adds so many times as much. A queue takes the push back so many times as fast.
 */
#define LINE_PUSH		0.9
#define LINE_PUSH_MOST		0.06
#define LINE_PUSH_RISES		3.5
#define LINE_PUSH_FADE		6
/* Rates within this part are the same. A cruise lasts half as long as the capacity has been. */
#define LINE_STEADY		0.14
#define LINE_CRUISE_MOST	2.0
/* A queue that may be the download's lowers an upload's capacity to no less than this part. */
#define LINE_GUESSED		0.7
/* A policer's rate is tried again after 2 s, then after four times as long, up to this. */
#define LINE_POLICED_MOST	32.0

/* A download may waste this part of the line, and this part more for each second of a long queue.
 * It saves up at most so much of the line's time for that, and spends it no faster than over that.
 */
#define LINE_WASTE		0.105
#define LINE_WASTE_LONG		0.4
#define LINE_CREDIT_MOST	0.5
#define LINE_CREDIT_TIME	0.3

/* The flow is a mean over this time. After that one, a load or a sample is out of date. */
#define LINE_FLOW_TIME		0.1
#define LINE_STALE		1.0
/* The proven rate falls over this time of a full line. */
#define LINE_PROVEN_TIME	5.0

static double magnitude(double x)
{
	return __builtin_fabs(x);
}

/* A queue much shorter than a packet is none, and one within the jitter cannot be seen. */
static double aim(const struct line_law *l)
{
	return LINE_AIM + max(LINE_PACKET / 3 / max(l->delivered, l->least),
			      LINE_AIM_JITTERS * l->delivery.jitter.mean);
}

static double calm(const struct line_law *l)
{
	return LINE_CALM * aim(l);
}

static double plain(const struct line_law *l)
{
	return LINE_PLAIN * aim(l);
}

/* The gain that holds the queue as it is. */
static double level(const struct line_law *l)
{
	return l->sends ? 1 : LINE_GAIN_INGRESS;
}

/* Until a change of the rate shows in the samples. */
static double lag(const struct line_law *l)
{
	return l->rtt + (l->by_probe ? LINE_LAG_PROBES : LINE_LAG_TCP);
}

static bool is_running(const struct line_law *l)
{
	return l->state != LINE_OPEN && l->state != LINE_IDLE;
}

/* These states end only at a queue of twice the aim. */
static bool is_waiting(const struct line_law *l)
{
	return l->state == LINE_STARTUP || l->state == LINE_POLICED;
}

static bool is_loaded(const struct line_law *l)
{
	return l->now - l->loaded_at < 2 * lag(l);
}

/* While a long queue stands, samples are far apart. */
static bool is_timed(const struct line_law *l)
{
	return l->now - l->timed_at < LINE_STALE + min(l->queue, 4 * LINE_STALE);
}

/* Whether a queue could be the doing of this direction's traffic. */
static bool is_suspect(const struct line_law *l)
{
	return is_running(l) || l->flow > (1 + LINE_STEADY) * l->usual_flow;
}

static bool is_near_proven(const struct line_law *l)
{
	return l->proven && level(l) * l->capacity > (1 - LINE_STEADY) * l->proven;
}

static void set_capacity(struct line_law *l, double capacity)
{
	l->capacity = capacity;
	l->reference = capacity;
}

/* Goes back to what is proven. */
static void rest(struct line_law *l)
{
	double proven = l->proven / level(l);

	set_capacity(l, proven && l->vouched ? max(l->capacity, proven) : proven);
	l->state = proven ? LINE_IDLE : LINE_OPEN;
	l->vouched = true;
	l->push = 0;
	l->credit = 0;
	l->held = 0;
	l->policed_until = 0;
}

/* What a download's shaper drops or holds back has crossed the line, and is wasted or late. So is
 * the time that it leaves the line idle, which there is none of behind a plain queue.
 */
static void count_waste(struct line_law *l, const struct line_news *n, double step, double bytes)
{
	double out = bytes - LINE_PACKET * (n->dropped + n->waiting - l->waiting);
	double excess = clamp(l->queue - LINE_CREDIT_TIME, 0.0, LINE_STALE);

	l->credit += (LINE_WASTE + LINE_WASTE_LONG * excess) * step;
	if (l->queue > plain(l))
		l->credit -= (bytes - out) / l->capacity;
	else if (l->now - l->waiting_at < 2 * lag(l))
		l->credit -= step - out / l->capacity;
	l->credit = clamp(l->credit, -LINE_CREDIT_TIME, LINE_CREDIT_MOST);
}

static void count_load(struct line_law *l, const struct line_news *n, double step, double bytes)
{
	bool clear = !is_timed(l) || (l->queue < plain(l) && l->now - l->timed_at < 2 * lag(l));
	double sent;

	l->flow += (bytes - l->flow * step) / max(step, LINE_FLOW_TIME);
	if (clear || l->flow < l->usual_flow)
		l->usual_flow += (bytes - l->usual_flow * step) / max(step, LINE_STALE);
	if (n->waiting > 1 || n->dropped) {
		l->waiting_at = l->now;
		l->held += min(step, LINE_FLOW_TIME);
	}
	/* A call's frames wait for a moment, though it leaves room. And a rate that leads the
	 * capacity is never reached, however full the line.
	 */
	if ((n->waiting - 1) * LINE_PACKET > l->rate * LINE_LAG_TCP ||
	    l->flow > (1 - LINE_STEADY) * min(l->rate, l->capacity ?: l->rate))
		l->loaded_at = l->now;
	if (!l->sends && is_running(l) && is_loaded(l))
		count_waste(l, n, step, bytes);
	if (!l->sends && l->capacity && l->state != LINE_POLICED)
		l->capacity = max(l->capacity, min(LINE_GAIN_BELOW * l->flow, 2 * l->most));
	l->waiting = n->waiting;
	sent = n->waiting ? l->rate : min(l->flow, l->rate);
	if (!is_running(l) || !is_timed(l))
		l->unseen = 0;
	else if (l->queue > calm(l))
		l->unseen += step * (sent / l->capacity - 1);
}

/* The part of an upload that has only seemed to pass, since the line has dropped it. */
static double dropped(const struct line_law *l, const struct reading *r)
{
	double part = max(l->policer.loss, r->overflow / 2);

	/* With no queue, or under a deep cut, that is old news. */
	if (!l->sends || l->queue < calm(l) || l->rate < LINE_GAIN_PROBE_RTT * l->capacity)
		return 0;
	return part > LINE_PUSH_MOST / 2 ? part : 0;
}

/* Flows that disagree look like jitter, and a longer aim would keep them from ever agreeing. The
 * hops have the line's jitter and their own, so they bound it. The lesser of two hides some.
 */
static void bound_jitter(struct line_law *l, const struct reading *r)
{
	double *jitter = &l->delivery.jitter.mean;

	if (r->jitter)
		*jitter = clamp(*jitter, r->by_probe ? r->jitter / LINE_AIM_JITTERS : 0, r->jitter);
}

/* For a new point. */
static void count_delivery(struct line_law *l, const struct reading *r, double step)
{
	double kept = 1 - dropped(l, r), sure, most;

	l->delivered = kept * delivery_stretch(&l->delivery, 0, 0).rate ?: l->delivered;
	sure = l->sends ? kept * delivery_sure_upload(&l->delivery) : l->delivered;
	/* A policer's bucket lets bursts through. */
	if (l->capacity && l->state != LINE_POLICED)
		l->capacity = max(l->capacity, min(sure, 2 * l->most));
	/* A burst may have overflowed the line, or stayed on this side of it. */
	most = LINE_GAIN_MOST * l->proven ?: l->delivered;
	l->carried += (min(l->delivered, most) - l->carried) * step / LINE_STALE;
}

/* Returns whether it adds a point to the delivery. */
static bool take_sample(struct line_law *l, const struct reading *r, double step)
{
	const struct delivery_point point = {
		.time = (double)r->sample.passed_at / USEC_PER_SEC,
		.passed = r->sample.passed,
		.queue = (double)r->sample.queue / USEC_PER_SEC,
	};
	double rtt = max((double)r->sample.rtt / USEC_PER_SEC - point.queue, 0.0);

	/* Two witnesses differ by a constant, which would look like a change. */
	if (!is_timed(l) || l->by_probe != r->by_probe)
		l->delivery.count = 0;
	if (!is_timed(l))
		l->rtt = min(rtt, LINE_STALE);
	/* Late answers are common, and early ones are not. */
	l->rtt += (min(rtt, 2 * l->rtt + LINE_AIM) - l->rtt) / (rtt < l->rtt ? 4 : 32);
	l->unseen *= 1 - min((l->now - l->timed_at) / (lag(l) + l->sends * l->queue), 1.0);
	l->timed_at = l->now;
	l->by_probe = r->by_probe;
	l->guessed = r->guessed;
	l->queue = point.queue;
	if (!delivery_add(&l->delivery, &point))
		return false;
	bound_jitter(l, r);
	count_delivery(l, r, step);
	return true;
}

/* The line's rate, if a queue has grown through @count stretches of @time, or shrunk; else 0. A
 * spike or a new route changes the delay only once for each direction.
 */
static double queued_rate(const struct line_law *l, double time, int count)
{
	const struct stretch last = delivery_stretch(&l->delivery, 0, time);
	double sign = last.rise < 0 && is_running(l) ? -1 : 1, rate = 0;
	double change = max(LINE_CHANGE * aim(l), is_running(l) ? 0 : LINE_CREEP * l->queue);
	struct stretch s = last;

	if (last.least <= calm(l))
		return 0;
	for (; count--; s = delivery_stretch(&l->delivery, s.since, time)) {
		if (!s.rate || sign * s.rise <= change)
			return 0;
		rate = max(rate, s.least > calm(l) ? s.rate : 0);
	}
	return clamp(rate, l->least / 2, 2 * l->most);
}

static void begin_queue(struct line_law *l, double capacity)
{
	l->state = LINE_DRAIN;
	spell_begin(&l->spell, &l->delivery, l->capacity, capacity);
	l->capacity = capacity;
	l->doubted_at = 0;
}

/* A queue stays level too if the line has fallen to just the rate of our cut. Then it grows again
 * as soon as it is written off.
 */
static double likely_capacity(const struct line_law *l)
{
	bool is_back = l->now - l->doubted_at < 2 * lag(l) && l->queue > plain(l);

	return is_back ? min(l->doubted, l->capacity) : l->capacity;
}

/* In LINE_OPEN and LINE_IDLE. If the traffic has not changed then the line has, and a call would
 * rather wait out a fade than be cut to it. So that takes longer.
 */
static void watch_for_queue(struct line_law *l, double dropped)
{
	/* A short buffer fills too soon to be seen, and then shows only the windows' slow rise. */
	double rate = !is_suspect(l) ? 0 :
		      queued_rate(l, 0, 3) ?: queued_rate(l, 2 * LINE_FLOW_TIME, 3);

	/* A burst may fill the buffer before any sample, and then only the drops show it. */
	if (!rate && is_suspect(l) && dropped &&
	    delivery_stretch(&l->delivery, 0, 0).least > plain(l))
		rate = max(l->delivered, l->least / 2);
	if (!rate)
		rate = queued_rate(l, 0.75 * LINE_STALE, 3);
	if (!rate || l->queue < plain(l))
		return;
	begin_queue(l, rate);
	set_capacity(l, rate);
}

/* For a new point, with a queue. */
static void fit_capacity(struct line_law *l, double dropped, double step)
{
	struct spell *s = &l->spell;
	double least = max(l->guessed && l->sends ? LINE_GUESSED * s->first : 0, l->least / 2);
	double rate = queued_rate(l, 0, 2);

	spell_count_point(s, &l->delivery, calm(l));
	if (rate && spell_bears_out(s, &l->delivery, rate, dropped)) {
		/* What a download delivers is seen as it comes, with no error of timing. */
		if (!l->sends)
			rate = min(rate, max(l->flow, l->delivered));
		l->capacity = min(l->capacity, max(rate, least));
		spell_fit(s, &l->delivery, l->capacity);
		/* An upload's short queue shows any change at once, so it needs no cruise. */
		if (l->push >= 0)
			l->push = l->sends ? 0 : -min(l->steady / 2, LINE_CRUISE_MOST);
	} else if (!rate && dropped) {
		/* A queue that overflows stays level. */
		l->capacity = max(l->capacity * (1 - dropped * step / LINE_CREDIT_TIME),
				  max(l->delivered, least));
		spell_fit(s, &l->delivery, l->capacity);
	} else if (l->capacity > (1 + LINE_STEADY) * s->fitted &&
		   min(l->flow, l->rate) > s->fitted) {
		/* The last fit was too low, and by it the line would never seem idle. */
		spell_fit(s, &l->delivery, l->capacity);
	}
}

/* Undoes what the delay has done. Returns it, unless a first guess at the capacity may be what was
 * wrong.
 */
static double write_off_queue(struct line_law *l)
{
	double delay = l->queue;

	l->doubted = l->rate;
	/* Only once, or each cut would be the start of the next. */
	l->doubted_at = l->spell.first < l->spell.before || l->guessed ? 0 : l->now;
	l->delivery.count = 0;
	l->queue = 0;
	l->push = 0;
	set_capacity(l, max(l->spell.fitted, l->spell.before));
	if (l->spell.before)
		return delay;
	rest(l);
	l->retries = !l->retries;
	return l->retries ? 0 : delay;
}

static void fit_push(struct line_law *l, double step)
{
	if (l->queue > plain(l) || l->capacity < l->reference)
		l->reference = l->capacity;
	l->reference += (l->capacity - l->reference) * step / LINE_STALE;
	if (magnitude(level(l) * l->capacity - l->carried) < LINE_STEADY * l->carried)
		l->steady += step;
	else
		l->steady *= 1 - 3 * step / LINE_STALE;

	if (l->push < 0 || (l->queue < calm(l) && is_loaded(l)))
		l->push = min(l->push + step, LINE_STALE / 2 + lag(l));
	else if (l->queue > aim(l) && l->push > 0)
		l->push = max(l->push - LINE_PUSH_FADE * step, 0.0);
}

/* A call that fits is never held back, so it proves nothing. */
static void prove(struct line_law *l, double step)
{
	double full = max(l->carried, LINE_GAIN_BELOW * level(l) * l->capacity);

	if (!l->proven) {
		if (l->vouched && l->queue < aim(l) && l->held > LINE_STALE / 2 && !l->guessed)
			l->proven = level(l) * min(l->capacity, l->spell.fitted);
		return;
	}
	if (l->vouched && !l->guessed && l->queue > calm(l))
		l->proven -= max(l->proven - full, 0.0) * step / LINE_PROVEN_TIME;
	l->proven = max(l->proven, l->carried);
}

/* If the least delay has fallen by @fall then it held a queue, and there may be more. */
static void plan_probe_rtt(struct line_law *l, double fall)
{
	const double depth = 1 - LINE_GAIN_PROBE_RTT;
	double time = fall > LINE_AIM ? min(4 * fall / depth, lag(l) + LINE_FLOW_TIME / 2) : 0;

	if (l->now - l->emptied_at > LINE_STALE + 4 * l->rtt) {
		l->emptied_at = l->now;
		if (l->now - l->queued_at < LINE_STALE)
			time = max(time, (min(l->queue, plain(l)) + LINE_AIM) / depth);
	}
	l->empty_until = max(l->empty_until, l->now + time);
}

/* Returns how much of the queue has proved to be none. */
static double heed_sample(struct line_law *l, const struct reading *r)
{
	double step = min(l->now - l->timed_at, LINE_FLOW_TIME);
	bool had_queue = l->queue > calm(l) && is_running(l);
	bool is_new = take_sample(l, r, step);

	/* One far host's queue must not hold back the others. */
	if (r->strangers && !r->vouched)
		l->queue = 0;
	if (!is_running(l))
		watch_for_queue(l, dropped(l, r));
	else if (is_waiting(l) ? l->queue > 2 * aim(l) : l->queue > calm(l) && !had_queue)
		begin_queue(l, likely_capacity(l));
	if (l->state == LINE_STARTUP)
		l->proven = max(l->proven, l->carried);
	if (!is_running(l) || is_waiting(l))
		return 0;

	if (l->queue > calm(l)) {
		l->vouched = r->vouched || (l->vouched && is_near_proven(l));
		l->policed_until = l->vouched ? 0 : min(l->policed_until, l->now);
		l->queued_at = l->now;
		l->loaded_at = l->now;
		if (is_new)
			fit_capacity(l, dropped(l, r), step);
		if (l->queue > aim(l))
			spell_count_flow(&l->spell, l->flow, step);
		if (spell_is_false(&l->spell, l->queue, lag(l)))
			return write_off_queue(l);
	}
	fit_push(l, step);
	prove(l, step);
	plan_probe_rtt(l, (double)r->sample.fall / USEC_PER_SEC);
	return 0;
}

static void heed_silence(struct line_law *l, double step)
{
	l->queue = 0;
	l->push = max(l->push, 0.0);
	if (is_running(l) && is_loaded(l) && l->state != LINE_POLICED)
		set_capacity(l, min(l->capacity * (1 + LINE_PUSH * min(step, LINE_FLOW_TIME)),
				    2 * l->most));
}

static void heed_loss(struct line_law *l, const struct line_news *n, double step, double bytes)
{
	const struct reading *r = &n->reading;
	const struct policer_news news = {
		.step = step,
		.rtt = l->rtt,
		.packets = bytes / LINE_PACKET,
		.resent = r->resent * n->weight,
		.dropped = n->dropped,
		.before_loss = l->sends,
		.explained = r->strangers || r->long_queue ||
			     (l->vouched && l->now - l->queued_at < LINE_STALE),
		.held = l->state == LINE_POLICED,
	};

	switch (policer_step(&l->policer, &news)) {
	case POLICER_FOUND:
		l->policed_for = l->now - l->policed_at > 2 * l->policed_for + LINE_PROVEN_TIME ?
				 2 : min(4 * l->policed_for, LINE_POLICED_MOST);
		l->policed_at = l->now;
		l->policed_until = l->now + l->policed_for;
		set_capacity(l, l->policer.best * LINE_PACKET);
		begin_queue(l, l->capacity);
		l->state = LINE_POLICED;
		l->vouched = false;
		l->push = 0;
		l->loaded_at = l->now;
		break;
	case POLICER_REFUTED:
		rest(l);
		break;
	case POLICER_SILENT:
		break;
	}
}

static enum line_state running_state(const struct line_law *l)
{
	if (l->now < l->policed_until)
		return LINE_POLICED;
	if (l->now < l->empty_until && is_loaded(l))
		return LINE_PROBE_RTT;
	if (l->queue > calm(l))
		return LINE_DRAIN;
	return l->push < 0 ? LINE_CRUISE : LINE_PROBE_BW;
}

static void update_state(struct line_law *l, const struct reading *r)
{
	if (is_running(l) && (l->now - l->loaded_at > LINE_STALE ||
			      (!l->vouched && (r->strangers || (r->refuted && !l->policed_until)))))
		rest(l);
	else if (l->state == LINE_IDLE)
		l->state = is_loaded(l) ? LINE_STARTUP : LINE_IDLE;
	else if (is_running(l) && l->state != LINE_STARTUP)
		l->state = running_state(l);
}

/* The gain that all but empties the queue, and finds out whether there is room for more. */
static double steering_gain(const struct line_law *l)
{
	double settle = lag(l) + LINE_SETTLE_PACKETS * LINE_PACKET / l->capacity;
	double queue = max(l->queue + l->unseen / 2, 0.0);
	double risen = l->capacity / l->reference - 1;
	double gain = 1 + (calm(l) - queue) / settle;

	if (l->push < 0)
		gain = min(gain, 1.0);
	gain += clamp(LINE_PUSH * (l->push - lag(l)), 0.0, (1 + LINE_PUSH_MOST) / level(l) - 1);
	if (l->queue < aim(l))
		gain += LINE_PUSH_RISES * max(risen - LINE_PUSH_MOST / 2, 0.0);
	return level(l) * min(gain, LINE_GAIN_MOST);
}

/* With no credit, a download is not held back at all. */
static double least_gain(const struct line_law *l)
{
	double floor = 1 + LINE_PUSH_MOST - l->credit / LINE_CREDIT_TIME;

	return l->sends ? LINE_GAIN_LEAST : clamp(floor, LINE_GAIN_LEAST, LINE_GAIN_MOST);
}

static double state_rate(const struct line_law *l)
{
	double gain;

	switch (l->state) {
	case LINE_OPEN:
		return l->most;
	case LINE_IDLE:
	case LINE_STARTUP:
		gain = LINE_GAIN_MOST;
		break;
	case LINE_POLICED:
		gain = LINE_GAIN_BELOW;
		break;
	case LINE_PROBE_RTT:
		gain = min(steering_gain(l), LINE_GAIN_PROBE_RTT);
		break;
	default:
		gain = steering_gain(l);
	}
	return clamp(l->capacity * max(gain, least_gain(l)), l->least, l->most);
}

void line_law_init(struct line_law *l, enum dir way, double least, double most, double usual)
{
	*l = (struct line_law){
		.sends = way == UPLOAD,
		.least = least,
		.most = most,
		.proven = usual ? clamp(usual, least, most) / LINE_GAIN_BELOW : 0,
	};
	rest(l);
	l->rate = state_rate(l);
}

double line_law_step(struct line_law *l, const struct line_news *n)
{
	double step = l->now ? n->now - l->now : 0, no_queue = 0;
	double bytes = l->now && n->bytes > l->bytes ? n->bytes - l->bytes : 0;

	l->now = n->now;
	l->bytes = n->bytes;
	count_load(l, n, step, bytes);
	if (n->reading.sample.timed)
		no_queue = heed_sample(l, &n->reading);
	else if (!is_timed(l))
		heed_silence(l, step);
	heed_loss(l, n, step, bytes);
	update_state(l, &n->reading);
	l->rate = state_rate(l);
	return no_queue;
}

double line_law_usual(const struct line_law *l)
{
	return l->proven ? clamp(LINE_GAIN_BELOW * l->proven, l->least, l->most) : l->most;
}

enum tc_ared_basis line_basis(const struct line_law *l)
{
	if (l->policed_until)
		return TC_ARED_BASIS_LOSS;
	if (!is_timed(l) && (is_running(l) || l->flow > AUTO_RATE_MIN))
		return TC_ARED_BASIS_BLIND;
	if (!is_running(l))
		return l->state == LINE_OPEN ? TC_ARED_BASIS_UNKNOWN : TC_ARED_BASIS_IDLE;
	if (!l->vouched)
		return TC_ARED_BASIS_PEER;
	return l->by_probe ? TC_ARED_BASIS_PROBE : TC_ARED_BASIS_TCP;
}

struct gauge_load line_load(const struct line_law laws[WAYS])
{
	const struct line_law *down = &laws[DOWNLOAD];

	return (struct gauge_load){
		.suspect[UPLOAD] = is_suspect(&laws[UPLOAD]),
		.suspect[DOWNLOAD] = is_suspect(down) && down->flow > down->capacity / 3,
		.download_has_room = down->now - down->waiting_at < LINE_FLOW_TIME / 2 &&
				     down->flow < LINE_GAIN_BELOW * down->capacity,
	};
}

bool line_is_at_rest(const struct line_law *l)
{
	return l->flow <= LINE_PACKET && !is_timed(l) && !is_running(l);
}
