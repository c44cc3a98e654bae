// SPDX-License-Identifier: GPL-2.0
#include "gauge.h"

/* The mix of the traffic is a mean over so many samples. A flow is new for this time. */
#define MIX_SAMPLES	32
#define NEW_FLOW_US	(500 * USEC_PER_MSEC)
/* So many hosts that all show a queue outvote the hops, and vouch for it if those are silent. */
#define ENOUGH_HOSTS	3
/* More flows than this are a crowd. */
#define CROWD_FLOWS	24
/* A sample describes the present for this time, and a hop's verdict on TCP holds for that. */
#define RECENT_US	(300 * USEC_PER_MSEC)
#define VERDICT_US	(3 * USEC_PER_SEC)
/* A difference of less than this between two witnesses is noise. */
#define AGREE_US	(3 * USEC_PER_MSEC)
/* TCP hides a queue if the hops show so many times as much. */
#define HIDING_FACTOR	3
/* A queue of this length may have overflowed. An AQM keeps a shorter one. */
#define LONG_QUEUE_US	(50 * USEC_PER_MSEC)

void gauge_init(struct gauge *g, const struct probe_setting *probe)
{
	memset(g, 0, sizeof(*g));
	hops_init(&g->hops, probe);
}

static bool within(s64 now, s64 time, s64 us)
{
	return time && now - time < us;
}

static void add_mean(u64 *sum, u64 value)
{
	*sum += value - *sum / MIX_SAMPLES;
}

static bool is_most(const struct traffic_mix *mix, u64 part)
{
	return 3 * part >= 2 * mix->bytes;
}

static void see_traffic(struct gauge *g, const struct packet *p, enum dir way, s64 age, s64 time)
{
	struct traffic_mix *mix = &g->ways[way].mix;
	bool is_peer = is_same_address(&p->far, &g->hops.peer);
	bool is_pinged = is_peer && within(time, g->hops.of_peer.last->heard, STALE_US);
	bool is_timed = p->kind == PACKET_TCP && (p->stamped || way == UPLOAD) &&
			tcp_has_host(&g->tcp, way, p->host, time);
	bool is_stranger = age < NEW_FLOW_US && !is_pinged && !(is_peer && is_timed);

	hops_see_traffic(&g->hops, p, way == DOWNLOAD && near_is_close(p));
	add_mean(&mix->bytes, p->len);
	add_mean(&mix->large, p->len > SMALL_PACKET ? p->len : 0);
	add_mean(&mix->timed, is_timed ? p->len : 0);
	add_mean(&mix->peers, is_peer ? p->len : 0);
	add_mean(&mix->strangers, is_stranger ? p->len : 0);
	g->tcp.ways[way].bulk = 2 * mix->large > mix->bytes;
}

/* The queue of that direction alone, or -1. */
static s64 clocked_queue(const struct gauge *g, enum dir way, s64 now)
{
	const struct tcp_way *tcp = &g->tcp.ways[way];

	return tcp->by_clock && within(now, tcp->heard, RECENT_US) &&
	       !within(now, g->ways[way].refuted_at, VERDICT_US) ? tcp->queue : -1;
}

/* Whether flows that began behind a queue now hide it. @queue is a round trip's. */
static bool is_hiding(const struct gauge *g, enum dir way, s64 queue, s64 now)
{
	s64 other = clocked_queue(g, !way, now);

	if (other < 0 && g->tcp.ways[way].by_clock && g->tcp.ways[!way].bulk)
		return false;
	return queue / HIDING_FACTOR > g->ways[way].claim + max_t(s64, other, 0) +
				       HIDING_FACTOR * AGREE_US;
}

