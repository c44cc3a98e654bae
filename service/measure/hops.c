// SPDX-License-Identifier: GPL-2.0
#include "hops.h"

/* So many hops are timed. */
#define HOPS_TIMED		2
/* A hop is not probed while so many go unanswered. One is forgiven in this time. */
#define HOP_UNANSWERED_MOST	8
#define HOP_FORGIVE_US		(4 * USEC_PER_SEC)
/* Samples that are further apart are not compared. */
#define HOP_PAIR_US		(300 * USEC_PER_MSEC)
/* Their loss is a mean over so many. */
#define HOP_LOSS_PINGS		10
/* The peer is outvoted by so many bytes more of others'. */
#define PEER_VOTES_MOST		30000

void hops_init(struct hops *h, const struct probe_setting *setting)
{
	*h = (struct hops){ .named = setting->count, .usual_loss = 0.5 / HOP_LOSS_PINGS };
	for (u32 i = 0; i < h->named; i++)
		h->hops[i].address = setting->hosts[i];
}

static bool is_routable(const struct in6_addr *a)
{
	const u8 *v4 = a->s6_addr + 12;

	if (is_ipv4(a))
		return v4[0] && v4[0] != 127 && v4[0] < 224 && (v4[0] != 169 || v4[1] != 254);
	return (a->s6_addr[0] & 0xe0) == 0x20 || (a->s6_addr[0] & 0xfe) == 0xfc;
}

/* A majority vote (Boyer and Moore), by bytes. */
void hops_see_traffic(struct hops *h, const struct packet *p, bool close)
{
	if (!is_routable(&p->far))
		return;
	if (close && p->kind == PACKET_OPAQUE && !(h->greeted >> p->host % 64 & 1) && !h->greets) {
		h->greeted |= 1ULL << p->host % 64;
		h->greets = true;
		h->stranger = p->far;
	}
	if (is_same_address(&h->peer, &p->far)) {
		h->votes = min_t(s64, h->votes + p->len, PEER_VOTES_MOST);
		return;
	}
	h->votes -= p->len;
	if (h->votes >= 0)
		return;
	h->peer = p->far;
	h->votes = p->len;
	h->of_peer = (struct hop_samples){};
	for (u32 i = 0; i < HOPS; i++)
		if (h->hops[i].is_peer)
			h->hops[i] = (struct hop){};
}

void hops_see_rtt(struct hops *h, s64 rtt, s64 time)
{
	if (rtt < h->far_rtt || time - h->far_at > HOP_FORGIVE_US) {
		h->far_rtt = rtt;
		h->far_at = time;
	}
}

void hops_see_probe(struct hops *h, const struct packet *p, s64 time, u64 passed)
{
	h->pending[h->sent++ % HOPS_PENDING] = (struct hop_probe){
		.number = p->probe, .time = time, .passed = passed, .to = p->far, .ttl = p->ttl,
	};
}

/* A modem that is slow to answer gives itself away beside the next hop. */
static bool is_beyond(const struct hops *h, const struct hop *hop)
{
	if (h->named)
		return !hop->is_near;
	return hop->heard && hop->least > HOP_FAR_US &&
	       (hop != h->hops || hop[1].is_peer || 2 * hop->least > hop[1].least);
}

static bool is_answering(const struct hops *h, const struct hop *hop)
{
	return hop->unanswered[HOP_BY_PING] < HOP_UNANSWERED_MOST / 2 ||
	       (!h->named && hop->unanswered[HOP_BY_TTL] < HOP_UNANSWERED_MOST / 2);
}

/* The hops that are worth a probe, as bits. The first may be the modem, so it only makes up the
 * number. The peer is the last resort, and the path ends there.
 */
static u32 wanted_hops(const struct hops *h)
{
	u32 wanted = 0, timed = 0;

	if (h->named)
		return (1U << h->named) - 1;
	for (u32 i = 1; i < HOPS && timed < HOPS_TIMED && !h->hops[i - 1].is_peer; i++) {
		const struct hop *hop = &h->hops[i];

		wanted |= (!hop->heard || (is_beyond(h, hop) && !(hop->is_peer && timed))) << i;
		timed += !hop->is_peer && is_beyond(h, hop) && is_answering(h, hop);
	}
	return wanted | (timed < HOPS_TIMED && (!h->hops->heard || is_beyond(h, h->hops)));
}

