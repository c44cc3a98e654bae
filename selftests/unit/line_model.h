/* SPDX-License-Identifier: GPL-2.0 */
/* A model of a gateway on a line, with the service's own gauge and law in the loop.
 *
 *	hosts <-> shapers <-> the gauge <-> modem <-> path <-> two hops <-> servers
 *
 * The shapers take turns between flows, and drop by the qdisc's law. Times are in seconds,
 * and rates in bytes a second.
 */
#ifndef _ARED_LINE_MODEL_H
#define _ARED_LINE_MODEL_H

#include "aqm/flow_law.h"
#include "control/delivery.c"
#include "control/line_law.c"
#include "control/policer.c"
#include "control/probe_budget.h"
#include "control/spell.c"
#include "line_model_link.h"
#include "measure/gauge.c"
#include "measure/hops.c"
#include "measure/near.c"
#include "measure/tcp_delay.c"
#include "measure/timing.c"

#define MODEL_FLOWS	200
#define MODEL_SERVERS	3
#define MODEL_STEP	0.02
#define MODEL_PINGS	4096
#define MBIT		125000.0
/* The modem is the first hop, and the servers come after the last. */
#define MODEL_HOPS	3
#define MODEL_PING	MODEL_FLOWS
#define MODEL_PROBE	(MODEL_FLOWS + 1)

struct model_server {
	double delay;		/* each way, beyond the line's */
	double ack_delay;
	double clock;		/* the pace of its timestamps; 0 for none */
	double lie;		/* up to this much is added to them */
	struct link links[WAYS];	/* a bottleneck of its own, if they have a capacity */
	struct pipe paths[WAYS];
};

struct model_flow {
	/* A test sets these, and may change them between runs. */
	enum dir way;
	u32 server;
	bool opaque;		/* it cannot be timed, as with QUIC */
	bool stopped;
	double window;		/* if not 0, the receiver allows so many packets */
	u32 segments;		/* if not 0, it ends after so many */
	double call;		/* if not 0, it is no TCP, and keeps to this rate */

	struct model_tcp tcp;
	struct ared_flow_law law;
	struct pipe queue;
	double ended;
	u32 sent, received;
};

struct model_way {
	struct link modem;
	double jitter;

	struct line_law law;
	struct pipe sparse, path;
	u32 turn, waiting, drops;
	double free_at, arrived_by, goodput;
	u64 seen;
};

struct model {
	double now, delay;
	bool unshaped;
	struct probe_setting probe;
	double hop_late;	/* the hops beyond the line answer up to this late */
	double hop_gap;		/* and leave this time between answers */
	struct model_server servers[MODEL_SERVERS];
	struct model_way ways[WAYS];
	struct model_flow flows[MODEL_FLOWS];
	u32 count;

	struct gauge gauge;
	double next_step, saved, hop_free_at[MODEL_HOPS + 1];
	struct pipe hop_answers;
	u32 probes;
	double next_ping, waits[MODEL_PINGS];
	u32 pings;
	void (*watch)(const struct model *m);
};

static inline u32 model_server_of(const struct model *m, const struct segment *s)
{
	if (s->flow < MODEL_FLOWS)
		return m->flows[s->flow].server;
	return s->flow == MODEL_PROBE && s->host > MODEL_HOPS ? s->host - MODEL_HOPS - 1 : 0;
}