/* Holds the queue that the hops' last answers allow against what the far hosts claim. */
static void judge_claims(struct gauge *g, s64 time)
{
	const struct hop_sample *last = g->hops.of_line.last;
	s64 least = hops_sample(&g->hops.of_line)->queue;
	s64 most = max(last[0].queue, within(time, last[1].heard, RECENT_US) ? last[1].queue : 0);

	for (enum dir way = UPLOAD; way < WAYS; way++) {
		struct gauge_way *w = &g->ways[way];

		if (!within(time, w->claimed_at, RECENT_US))
			continue;
		if ((2 * (most + AGREE_US) < w->claim && !(last[0].is_first && last[1].is_first)) ||
		    is_hiding(g, way, least, time)) {
			w->refuted_at = time;
			w->confirmed_at = 0;
		} else if (min(w->claim, least) > AGREE_US && 2 * least > w->claim) {
			w->confirmed_at = time;
			w->refuted_at = 0;
		}
	}
}

/* Returns its round trip, or 0. */
static s64 see_answer(struct gauge *g, const struct packet *p, s64 time, u64 passed)
{
	s64 rtt = hops_see_answer(&g->hops, p, near_has(&g->near, &p->far), time, passed);

	if (rtt && g->hops.of_line.last->heard == time)
		judge_claims(g, time);
	return rtt;
}

void gauge_see(struct gauge *g, const struct packet *p, enum dir way, s64 time, u64 passed)
{
	bool crosses = !near_has(&g->near, &p->far);
	struct tcp_sight sight = {};

	switch (p->kind) {
	case PACKET_PROBE:
		hops_see_probe(&g->hops, p, time, passed);
		return;
	case PACKET_ECHO:
	case PACKET_EXPIRED:
		sight.rtt = see_answer(g, p, time, passed);
		break;
	case PACKET_TCP:
		sight = tcp_see(&g->tcp, p, way, time, passed, crosses);
		/* fallthrough */
	case PACKET_OPAQUE:
		if (sight.rtt && !near_is_close(p))
			hops_see_rtt(&g->hops, sight.rtt, time);
		if (crosses)
			see_traffic(g, p, way, sight.age, time);
	}
	if (sight.rtt && p->kind != PACKET_EXPIRED)
		near_see(&g->near, p, sight.rtt, hops_line_rtt(&g->hops), time);
}

/* Which direction has most of a round trip's @queue. */
static enum dir blame(const struct gauge *g, const struct gauge_load *load, s64 queue, s64 now)
{
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		s64 clocked = clocked_queue(g, way, now);

		if (clocked >= 0)
			return 2 * clocked > queue ? way : !way;
	}
	if (g->tcp.ways[UPLOAD].bulk != g->tcp.ways[DOWNLOAD].bulk)
		return g->tcp.ways[UPLOAD].bulk ? UPLOAD : DOWNLOAD;
	/* A download's law bounds what it wastes, so that is the safer guess. */
	return load->download_has_room || (load->suspect[UPLOAD] && !load->suspect[DOWNLOAD]) ?
	       UPLOAD : DOWNLOAD;
}

/* Turns a sample of a round trip into one of that direction. */
static struct delay_sample share_of(const struct gauge *g, const struct gauge_load *load,
				    enum dir way, struct delay_sample s, s64 now)
{
	s64 other = clocked_queue(g, !way, now), whole = s.queue;

	if (blame(g, load, whole, now) == way) {
		s.queue = max_t(s64, whole - max_t(s64, other, 0), 0);
	} else {
		/* The download's queue may hide one in the upload. */
		s.timed &= way == DOWNLOAD || other >= 0 || whole < AGREE_US;
		s.queue = 0;
		s.fall = 0;
	}
	s.passed_at -= way == UPLOAD ? whole - s.queue : 0;
	return s;
}

static struct delay_sample probe_sample(const struct gauge *g, const struct hop_samples *samples,
					enum dir way)
{
	const struct hop_sample *hop = hops_sample(samples);

	return (struct delay_sample){
		.timed = samples->last->heard > g->read_at,
		.queue = hop->queue,
		.rtt = hop->rtt,
		.fall = samples->last->fall,
		.passed = hop->passed[way],
		.passed_at = way == UPLOAD ? hop->sent + hop->queue : hop->heard,
	};
}

