/* SPDX-License-Identifier: GPL-2.0 */
/* A model of a gateway on a line, with the service's own gauge and law in the loop.
 *
 *	hosts <-> shapers <-> the gauge <-> modem <-> path <-> servers
 *
 * The shapers take turns between flows, and drop by the qdisc's law. Times are in seconds,
 * and rates in bytes a second.
 */
#ifndef _ARED_LINE_MODEL_H
#define _ARED_LINE_MODEL_H

#include "ared_flow_law.h"
#include "measure/tcp_delay.c"
#include "control/line_law.h"
#include "line_model_tcp.h"
#include "measure/timing.c"

#define MODEL_FLOWS	100
#define MODEL_SERVERS	2
#define MODEL_TICK	0.00025
#define MODEL_STEP	0.02
#define MODEL_PINGS	4096
#define MODEL_BUFFER	1e6
#define MBIT		125000.0

/* First in, first out, and each when it is due. */
struct pipe {
	struct segment *segments;
	u32 first, count, size, bytes;
};

struct model_server {
	double delay;		/* each way, beyond the line's */
	double ack_delay;
	double clock;		/* the pace of its timestamps; 0 for none */
	double lie;		/* up to this much is added to them */
	bool opaque;		/* its flows cannot be timed, as with QUIC */
};

struct model_way {
	/* A test sets these, and may change them between runs. */
	double capacity;
	double bucket;		/* if not 0, it polices */
	double loss, jitter;
	double window;		/* if not 0, the receivers allow each flow so many packets */
	u32 flows;
	bool idle;

	struct line_law law;
	struct model_tcp tcp[MODEL_FLOWS];
	struct ared_flow_law flow_laws[MODEL_FLOWS];
	struct pipe queues[MODEL_FLOWS], sparse, modem, path[MODEL_SERVERS];
	u32 turn, waiting, drops;
	double free_at, credit, next_step;
	u64 seen;

	/* Since model_reset() */
	double offered, carried, goodput, lost;
};

struct model {
	double now, delay;
	u32 servers;
	struct model_server server[MODEL_SERVERS];
	struct model_way ways[WAYS];
	struct gauge gauge;
	double next_ping, waits[MODEL_PINGS];
	u32 pings;
	void (*watch)(const struct model *m, enum dir way);
};

static inline double model_chance(void)
{
	return unit_random() / 4294967296.0;
}

static inline struct segment *pipe_at(const struct pipe *p, u32 i)
{
	return &p->segments[(p->first + i) & (p->size - 1)];
}

static inline void pipe_put(struct pipe *p, struct segment s, double due)
{
	if (p->count == p->size) {
		p->segments = realloc(p->segments, 2 * max(p->size, 4U) * sizeof(s));
		memcpy(p->segments + p->size, p->segments, p->first * sizeof(s));
		p->size = 2 * max(p->size, 4U);
	}
	s.due = due;
	*pipe_at(p, p->count++) = s;
	p->bytes += s.len;
}

static inline bool pipe_take(struct pipe *p, double now, struct segment *s)
{
	if (!p->count || pipe_at(p, 0)->due > now)
		return false;
	*s = *pipe_at(p, 0);
	p->first = (p->first + 1) & (p->size - 1);
	p->count--;
	p->bytes -= s->len;
	return true;
}

static inline void model_see(struct model *m, enum dir way, const struct segment *s)
{
	const struct model_server *server = &m->server[s->flow % m->servers];
	u32 flow = 2 * s->flow + (s->data ? way : !way) + 1;
	const struct packet p = {
		.flow = flow * 0x9e3779b97f4a7c15ULL,
		.host = s->flow % m->servers + 1,
		.payload = s->data ? MODEL_MSS : 0,
		.end = s->data ? s->number * MODEL_MSS : 0,
		.acked = s->data ? 0 : s->number * MODEL_MSS,
		.tsval = s->tsval,
		.tsecr = s->tsecr,
		.acks = true,
		.sacks = s->sacks,
		.stamped = server->clock,
	};

	m->ways[way].seen += s->len;
	if (s->ping || server->opaque)
		gauge_see_other(&m->gauge, way, s->len);
	else
		gauge_see(&m->gauge, &p, way, m->now * USEC_PER_SEC, m->ways[way].seen);
}