static inline void model_see(struct model *m, enum dir way, const struct segment *s)
{
	u32 host = s->flow == MODEL_PROBE ? s->host : MODEL_HOPS + 1 + model_server_of(m, s);
	struct packet p = {
		.len = s->len,
		.far = address_of_ipv4((u8[]){ 192, 0, 2, host }),
		.host = host,
		.ttl = way == UPLOAD ? s->ttl : 50,
		.flow = (s->flow + 1) * 0x9e3779b97f4a7c15ULL,
		.payload = s->data ? s->len - MODEL_HEADERS : 0,
		.end = s->data ? s->number * MODEL_MSS : 0,
		.acked = s->data ? 0 : s->number * MODEL_MSS,
		.tsval = s->tsval,
		.tsecr = s->tsecr,
		.acks = true,
		.sacks = s->sacks,
		.stamped = m->servers[model_server_of(m, s)].clock,
		.probe = s->number,
	};

	if (s->flow == MODEL_PROBE)
		p.kind = way == UPLOAD ? PACKET_PROBE : s->ttl ? PACKET_ECHO : PACKET_EXPIRED;
	else if (s->flow < MODEL_FLOWS && !m->flows[s->flow].opaque && !m->flows[s->flow].call)
		p.kind = PACKET_TCP;
	m->ways[way].seen += s->len;
	if (!m->unshaped)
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
	struct model_flow *f = s.data ? &m->flows[s.flow] : NULL;
	struct model_way *w = &m->ways[way];
	struct ared_band band = model_band(w, way);
	struct segment dropped;

	if (f && f->law.owes && ared_flow_pay(&f->law, &band, f->queue.count)) {
		w->waiting -= pipe_take(&f->queue, m->now, &dropped);
		w->drops++;
		w->free_at += way == DOWNLOAD ? LINE_PACKET / w->law.rate : 0;
	}
	/* The qdisc brakes while a download arrives faster than its rate. */
	if (way == DOWNLOAD) {
		w->arrived_by = max(w->arrived_by, m->now - 0.02 - 4 * LINE_PACKET / w->law.rate);
		w->arrived_by = min(w->arrived_by + s.len / w->law.rate, m->now + 0.1);
	}
	pipe_put(f ? &f->queue : &w->sparse, s, m->now);
	w->waiting++;
}

static inline bool model_dequeue(struct model *m, enum dir way, struct segment *s)
{
	struct model_way *w = &m->ways[way];
	struct model_flow *f;
	struct ared_band band;
	u32 level;

	if (!w->waiting || w->free_at > m->now)
		return false;
	if (!pipe_take(&w->sparse, m->now, s)) {
		do {
			w->turn = (w->turn + 1) % m->count;
			f = &m->flows[w->turn];
		} while (f->way != way || !pipe_take(&f->queue, m->now, s));
		band = model_band(w, way);
		if (ared_flow_depart(&f->law, &band, (m->now - s->due) * USEC_PER_SEC, ARED_NOT_ECT,
				     (u64)(m->now * USEC_PER_SEC), &level))
			ared_flow_owe(&f->law);
	}
	w->waiting--;
	w->free_at = max(w->free_at, m->now - MODEL_TICK) +
		     s->len / w->law.rate * (1 + max(w->arrived_by - m->now, 0.0) / 0.2);
	return true;
}

/* Packets keep their order, so each waits for the slowest before it. */
static inline void model_to_path(struct model *m, enum dir way, struct segment s)
{
	if (s.flow == MODEL_PING)
		s.sent += m->delay;
	pipe_put(&m->ways[way].path, s, m->now + m->delay + m->ways[way].jitter * model_chance());
}

static inline void model_send(struct model *m, enum dir way, struct segment s)
{
	struct model_server *server = &m->servers[model_server_of(m, &s)];

	if (way == UPLOAD) {
		s.tsval = 1000 * m->now;
		model_enqueue(m, way, s);
	} else {
		s.tsval = 1000 * (m->now * server->clock + server->lie * model_chance());
		link_put(&server->links[way], s, m->now);
	}
}

static inline void model_receive(struct model *m, enum dir way, struct segment s)
{
	struct model_flow *f = &m->flows[s.flow % MODEL_FLOWS];

	if (s.flow >= MODEL_FLOWS) {
		if (way == UPLOAD)
			model_send(m, DOWNLOAD, s);
		else if (s.flow == MODEL_PING)
			m->waits[m->pings++ % MODEL_PINGS] = m->now - s.sent;
	} else if (!s.data) {
		tcp_hear_ack(&f->tcp, &s, m->now);
	} else if (f->call) {
		f->received++;
	} else {
		tcp_hear_data(&f->tcp, &s, m->now);
		m->ways[way].goodput += MODEL_MSS;
		if (++f->received == f->segments)
			f->ended = m->now;
	}
}

