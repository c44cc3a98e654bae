// SPDX-License-Identifier: GPL-2.0
#include <string.h>

#include "tcp_delay.h"

/* After this silence a flow gives up its place, and the queue is forgotten. */
#define STALE_US	USEC_PER_SEC
/* A host's word stands for a few of its gaps, within these bounds. */
#define VOICE_GAPS	3
#define VOICE_LEAST_US	(40 * USEC_PER_MSEC)
#define VOICE_MOST_US	(300 * USEC_PER_MSEC)
/* The least delay creeps up by this part of the time, which outruns a clock's drift. */
#define CREEP_PART	2048
/* Fewer hosts speak for the line only if they have most of its bytes, over so many samples. */
#define ENOUGH_HOSTS	3
#define SHARE_SAMPLES	32
#define HEADER_BYTES	66
/* Until a base has so many samples, it falls by chance. */
#define SETTLED_SAMPLES	8
/* A delay that is known within this holds no delayed ACK. */
#define EXACT_US	(2 * USEC_PER_MSEC)

#define for_each_voice(v, w) \
	for (struct voice *(v) = (w)->voices; (v) < (w)->voices + GAUGE_HOSTS; (v)++)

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

	for (const struct flow *other = set; other < set + GAUGE_SET_SIZE; other++)
		places += other->host == f->host;
	return !f->seen || time - f->seen >= STALE_US ||
	       (places == GAUGE_SET_SIZE && f->host != host);
}

static struct flow *find_flow(struct gauge *g, const struct packet *p, enum dir way, s64 time)
{
	struct flow *set = g->flows[(p->flow >> 32) % GAUGE_SETS], *place = set;

	for (struct flow *f = set; f < set + GAUGE_SET_SIZE; f++)
		if (f->key == p->flow || (f->seen < place->seen && place->key != p->flow))
			place = f;
	if (place->key == p->flow && place->seen) {
		if (!timing_is_foreign(&place->timing, p, way))
			return place;
	} else if (way != UPLOAD || !gives_way(set, place, p->host, time)) {
		return NULL;
	}
	*place = (struct flow){ .key = p->flow, .host = p->host, .seen = time };
	return place;
}

/* One packet's delay in one direction, but for a constant. */
struct delay {
	s64 least, most;
	s64 other;		/* the part of it that is the other direction's queue */
	bool large;
};

/* Returns how far the base has fallen for certain. */
static s64 fit_base(struct base *b, const struct delay *d, s64 queue, s64 time)
{
	bool sure = b->exact && b->samples == SETTLED_SAMPLES;
	s64 fall;

	if (!b->time)
		*b = (struct base){ .delay = d->most, .doubt = queue, .time = time };
	b->delay += time / CREEP_PART - b->time / CREEP_PART;
	b->time = time;
	b->samples = min_t(u32, b->samples + 1, SETTLED_SAMPLES);
	b->exact |= d->most - d->least < EXACT_US;

	fall = max_t(s64, b->delay - d->most, 0);
	b->delay -= fall;
	fall -= b->doubt;
	b->doubt = clamp_t(s64, -fall, 0, queue);
	return sure ? max_t(s64, fall, 0) : 0;
}

/* Among more hosts than there are places, the least of a reading is still kept. */
static struct voice *find_voice(struct gauge_way *w, const struct packet *p, s64 time)
{
	struct voice *voice = w->voices;
	u32 host = p->host + p->ping;

	for_each_voice(v, w)
		if (v->host == host || (voice->host != host && v->time < voice->time))
			voice = v;
	if (voice->host != host)
		*voice = (struct voice){ .host = host, .time = time, .probe = p->ping };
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
	v->time = time;
	v->fresh = true;
}

/* Returns whether it is the best of this reading. */
static bool weigh(struct gauge_way *w, struct base *bases, const struct packet *p,
		  const struct delay *d, s64 time)
{
	struct base *b = &bases[d->large];
	bool new_flow = b->time <= w->heard, rested = time - b->time > STALE_US || !b->time;
	s64 fall = fit_base(b, d, w->queue, time);
	s64 most = max_t(s64, d->most - b->delay - d->other, 0) + b->doubt;
	s64 least = d->least - b->delay - d->other + b->doubt;
	bool first = !w->next.timed;

	/* A first sample only repeats what is believed. One after a rest may be all the rest's. */
	if (rested)
		return false;
	hear(find_voice(w, p, time), most, fall, new_flow, time);
	w->next.timed = true;
	w->least = first ? least : max(w->least, least);
	if (!first && most > w->most)
		return false;
	w->most = most;
	return true;
}

/* Without the peer's clock, a round trip's queue is put down to the way that the flow's data
 * goes, or else to the way that is full.
 */
