// SPDX-License-Identifier: GPL-2.0
#include <string.h>

#include "tcp_delay.h"

/* A host's sample stays valid for so many of its sampling intervals, within these bounds. */
#define VOICE_GAPS	3
#define VOICE_LEAST_US	(40 * USEC_PER_MSEC)
#define VOICE_MOST_US	(300 * USEC_PER_MSEC)
/* The least delay creeps up by this part of the time, which outruns a clock's drift. */
#define CREEP_PART	2048
/* Until a base has so many samples, it falls by chance. */
#define SETTLED_SAMPLES	8
/* A delay that is known within this holds no delayed ACK. */
#define EXACT_US	(2 * USEC_PER_MSEC)

#define for_each_voice(v, w) \
	for (typeof(&(w)->voices[0]) (v) = (w)->voices; (v) < (w)->voices + TCP_VOICES; (v)++)

static s64 last_timed(const struct flow *f, enum dir way)
{
	return max(f->bases[way][0].time, f->bases[way][1].time);
}

/* A flow that is being timed keeps its place, so a flood of new ones cannot blind us. Only a
 * host that fills a set gives one up to another, so that none can be the only voice.
 */
static bool gives_way(const struct flow *set, const struct flow *f, u32 host, s64 time)
{
	u32 places = 0;

	for (const struct flow *other = set; other < set + TCP_SET_SIZE; other++)
		places += other->host == f->host;
	return !f->seen || time - f->seen >= STALE_US ||
	       (places == TCP_SET_SIZE && f->host != host);
}

static struct flow *find_flow(struct tcp_delay *t, const struct packet *p, enum dir way, s64 time)
{
	struct flow *set = t->flows[(p->flow >> 32) % TCP_SETS], *place = set;

	for (struct flow *f = set; f < set + TCP_SET_SIZE; f++)
		if (f->key == p->flow || (f->seen < place->seen && place->key != p->flow))
			place = f;
	if (place->key == p->flow && place->seen) {
		if (!timing_is_foreign(&place->timing, p, way))
			return place;
	} else if (way != UPLOAD || !gives_way(set, place, p->host, time)) {
		return NULL;
	}
	*place = (struct flow){ .key = p->flow, .host = p->host, .seen = time, .began = time };
	return place;
}

/* One packet's delay in one direction, but for a constant. */
struct delay {
	s64 least, most;
	s64 queue;		/* that others have shown on the same stretch of the path */
	bool large;
};

/* @queue is what others show. Returns how far the base has fallen for certain. */
static s64 fit_base(struct base *b, const struct delay *d, s64 queue, s64 time)
{
	bool sure = b->exact && b->samples == SETTLED_SAMPLES;
	s64 fall;

	if (!b->time)
		*b = (struct base){ .delay = d->most, .error = queue, .time = time };
	b->delay += time / CREEP_PART - b->time / CREEP_PART;
	b->time = time;
	b->samples = min_t(u32, b->samples + 1, SETTLED_SAMPLES);
	b->exact |= d->most - d->least < EXACT_US;
	if (d->most > b->delay + EXACT_US)
		return 0;

	fall = max_t(s64, b->delay - d->most, 0);
	b->delay -= fall;
	fall -= b->error;
	b->error = clamp_t(s64, -fall, 0, queue);
	return sure ? max_t(s64, fall, 0) : 0;
}

/* NULL unless @host has been heard @since. */
static const struct voice *heard_voice(const struct tcp_way *w, u32 host, s64 since)
{
	for_each_voice(v, w)
		if (v->host == host && v->time && v->time > since)
			return v;
	return NULL;
}

/* Among more hosts than there are places, the least of a reading is still kept. */
static struct voice *find_voice(struct tcp_way *w, u32 host, s64 time)
{
	struct voice *voice = w->voices;

	for_each_voice(v, w)
		if (v->host == host || (voice->host != host && v->time < voice->time))
			voice = v;
	if (voice->host != host)
		*voice = (struct voice){ .host = host, .time = time };
	return voice;
}

static void hear(struct voice *v, s64 most, s64 fall, bool new_flow, s64 time)
{
	if (v->fresh) {
		v->most = min(v->most, most);
		v->fall += fall;
		v->flows += new_flow;
	} else {
		v->most = most;
		v->fall = fall;
		v->flows = 1;
		v->gap += (min_t(s64, time - v->time, VOICE_MOST_US) - v->gap) / 4;
	}
	v->last = most;
	v->time = time;
	v->fresh = true;
}

/* Returns whether it is the best of this reading. */
static bool weigh(struct tcp_way *w, struct base *bases, u32 host, const struct delay *d, s64 time)
{
	struct base *b = &bases[d->large];
	bool new_flow = b->time <= w->heard, rested = time - b->time > STALE_US || !b->time;
	const struct voice *v = heard_voice(w, host, time - VOICE_LEAST_US);
	s64 fall = fit_base(b, d, max(d->queue, v ? v->last : 0), time);
	s64 most = max_t(s64, d->most - b->delay, 0) + b->error;
	s64 least = d->least - b->delay + b->error;
	bool first = !w->next.timed;

	/* A first sample only repeats what is believed. One after a rest may be all the rest's.
	 * And some modems send small packets ahead of the queue.
	 */
	if (rested || (w->bulk && !d->large))
		return false;
	hear(find_voice(w, host, time), most, fall, new_flow, time);
	w->next.timed = true;
	w->least = first ? least : max(w->least, least);
	if (!first && most > w->most)
		return false;
	w->most = most;
	return true;
}