static inline struct ared_band model_band(const struct model_way *w, enum dir way)
{
	double packet = LINE_PACKET / w->law.rate;
	u32 aim = USEC_PER_SEC * max(0.005, clamp(0.06, 4 * packet, 10 * packet));

	return (struct ared_band){ .min_us = aim / 2, .aim_us = aim, .forced_us = U32_MAX,
				   .respite = way == DOWNLOAD ? ARED_INGRESS_RESPITE : 0 };
}

static inline void model_enqueue(struct model *m, enum dir way, struct segment s)
{
	struct model_way *w = &m->ways[way];
	struct ared_flow_law *law = &w->flow_laws[s.flow];
	struct pipe *queue = s.data ? &w->queues[s.flow] : &w->sparse;
	struct ared_band band = model_band(w, way);
	struct segment dropped;

	if (s.data && law->owes && ared_flow_pay(law, &band, queue->count)) {
		w->waiting -= pipe_take(queue, m->now, &dropped);
		w->drops++;
		w->free_at += way == DOWNLOAD ? LINE_PACKET / w->law.rate : 0;
	}
	pipe_put(queue, s, m->now);
	w->waiting++;
}

static inline bool model_dequeue(struct model *m, enum dir way, struct segment *s)
{
	struct model_way *w = &m->ways[way];
	struct ared_band band;
	u32 level;

	if (!w->waiting || w->free_at > m->now)
		return false;
	if (!pipe_take(&w->sparse, m->now, s)) {
		do
			w->turn = (w->turn + 1) % MODEL_FLOWS;
		while (!pipe_take(&w->queues[w->turn], m->now, s));
		band = model_band(w, way);
		if (ared_flow_depart(&w->flow_laws[w->turn], &band,
				     (m->now - s->due) * USEC_PER_SEC, ARED_NOT_ECT,
				     (u64)(m->now * USEC_PER_SEC), &level))
			ared_flow_owe(&w->flow_laws[w->turn]);
	}
	w->waiting--;
	w->free_at = max(w->free_at, m->now - MODEL_TICK) + s->len / w->law.rate;
	return true;
}

static inline void model_to_modem(struct model *m, enum dir way, struct segment s)
{
	struct model_way *w = &m->ways[way];

	if (model_chance() < w->loss ||
	    w->modem.bytes + s.len > (w->bucket ? w->credit : MODEL_BUFFER))
		w->lost += s.len;
	else
		pipe_put(&w->modem, s, m->now);
}

static inline void model_to_path(struct model *m, enum dir way, struct segment s)
{
	struct model_way *w = &m->ways[way];
	u32 server = s.flow % m->servers;

	if (s.ping)
		s.sent += m->delay + m->server[server].delay;
	pipe_put(&w->path[server], s,
		 m->now + m->delay + m->server[server].delay + w->jitter * model_chance());
}

static inline void model_send(struct model *m, enum dir way, struct segment s)
{
	const struct model_server *server = &m->server[s.flow % m->servers];

	if (way == UPLOAD) {
		s.tsval = 1000 * m->now;
		model_enqueue(m, way, s);
	} else {
		s.tsval = 1000 * (m->now * server->clock + server->lie * model_chance());
		model_to_path(m, way, s);
	}
}

static inline void model_receive(struct model *m, enum dir way, struct segment s)
{
	if (s.ping && way == UPLOAD)
		model_send(m, DOWNLOAD, s);
	else if (s.ping)
		m->waits[m->pings++ % MODEL_PINGS] = m->now - s.sent;
	else if (s.data)
		tcp_hear_data(&m->ways[way].tcp[s.flow], &s, m->now);
	else
		tcp_hear_ack(&m->ways[!way].tcp[s.flow], &s, m->now);
	m->ways[way].goodput += s.data ? MODEL_MSS : 0;
}

static inline void model_run_modem(struct model *m, enum dir way)
{
	struct model_way *w = &m->ways[way];
	struct segment s;

	w->offered += w->capacity * MODEL_TICK;
	w->credit = (w->modem.count ? w->credit : min(w->credit, w->bucket)) +
		    w->capacity * MODEL_TICK;
	while (w->modem.count && pipe_at(&w->modem, 0)->len <= w->credit &&
	       pipe_take(&w->modem, m->now, &s)) {
		w->credit -= s.len;
		w->carried += s.len;
		if (way == UPLOAD) {
			model_to_path(m, way, s);
		} else {
			model_see(m, way, &s);
			model_enqueue(m, way, s);
		}
	}
}

