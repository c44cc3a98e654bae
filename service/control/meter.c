// SPDX-License-Identifier: GPL-2.0
#include <time.h>
#include <sys/random.h>
#include <linux/netlink.h>

#include "meter.h"

/* Pings go out so often, while data flows and TCP has not been enough for so long. */
#define PROBE_US	(35 * USEC_PER_MSEC)
#define NO_TCP_US	(500 * USEC_PER_MSEC)
/* A ping's delay is not put down to a direction that is this many times less full. */
#define LESS_FULL	3

static s64 clock_us(clockid_t clock)
{
	struct timespec t;

	clock_gettime(clock, &t);
	return (s64)t.tv_sec * USEC_PER_SEC + t.tv_nsec / NSEC_PER_USEC;
}

s64 monotonic_us(void)
{
	return clock_us(CLOCK_MONOTONIC);
}

/* A shaper counts bytes as its rate does, framing and all. A device may count them late. */
static void read_counters(struct meter *m, enum dir way)
{
	struct meter_way *w = &m->ways[way];
	struct counters last = w->counters;
	bool shaped = w->shaper && read_shaper(m->kernel, w->shaper, &w->counters);

	if (!shaped && !read_device(m->kernel, m->device, way == UPLOAD, &w->counters))
		w->counters = last;
	if (shaped != w->shaped)
		last = w->counters;
	w->shaped = shaped;
	w->added = rise(last.bytes, w->counters.bytes);
	w->drops = rise(last.drops, w->counters.drops);
}

bool meter_open(struct meter *m, int device, const int shaper[WAYS],
		const struct sockaddr_storage *probe)
{
	int error;

	/* Early in a boot there is no randomness yet, and this key is not worth a wait. */
	m->now = monotonic_us();
	if (getrandom(&m->key, sizeof(m->key), GRND_NONBLOCK) < 0)
		m->key = m->now;
	m->device = device;
	m->probe.fd = -1;
	m->sampler.fd = -1;
	m->kernel = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC);
	if (!m->kernel || mnl_socket_bind(m->kernel, 0, MNL_SOCKET_AUTOPID) ||
	    !probe_open(&m->probe, device, probe, m->now) ||
	    !sampler_open(&m->sampler, device, m->probe.fd < 0 ? -1 : m->probe.id)) {
		error = errno;
		meter_close(m);
		errno = error;
		return false;
	}
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		m->ways[way].shaper = shaper[way];
		read_counters(m, way);
	}
	return true;
}

void meter_close(struct meter *m)
{
	probe_close(&m->probe);
	sampler_close(&m->sampler);
	if (m->kernel)
		mnl_socket_close(m->kernel);
	m->kernel = NULL;
}

static enum dir way_of(const struct sample *s)
{
	return s->capture.outgoing ? UPLOAD : DOWNLOAD;
}

/* The counters are read once in a step. Within it, the bytes that were sampled are placed
 * where they were seen, and the others are spread evenly. Returns the number of samples.
 */
static u32 read_samples(struct meter *m, s64 since, s64 realtime)
{
	u64 sampled[WAYS] = {}, before[WAYS] = {};
	struct sample s;
	struct packet p;
	u32 count;

	for (count = 0; sampler_peek(&m->sampler, count, &s); count++) {
		/* What came after the counters were read belongs to the next step. */
		if (s.time > realtime && s.time < realtime + METER_STEP_MS * USEC_PER_MSEC)
			break;
		sampled[way_of(&s)] += s.capture.len;
	}
	for (u32 i = 0; i < count && sampler_peek(&m->sampler, i, &s); i++) {
		s64 time = s.time - realtime + m->now;
		enum dir way = way_of(&s);
		struct meter_way *w = &m->ways[way];
		u64 passed;

		before[way] += s.capture.len;
		/* The wall clock has been set, or the packet carries a time of its own. */
		if (time > m->now || time < since - USEC_PER_MSEC)
			continue;
		if (!parse_packet(&s.capture, m->key, &p) ||
		    (p.ping && p.ping_id != m->sampler.ping_id)) {
			gauge_see_other(&m->gauge, way, s.capture.len);
			continue;
		}
		passed = rise(sampled[way], w->added) * rise(since, time) / (m->now - since + 1);
		passed = w->bytes + min(passed + before[way], w->added);
		gauge_see(&m->gauge, &p, way, time, passed);
	}
	return count;
}

static void step_law(struct meter *m, enum dir way, struct line_law *law)
{
	struct reading r = gauge_read(&m->gauge, way, m->now);
	struct line_news news = line_news_of(&r, m->now, sampler_weight(&m->sampler, way));
	struct meter_way *w = &m->ways[way];
	double stuck;

	w->bytes += w->added;
	news.bytes = w->bytes;
	news.waiting = w->counters.waiting;
	news.dropped = w->drops;
	stuck = line_law_step(law, &news);
	if (stuck)
		gauge_rebase(&m->gauge, way, stuck * USEC_PER_SEC);
	if (r.timed && !r.thin)
		w->tcp_at = m->now;
}

/* A ping cannot tell the directions apart. Where a line's capacity is not known, the other
 * direction's traffic has to stand in for it.
 */
static void steer_probe(struct meter *m, const struct line_law laws[WAYS])
{
	double fullness[WAYS];
	bool wanted = false;

	for (enum dir way = UPLOAD; way < WAYS; way++)
		fullness[way] = laws[way].flow / (laws[way].usual ?: max(laws[!way].flow, 1.0));
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		m->gauge.ways[way].is_suspect =
			LESS_FULL * min(fullness[way], 1.0) >= min(fullness[!way], 1.0);
		wanted |= line_has_traffic(&laws[way]) && m->now - m->ways[way].tcp_at > NO_TCP_US;
	}
	if (m->probe.fd < 0 || !wanted || m->now - m->probed_at < PROBE_US)
		return;
	probe_send(&m->probe);
	m->probed_at = m->now;
}

void meter_step(struct meter *m, struct line_law laws[WAYS])
{
	s64 since = m->now;
	u32 count;

	for (enum dir way = UPLOAD; way < WAYS; way++)
		read_counters(m, way);
	m->now = monotonic_us();
	count = read_samples(m, since, clock_us(CLOCK_REALTIME));
	for (enum dir way = UPLOAD; way < WAYS; way++)
		step_law(m, way, &laws[way]);
	sampler_release(&m->sampler, count, m->now);
	steer_probe(m, laws);
}