/* Without the peer's clock, only uploaded data is timed, and by its round trip. */
static bool delay_of(const struct tcp_delay *t, const struct packet *p,
		     const struct round_trip *trip, enum dir way, struct delay *d)
{
	*d = (struct delay){
		.least = trip->least,
		.most = trip->most,
		.large = (way == UPLOAD ? trip->note.payload : p->payload) > SMALL_PACKET,
	};
	if (!trip->has_down) {
		d->queue = max(t->ways[UPLOAD].known + t->ways[DOWNLOAD].known, t->round_trip);
		return way == UPLOAD && d->large;
	}
	d->queue = max(t->ways[way].known, t->round_trip - t->ways[!way].known);
	d->least = way == UPLOAD ? trip->least - trip->down : trip->down;
	d->most = way == UPLOAD ? trip->most - trip->down : trip->down;
	return true;
}

static void see_trip(struct tcp_delay *t, struct flow *f, const struct packet *p,
		     const struct round_trip *trip, s64 time, u64 passed)
{
	struct delay d;

	for (enum dir way = UPLOAD; way < WAYS; way++) {
		struct tcp_way *w = &t->ways[way];

		if (f->by_clock != trip->has_down)
			memset(f->bases[way], 0, sizeof(f->bases[way]));
		if (!delay_of(t, p, trip, way, &d) || !weigh(w, f->bases[way], p->host, &d, time))
			continue;
		w->by_clock = trip->has_down;
		w->next.rtt = trip->most;
		w->next.passed = way == UPLOAD ? trip->note.passed : passed;
		w->next.passed_at = way == UPLOAD ? trip->note.time : time;
	}
	f->by_clock = trip->has_down;
}

struct tcp_sight tcp_see(struct tcp_delay *t, const struct packet *p, enum dir way, s64 time,
			 u64 passed, bool crosses)
{
	struct flow *f = find_flow(t, p, way, time);
	struct tcp_sight sight = { .age = S64_MAX };
	struct round_trip trip;
	bool resent;

	if (!f)
		return sight;
	if (time - f->seen > STALE_US)
		f->began = time;
	if (way == DOWNLOAD)
		f->seen = time;
	sight.age = time - f->began;
	resent = timing_resent(&f->timing, p, way);
	t->ways[way].resent += crosses && resent && p->payload > SMALL_PACKET;
	if (way == UPLOAD && !resent)
		timing_note(&f->timing, p, time, passed);
	if (way == DOWNLOAD && timing_answer(&f->timing, p, time, &trip)) {
		sight.rtt = max_t(s64, trip.most, 1);
		if (crosses)
			see_trip(t, f, p, &trip, time, passed);
	}
	return sight;
}

struct delay_sample tcp_read(struct tcp_delay *t, enum dir way, s64 now)
{
	struct tcp_way *w = &t->ways[way];
	struct delay_sample s = w->next;

	w->next = (struct delay_sample){};
	if (!s.timed) {
		if (now - w->heard > STALE_US)
			w->queue = 0;
		return s;
	}

	s.queue = min(max(w->queue, w->least), w->most);
	s.fall = S64_MAX;
	for_each_voice(v, w) {
		s64 stands = clamp_t(s64, VOICE_GAPS * v->gap, VOICE_LEAST_US, VOICE_MOST_US);

		if (v->fresh || now - v->time < stands) {
			s.queue = min(s.queue, v->most);
			s.fall = min(s.fall, v->fall / max(v->flows, 1U));
		}
		v->fresh = false;
	}
	/* The modem sends in order, so all that left before a packet is through when it is. */
	if (way == UPLOAD)
		s.passed_at += s.queue;
	w->queue = s.queue;
	w->heard = now;
	return s;
}

void tcp_rebase(struct tcp_delay *t, enum dir way, s64 delay)
{
	for (u32 set = 0; set < TCP_SETS; set++) {
		for (u32 i = 0; i < 2 * TCP_SET_SIZE; i++) {
			struct base *b = &t->flows[set][i / 2].bases[way][i % 2];

			/* A flow that began under the false queue has it in its error instead. */
			b->delay += max_t(s64, delay - b->error, 0);
			b->error = max_t(s64, b->error - delay, 0);
		}
	}
	t->ways[way].queue = max_t(s64, t->ways[way].queue - delay, 0);
}

bool tcp_has_host(const struct tcp_delay *t, enum dir way, u32 host, s64 now)
{
	return heard_voice(&t->ways[way], host, now - STALE_US);
}

u32 tcp_hosts(const struct tcp_delay *t, enum dir way, s64 now)
{
	u32 count = 0;

	for_each_voice(v, &t->ways[way])
		count += v->time && now - v->time < STALE_US;
	return count;
}

u32 tcp_flows(const struct tcp_delay *t, enum dir way, s64 now)
{
	u32 count = 0;

	for (u32 set = 0; set < TCP_SETS; set++)
		for (u32 i = 0; i < TCP_SET_SIZE; i++)
			count += now - last_timed(&t->flows[set][i], way) < STALE_US;
	return count;
}