/* Whether that hop takes @s, as a probe that is for it or whose TTL runs out there. */
static inline bool model_hop_takes(struct model *m, u32 hop, struct segment s)
{
	if (s.flow != MODEL_PROBE || (s.host != hop && s.ttl != hop))
		return false;
	s.ttl = s.host == hop ? PROBE_TTL : 0;
	s.host = hop;
	if (hop == 1) {
		model_see(m, DOWNLOAD, &s);
	} else if (m->now >= m->hop_free_at[hop] && m->hop_gap < INFINITY) {
		m->hop_free_at[hop] = m->now + m->hop_gap;
		pipe_put(&m->hop_answers, s, m->now + m->hop_late * pow(model_chance(), 3));
	}
	return true;
}

static inline void model_run_flow(struct model *m, u32 i)
{
	struct model_flow *f = &m->flows[i];
	double ack_delay = f->way == UPLOAD ? m->servers[f->server].ack_delay : 0;
	struct segment s = { .data = true, .len = 1200, .flow = i };

	if (f->call) {
		for (; !f->stopped && f->sent * s.len < f->call * (m->now - f->tcp.start);
		     f->sent++)
			model_send(m, f->way, s);
		return;
	}
	f->tcp.window = min(f->tcp.window, f->window ?: INFINITY);
	f->tcp.last_number = f->segments;
	while (!f->stopped && !f->ended && tcp_next_data(&f->tcp, i, m->now, &s))
		model_send(m, f->way, s);
	if (tcp_next_ack(&f->tcp, i, m->now, ack_delay, &s))
		model_send(m, !f->way, s);
}

static inline void model_run_upload(struct model *m)
{
	struct model_way *w = &m->ways[UPLOAD];
	struct segment s;

	while (model_dequeue(m, UPLOAD, &s)) {
		model_see(m, UPLOAD, &s);
		if (!model_hop_takes(m, 1, s))
			link_put(&w->modem, s, m->now);
	}
	for (link_tick(&w->modem); link_take(&w->modem, m->now, &s);)
		model_to_path(m, UPLOAD, s);
	while (pipe_take(&w->path, m->now, &s)) {
		struct model_server *server = &m->servers[model_server_of(m, &s)];

		if (s.flow == MODEL_PING)
			model_to_path(m, DOWNLOAD, s);
		else if (!model_hop_takes(m, 2, s) && !model_hop_takes(m, 3, s))
			pipe_put(&server->paths[UPLOAD], s, m->now + server->delay);
	}
}

static inline void model_run_server(struct model *m, struct model_server *server)
{
	struct segment s;

	while (pipe_take(&server->paths[UPLOAD], m->now, &s))
		link_put(&server->links[UPLOAD], s, m->now);
	for (link_tick(&server->links[UPLOAD]); link_take(&server->links[UPLOAD], m->now, &s);)
		model_receive(m, UPLOAD, s);
	for (link_tick(&server->links[DOWNLOAD]); link_take(&server->links[DOWNLOAD], m->now, &s);)
		pipe_put(&server->paths[DOWNLOAD], s, m->now + server->delay);
	while (pipe_take(&server->paths[DOWNLOAD], m->now, &s))
		model_to_path(m, DOWNLOAD, s);
}

static inline void model_run_download(struct model *m)
{
	struct model_way *w = &m->ways[DOWNLOAD];
	struct segment s;

	while (pipe_take(&m->hop_answers, m->now, &s))
		model_to_path(m, DOWNLOAD, s);
	while (pipe_take(&w->path, m->now, &s))
		link_put(&w->modem, s, m->now);
	for (link_tick(&w->modem); link_take(&w->modem, m->now, &s);) {
		model_see(m, DOWNLOAD, &s);
		model_enqueue(m, DOWNLOAD, s);
	}
	while (model_dequeue(m, DOWNLOAD, &s))
		model_receive(m, DOWNLOAD, s);
}