static inline void model_steer(struct model *m, enum dir way)
{
	struct reading r = gauge_read(&m->gauge, way, m->now * USEC_PER_SEC);
	struct line_news news = line_news_of(&r, m->now * USEC_PER_SEC, 1);
	struct model_way *w = &m->ways[way];
	double stuck;

	news.bytes = w->seen;
	news.waiting = w->waiting && w->free_at > m->now;
	news.dropped = w->drops;
	stuck = line_law_step(&w->law, &news);
	if (stuck)
		gauge_rebase(&m->gauge, way, stuck * USEC_PER_SEC);
	w->free_at = min(w->free_at, m->now + LINE_PACKET / w->law.rate);
	w->drops = 0;
	w->next_step = m->now + MODEL_STEP;
	if (m->watch)
		m->watch(m, way);
}

static inline void model_tick(struct model *m, enum dir way)
{
	struct model_way *w = &m->ways[way];
	struct segment s;

	for (u32 i = 0; i < w->flows; i++) {
		double ack_delay = way == UPLOAD ? m->server[i % m->servers].ack_delay : 0;

		w->tcp[i].window = min(w->tcp[i].window, w->window ?: INFINITY);
		while (!w->idle && tcp_next_data(&w->tcp[i], i, m->now, &s))
			model_send(m, way, s);
		if (tcp_next_ack(&w->tcp[i], i, m->now, ack_delay, &s))
			model_send(m, !way, s);
	}
	while (model_dequeue(m, way, &s)) {
		if (way == UPLOAD) {
			model_see(m, way, &s);
			model_to_modem(m, way, s);
		} else {
			model_receive(m, way, s);
		}
	}
	for (u32 i = 0; i < m->servers; i++)
		while (pipe_take(&w->path[i], m->now, &s))
			(way == UPLOAD ? model_receive : model_to_modem)(m, way, s);
	model_run_modem(m, way);
	if (m->now >= w->next_step)
		model_steer(m, way);
}

static inline void model_run(struct model *m, double seconds)
{
	for (double end = m->now + seconds; m->now < end; m->now += MODEL_TICK) {
		if (m->now >= m->next_ping) {
			model_send(m, UPLOAD,
				   (struct segment){ .ping = true, .len = 98, .sent = m->now });
			m->next_ping = m->now + 0.05 * (0.5 + model_chance());
		}
		model_tick(m, UPLOAD);
		model_tick(m, DOWNLOAD);
	}
}

/* One at a time: an idle line of 20 Mbit/s and 40 ms, with one server. */
static inline struct model *model_new(void)
{
	static struct model m;

	for (struct model_way *w = m.ways; w < m.ways + WAYS; w++) {
		for (u32 i = 0; i < MODEL_FLOWS; i++)
			free(w->queues[i].segments);
		for (u32 i = 0; i < MODEL_SERVERS; i++)
			free(w->path[i].segments);
		free(w->sparse.segments);
		free(w->modem.segments);
	}
	m = (struct model){ .now = 100, .delay = 0.02, .servers = 1,
			    .server = { { .clock = 1 }, { .clock = 1 } } };
	for (struct model_way *w = m.ways; w < m.ways + WAYS; w++) {
		w->capacity = 20 * MBIT;
		line_law_init(&w->law, w - m.ways, 0.064 * MBIT, 100000 * MBIT, 0);
		for (u32 i = 0; i < MODEL_FLOWS; i++) {
			tcp_open(&w->tcp[i], m.now + 0.1 * model_chance());
			ared_flow_start(&w->flow_laws[i], m.now * USEC_PER_SEC);
		}
	}
	return &m;
}

static inline void model_reset(struct model *m)
{
	for (struct model_way *w = m->ways; w < m->ways + WAYS; w++) {
		w->offered = 0;
		w->carried = 0;
		w->goodput = 0;
		w->lost = 0;
	}
	m->pings = 0;
}

static inline double model_use(const struct model *m, enum dir way)
{
	return m->ways[way].carried / m->ways[way].offered;
}

/* A ping's mean. */
static inline double model_wait(const struct model *m)
{
	u32 count = min_t(u32, m->pings, MODEL_PINGS);
	double sum = 0;

	for (u32 i = 0; i < count; i++)
		sum += m->waits[i];
	return count ? sum / count : INFINITY;
}

#endif /* _ARED_LINE_MODEL_H */