/* Routers limit their answers to an expired TTL, so a ping is preferred. */
struct probe_order hops_next(struct hops *h, s64 now)
{
	bool forgives = now - h->forgiven_at > HOP_FORGIVE_US, has_peer = is_routable(&h->peer);
	u32 wanted = wanted_hops(h), least = U32_MAX, asked = 0;
	struct probe_order order = {};
	u8 *count = NULL;

	/* At most every other probe. */
	h->just_greeted = h->greets && !h->named && !h->just_greeted;
	if (h->just_greeted) {
		h->greets = false;
		return (struct probe_order){ h->stranger, PROBE_TTL };
	}
	h->greeted = forgives ? 0 : h->greeted;
	h->forgiven_at = forgives ? now : h->forgiven_at;
	for (u32 n = 0; n < HOPS * HOP_METHODS; n++) {
		u32 i = (n / HOP_METHODS + h->sent) % HOPS, method = n % HOP_METHODS, rank;
		struct hop *hop = &h->hops[i];
		u8 *unanswered = &hop->unanswered[method];

		*unanswered -= forgives && *unanswered;
		if (!(wanted >> i & 1) || *unanswered >= HOP_UNANSWERED_MOST ||
		    (method == HOP_BY_PING ? !hop->heard && !h->named : h->named || !has_peer))
			continue;
		rank = *unanswered + (method == HOP_BY_TTL && hop->heard) * HOP_UNANSWERED_MOST / 2;
		rank += i == h->last_asked ? 2 : 0;
		if (rank >= least)
			continue;
		least = rank;
		count = unanswered;
		asked = i;
		order = method == HOP_BY_PING ? (struct probe_order){ hop->address, PROBE_TTL } :
						(struct probe_order){ h->peer, i + 1 };
	}
	if (count)
		++*count;
	h->last_asked = asked;
	return order;
}

/* A host that has seen one probe could answer the next in another's place. */
static struct hop_probe *find_probe(struct hops *h, const struct packet *p)
{
	for (struct hop_probe *sent = h->pending; sent < h->pending + HOPS_PENDING; sent++)
		if (sent->time && sent->number == p->probe &&
		    (p->kind != PACKET_ECHO || is_same_address(&p->far, &sent->to)))
			return sent;
	return NULL;
}

static struct hop *pinged_hop(struct hops *h, const struct hop_probe *sent)
{
	for (struct hop *hop = h->hops; hop < h->hops + HOPS && sent->ttl > HOPS; hop++)
		if (is_same_address(&hop->address, &sent->to))
			return hop;
	return NULL;
}

/* Paths part sooner or later, so a hop keeps its place for as long as it answers. */
static struct hop *find_hop(struct hops *h, const struct hop_probe *sent, const struct packet *p)
{
	struct hop *hop;

	if (sent->ttl > HOPS || !sent->ttl)
		return p->kind == PACKET_ECHO ? pinged_hop(h, sent) : NULL;
	hop = &h->hops[sent->ttl - 1];
	if (hop->heard && is_same_address(&hop->address, &p->far))
		return hop;
	if ((hop->heard && hop->unanswered[HOP_BY_PING] < HOP_UNANSWERED_MOST / 2) ||
	    (p->kind == PACKET_ECHO && !is_same_address(&h->peer, &p->far)) ||
	    !is_routable(&p->far))
		return NULL;
	*hop = (struct hop){ .address = p->far, .is_peer = p->kind == PACKET_ECHO };
	return hop;
}

const struct hop_sample *hops_sample(const struct hop_samples *s)
{
	const struct hop_sample *last = s->last;

	return last + (last[0].sent - last[1].sent < HOP_PAIR_US && last[1].queue < last[0].queue);
}

static void add_sample(struct hop_samples *s, const struct hop_sample *sample)
{
	jitter_add(&s->jitter, (double)(sample->queue - s->last->queue) / USEC_PER_SEC);
	s->last[1] = s->last[0];
	s->last[0] = *sample;
}