static inline void model_probe(struct model *m, const struct line_law laws[WAYS])
{
	for (int n = m->probe.off ? 0 : probe_budget(&m->saved, laws, MODEL_STEP); n; n--) {
		struct probe_order order = hops_next(&m->gauge.hops, m->now * USEC_PER_SEC);

		if (!order.ttl)
			return;
		m->saved--;
		model_send(m, UPLOAD, (struct segment){
			.len = PROBE_FRAME, .flow = MODEL_PROBE, .number = ++m->probes,
			.host = order.to.s6_addr[15], .ttl = order.ttl });
	}
}

static inline void model_steer(struct model *m)
{
	const struct line_law laws[] = { m->ways[UPLOAD].law, m->ways[DOWNLOAD].law };
	const struct gauge_load load = line_load(laws);
	struct reading readings[WAYS];

	gauge_read(&m->gauge, &load, m->now * USEC_PER_SEC, readings);
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		struct model_way *w = &m->ways[way];
		const struct line_news news = {
			.now = m->now, .bytes = w->seen, .dropped = w->drops, .weight = 1,
			.waiting = w->free_at > m->now ? w->waiting : 0, .reading = readings[way],
		};
		double no_queue = line_law_step(&w->law, &news);

		if (no_queue)
			gauge_rebase(&m->gauge, way, no_queue * USEC_PER_SEC);
		w->free_at = min(w->free_at, m->now + LINE_PACKET / w->law.rate);
		w->drops = 0;
	}
	model_probe(m, laws);
	if (m->watch)
		m->watch(m);
}

static inline void model_run(struct model *m, double seconds)
{
	for (double end = m->now + seconds; m->now < end; m->now += MODEL_TICK) {
		if (m->now >= m->next_ping) {
			model_send(m, UPLOAD,
				   (struct segment){ .flow = MODEL_PING, .len = 98,
						     .sent = m->now });
			m->next_ping = m->now + 0.05 * (0.5 + model_chance());
		}
		for (u32 i = 0; i < m->count; i++)
			model_run_flow(m, i);
		model_run_upload(m);
		for (u32 i = 0; i < MODEL_SERVERS; i++)
			model_run_server(m, &m->servers[i]);
		model_run_download(m);
		if (m->now >= m->next_step && !m->unshaped) {
			model_steer(m);
			m->next_step = m->now + MODEL_STEP;
		}
	}
}

/* So many flows like @like start within a tenth of a second. Returns the first. */
static inline struct model_flow *model_add(struct model *m, u32 n, struct model_flow like)
{
	for (u32 i = 0; i < n; i++) {
		struct model_flow *f = &m->flows[m->count++];

		*f = like;
		tcp_open(&f->tcp, m->now + 0.1 * model_chance() * !!i);
		ared_flow_start(&f->law, m->now * USEC_PER_SEC);
	}
	return &m->flows[m->count - n];
}

static inline void model_stop(struct model *m)
{
	for (u32 i = 0; i < m->count; i++)
		m->flows[i].stopped = true;
}

/* One at a time: an idle line of 20 Mbit/s and 40 ms, with 1 MB of buffer. */
static inline struct model *model_new(void)
{
	static struct model m;

	pipes_free();
	m = (struct model){ .now = 100, .delay = 0.02, .saved = PROBES_SAVED };
	gauge_init(&m.gauge, &m.probe);
	for (u32 i = 0; i < MODEL_SERVERS; i++)
		m.servers[i].clock = 1;
	for (struct model_way *w = m.ways; w < m.ways + WAYS; w++) {
		w->modem = (struct link){ .capacity = 20 * MBIT, .buffer = 1e6 };
		line_law_init(&w->law, w - m.ways, AUTO_RATE_MIN, AUTO_RATE_MAX, 0);
	}
	return &m;
}

static inline void model_reset(struct model *m)
{
	for (struct model_way *w = m->ways; w < m->ways + WAYS; w++) {
		w->modem.offered = 0;
		w->modem.carried = 0;
		w->modem.lost = 0;
		w->goodput = 0;
	}
	m->pings = 0;
}

static inline double model_use(const struct model *m, enum dir way)
{
	return m->ways[way].modem.carried / m->ways[way].modem.offered;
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