/* A crowd's uploads each send too seldom to know their least delay. Hops that answer well do. */
static bool is_crowd(const struct gauge *g, enum dir way, s64 now)
{
	return way == UPLOAD && within(now, g->hops.of_line.last[1].heard, RECENT_US) &&
	       tcp_flows(&g->tcp, way, now) > CROWD_FLOWS;
}

static struct reading read_way(struct gauge *g, const struct gauge_load *load, enum dir way,
			       const struct delay_sample *by_tcp, s64 now)
{
	struct tcp_way *tcp = &g->tcp.ways[way];
	struct gauge_way *w = &g->ways[way];
	bool probed = within(now, g->hops.of_line.last->heard, STALE_US);
	bool many = tcp_hosts(&g->tcp, way, now) >= ENOUGH_HOSTS;
	bool timed = within(now, tcp->heard, RECENT_US) &&
		     ((many && !probed) || is_most(&w->mix, w->mix.timed));
	bool pinged = within(now, g->hops.of_peer.last->heard, STALE_US) &&
		      is_most(&w->mix, w->mix.peers);
	struct reading r = {
		.sample = timed ? *by_tcp : probe_sample(g, &g->hops.of_peer, way),
		.by_probe = !timed,
		.vouched = (many && !probed) || within(now, w->confirmed_at, VERDICT_US),
		.refuted = within(now, w->refuted_at, VERDICT_US) &&
			   !(many && w->claim > g->tcp.round_trip),
		.strangers = 4 * w->mix.strangers > w->mix.bytes,
		.jitter = probed ? g->hops.of_line.jitter.mean + 1.0 / USEC_PER_SEC : 0,
		.overflow = hops_overflow(&g->hops),
	};

	if ((timed || pinged) && r.sample.timed) {
		w->claim = r.sample.queue;
		w->claimed_at = now;
		g->long_at = w->claim > LONG_QUEUE_US ? now : g->long_at;
	}
	if (r.refuted || (!timed && !pinged) || is_crowd(g, way, now)) {
		r.sample = probe_sample(g, &g->hops.of_line, way);
		r.by_probe = true;
		r.vouched = true;
	}
	if (r.by_probe || !tcp->by_clock) {
		r.sample = share_of(g, load, way, r.sample, now);
		r.guessed = g->tcp.ways[!way].bulk && clocked_queue(g, !way, now) < 0;
	}
	r.long_queue = within(now, g->long_at, STALE_US);
	r.resent = tcp->resent;
	tcp->resent = 0;
	return r;
}

void gauge_read(struct gauge *g, const struct gauge_load *load, s64 now,
		struct reading readings[WAYS])
{
	const struct hop_sample *hop = hops_sample(&g->hops.of_line);
	struct delay_sample by_tcp[WAYS];

	for (enum dir way = UPLOAD; way < WAYS; way++)
		by_tcp[way] = tcp_read(&g->tcp, way, now);
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		readings[way] = read_way(g, load, way, &by_tcp[way], now);
		if (readings[way].sample.timed) {
			g->tcp.ways[way].known = readings[way].sample.queue;
			g->ways[way].known_at = now;
		} else if (!within(now, g->ways[way].known_at, STALE_US)) {
			g->tcp.ways[way].known = 0;
		}
	}
	g->tcp.round_trip = within(now, hop->heard, STALE_US) ? hop->queue : 0;
	g->read_at = now;
}

void gauge_rebase(struct gauge *g, enum dir way, s64 delay)
{
	struct tcp_way *tcp = &g->tcp.ways[way];

	tcp_rebase(&g->tcp, way, min(delay, tcp->queue));
	hops_rebase(&g->hops, delay, g->tcp.ways[!way].known);
	tcp->known = max_t(s64, tcp->known - delay, 0);
	g->tcp.round_trip -= delay;
}