static bool delay_of(const struct gauge *g, const struct packet *p, const struct round_trip *trip,
		     enum dir way, struct delay *d)
{
	*d = (struct delay){
		.least = trip->least,
		.most = trip->most,
		.large = (way == UPLOAD ? trip->note.payload : p->payload) > SMALL_PACKET,
	};
	if (p->ping)
		return g->ways[way].is_suspect;
	if (!trip->has_down) {
		d->other = g->ways[!way].queue;
		if (max_t(u32, trip->note.payload, p->payload) > SMALL_PACKET)
			return d->large;
		return g->ways[way].is_suspect;
	}
	d->least = way == UPLOAD ? trip->least - trip->down : trip->down;
	d->most = way == UPLOAD ? trip->most - trip->down : trip->down;
	return true;
}

static void see_answer(struct gauge *g, struct flow *f, const struct packet *p, s64 time,
		       u64 passed)
{
	struct round_trip trip;
	struct delay d;

	if (!timing_answer(&f->timing, p, time, &trip))
		return;
	f->seen = time;
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		struct gauge_way *w = &g->ways[way];

		if (f->by_clock != trip.has_down)
			memset(f->bases[way], 0, sizeof(f->bases[way]));
		if (!delay_of(g, p, &trip, way, &d) || !weigh(w, f->bases[way], p, &d, time))
			continue;
		w->next.rtt = trip.most;
		w->next.passed = way == UPLOAD ? trip.note.passed : passed;
		w->next.passed_at = way == UPLOAD ? trip.note.time : time;
	}
	f->by_clock = trip.has_down;
}

static bool is_heard(const struct voice *v, s64 now)
{
	return v->time && now - v->time < STALE_US;
}

static void count_bytes(struct gauge_way *w, u32 len, bool voiced)
{
	w->bytes += len - w->bytes / SHARE_SAMPLES;
	w->voiced += (voiced ? len : 0) - w->voiced / SHARE_SAMPLES;
}

void gauge_see_other(struct gauge *g, enum dir way, u32 len)
{
	count_bytes(&g->ways[way], len, false);
}

void gauge_see(struct gauge *g, const struct packet *p, enum dir way, s64 time, u64 passed)
{
	struct flow *f = find_flow(g, p, way, time);
	bool voiced = false;

	for_each_voice(v, &g->ways[way])
		voiced |= v->host == p->host && !p->ping;
	count_bytes(&g->ways[way], p->payload + HEADER_BYTES, voiced);
	if (!f)
		return;
	if (timing_resent(&f->timing, p, way)) {
		g->ways[way].next.resent += p->payload > SMALL_PACKET;
		if (way == UPLOAD)
			return;
	}
	if (way == UPLOAD)
		timing_note(&f->timing, p, time, passed);
	else
		see_answer(g, f, p, time, passed);
}

struct reading gauge_read(struct gauge *g, enum dir way, s64 now)
{
	struct gauge_way *w = &g->ways[way];
	struct reading r = w->next;
	u32 hosts = 0;

	w->next = (struct reading){};
	if (!r.timed) {
		if (now - w->heard > STALE_US)
			w->queue = 0;
		return r;
	}

	r.queue = min(max(w->queue, w->least), w->most);
	r.fall = S64_MAX;
	for_each_voice(v, w) {
		s64 stands = clamp_t(s64, VOICE_GAPS * v->gap, VOICE_LEAST_US, VOICE_MOST_US);

		if (v->fresh || now - v->time < stands) {
			r.queue = min(r.queue, v->most);
			r.fall = min(r.fall, v->fall / max(v->flows, 1U));
		}
		r.by_probe |= v->probe && is_heard(v, now);
		hosts += !v->probe && is_heard(v, now);
		v->fresh = false;
	}
	r.few = hosts < ENOUGH_HOSTS;
	r.thin = r.few && 3 * w->voiced < 2 * w->bytes;
	/* The modem sends in order, so all that left before a packet is through when it is. */
	if (way == UPLOAD)
		r.passed_at += r.queue;
	w->queue = r.queue;
	w->heard = now;
	return r;
}

void gauge_rebase(struct gauge *g, enum dir way, s64 delay)
{
	for (u32 set = 0; set < GAUGE_SETS; set++) {
		for (u32 i = 0; i < 2 * GAUGE_SET_SIZE; i++) {
			struct base *b = &g->flows[set][i / 2].bases[way][i % 2];

			/* A flow that began under the false queue has it in its doubt instead. */
			b->delay += max_t(s64, delay - b->doubt, 0);
			b->doubt = max_t(s64, b->doubt - delay, 0);
		}
	}
	g->ways[way].queue = max_t(s64, g->ways[way].queue - delay, 0);
}

u32 gauge_flows(const struct gauge *g, enum dir way, s64 now)
{
	u32 count = 0;

	for (u32 set = 0; set < GAUGE_SETS; set++)
		for (u32 i = 0; i < GAUGE_SET_SIZE; i++)
			count += now - last_timed(&g->flows[set][i], way) < STALE_US;
	return count;
}
