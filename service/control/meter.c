// SPDX-License-Identifier: GPL-2.0
#include <string.h>
#include <sys/random.h>

#include "meter.h"

/* Pings go out so often, while data flows and TCP has not been enough for so long. */
#define PROBE_US	MSEC(35)
#define NO_TCP_US	MSEC(500)
/* A ping's delay is not put down to a direction that is this many times less full. */
#define LESS_FULL	3

/* A shaper counts bytes as its rate does, framing and all. A device may count them late. */
static void read_counters(struct meter *m, enum dir way)
{
	const struct shaper *shaper = &m->site.shapers[way];
	struct meter_way *w = &m->ways[way];
	struct counters last = w->counters;
	bool shaped = shaper->device && read_shaper(&m->module, shaper, &w->counters);

	if (!shaped && !read_device(&m->module, m->site.device, way, &w->counters))
		w->counters = last;
	if (shaped != w->shaped)
		last = w->counters;
	w->shaped = shaped;
	w->added = rise(last.bytes, w->counters.bytes);
	w->drops = rise(last.drops, w->counters.drops);
}

static bool open_samples(struct meter *m)
{
	struct reader_setup setup = { .ping_id = m->targets.count ? (u16)m->probe.cookie : -1 };

	/* Early in a boot there is no randomness yet, and this key is not worth a wait. */
	if (getrandom(&setup.key, sizeof(setup.key), GRND_NONBLOCK) < 0)
		setup.key = m->now;
	memcpy(setup.vlans, m->site.vlans, sizeof(setup.vlans));
	return sampler_open(&m->sampler, m->site.tap, setup.ping_id) &&
	       reader_start(&m->reader, m->sampler.fd, &setup);
}

bool meter_open(struct meter *m, const struct site *site, const struct probe_setting *probe)
{
	*m = (struct meter){
		.site = *site,
		.now = monotonic_us(),
		.targets = *probe,
		.sampler.fd = -1,
	};
	if (!open_module(&m->module) || !probe_open(&m->probe, site->device, m->now) ||
	    !open_samples(m)) {
		meter_close(m);
		return false;
	}
	for (enum dir way = UPLOAD; way < WAYS; way++)
		read_counters(m, way);
	return true;
}

void meter_close(struct meter *m)
{
	int error = errno;

	reader_stop(&m->reader);
	probe_close(&m->probe);
	sampler_close(&m->sampler);
	close_module(&m->module);
	errno = error;
}

static void step_law(struct meter *m, enum dir way, const struct reading *r, struct line_law *law)
{
	struct line_news news = line_news_of(r, m->now, sampler_weight(&m->sampler, way));
	struct meter_way *w = &m->ways[way];

	w->bytes += w->added;
	news.bytes = w->bytes;
	news.waiting = w->counters.waiting;
	news.dropped = w->drops;
	m->task.ways[way].rebase = line_law_step(law, &news) * USEC_PER_SEC;
	if (r->timed && !r->thin)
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
		m->task.ways[way].is_suspect =
			LESS_FULL * min(fullness[way], 1.0) >= min(fullness[!way], 1.0);
		wanted |= line_has_traffic(&laws[way]) && m->now - m->ways[way].tcp_at > NO_TCP_US;
	}
	if (!m->targets.count || !wanted || m->now - m->probed_at < PROBE_US)
		return;
	probe_send(&m->probe, m->targets.hosts, PROBE_TTL);
	m->probed_at = m->now;
}

bool meter_step(struct meter *m, struct line_law laws[WAYS])
{
	struct reader_result result;

	for (enum dir way = UPLOAD; way < WAYS; way++) {
		read_counters(m, way);
		m->task.ways[way].bytes = m->ways[way].bytes;
		m->task.ways[way].added = m->ways[way].added;
	}
	m->task.since = m->now;
	m->now = monotonic_us();
	m->task.now = m->now;
	m->task.realtime = clock_us(CLOCK_REALTIME);
	if (!reader_ask(&m->reader, &m->task, &result))
		return false;

	m->silent = !sampler_total(&result.taken);
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		m->ways[way].flows = result.flows[way];
		step_law(m, way, &result.readings[way], &laws[way]);
	}
	sampler_fit(&m->sampler, &result.taken, m->now);
	steer_probe(m, laws);
	return true;
}