static void count_ping(struct hops *h, bool lost, bool queued)
{
	h->loss += (lost - h->loss) / HOP_LOSS_PINGS;
	if (!queued)
		h->usual_loss += (lost - h->usual_loss) / HOP_LOSS_PINGS;
}

/* A ping that was sent at @time has been answered, so much earlier ones are lost. */
static void count_losses(struct hops *h, s64 time, bool queued)
{
	for (struct hop_probe *sent = h->pending; sent < h->pending + HOPS_PENDING; sent++) {
		const struct hop *hop = sent->time ? pinged_hop(h, sent) : NULL;

		if (!hop || !hop->echoes || time - sent->time < HOP_PAIR_US / 3)
			continue;
		if (time - sent->time < USEC_PER_SEC)
			count_ping(h, true, queued);
		sent->time = 0;
	}
	count_ping(h, false, queued);
}

double hops_overflow(const struct hops *h)
{
	double loss = h->loss - 2 * h->usual_loss;

	/* One loss may be chance. */
	return loss > 1.3 / HOP_LOSS_PINGS ? loss : 0;
}

s64 hops_see_answer(struct hops *h, const struct packet *p, bool near, s64 time, u64 passed)
{
	struct hop_probe *sent = find_probe(h, p), probe;
	struct hop_samples *samples;
	struct hop *hop;
	u8 *unanswered;
	s64 rtt, fall;

	if (!sent)
		return 0;
	probe = *sent;
	sent->time = 0;
	rtt = max_t(s64, time - probe.time, 1);
	hop = find_hop(h, &probe, p);
	if (!hop)
		return rtt;

	unanswered = &hop->unanswered[probe.ttl > HOPS ? HOP_BY_PING : HOP_BY_TTL];
	*unanswered /= 2;
	if (probe.ttl > HOPS) {
		hop->echoes = true;
		count_losses(h, probe.time, rtt - hop->least > HOP_FAR_US);
	}
	samples = hop->is_peer ? &h->of_peer : &h->of_line;
	if (!hop->heard) {
		hop->least = rtt;
		hop->base = rtt;
		if (time - h->of_line.last->heard < HOP_PAIR_US)
			hop->base -= hops_sample(&h->of_line)->queue;
		if (time - h->far_at < HOP_FORGIVE_US && !h->named)
			hop->base = min(hop->base, h->far_rtt + HOP_FAR_US);
	}
	hop->heard = time;
	hop->is_near = near;
	hop->least = min(hop->least, rtt);
	fall = max_t(s64, hop->base - rtt, 0);
	hop->base -= fall;
	if (!is_beyond(h, hop))
		return rtt;
	/* An answer that has been overtaken was slow for a reason of its own. */
	if (wanted_hops(h) >> (hop - h->hops) & 1 && probe.time >= samples->last->sent)
		add_sample(samples, &(struct hop_sample){
			.queue = rtt - hop->base, .rtt = rtt, .fall = fall,
			.sent = probe.time, .heard = time, .passed = { probe.passed, passed },
			.is_first = hop == h->hops && !h->named });
	return rtt;
}

bool hops_answer(const struct hops *h)
{
	for (const struct hop *hop = h->hops; hop < h->hops + HOPS; hop++)
		if (hop->heard && !hop->is_peer && is_beyond(h, hop) && is_answering(h, hop))
			return true;
	return false;
}

s64 hops_line_rtt(const struct hops *h)
{
	for (u32 i = 0; i < HOPS; i++)
		if (h->hops[i].least > HOP_FAR_US && !h->hops[i].is_peer)
			return h->hops[i].least;
	return 0;
}

/* Takes at most the queue that they show. */
static s64 rebase_samples(struct hop_samples *s, s64 delay, s64 other)
{
	delay = clamp_t(s64, hops_sample(s)->queue - other, 0, delay);
	for (u32 i = 0; i < 2; i++)
		s->last[i].queue = max_t(s64, s->last[i].queue - delay, 0);
	return delay;
}

void hops_rebase(struct hops *h, s64 delay, s64 other)
{
	s64 of_line = rebase_samples(&h->of_line, delay, other);
	s64 of_peer = rebase_samples(&h->of_peer, delay, other);

	for (u32 i = 0; i < HOPS; i++)
		h->hops[i].base += h->hops[i].is_peer ? of_peer : of_line;
}
