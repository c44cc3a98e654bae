// SPDX-License-Identifier: GPL-2.0
#include <string.h>
#include <sys/random.h>

#include "meter.h"

/* A shaper counts bytes as its rate does, framing and all. A device's own counters will not do
 * in its place: some are seconds late.
 */
static void read_counters(struct meter *m, enum dir way)
{
	const struct shaper *shaper = &m->site.shapers[way];
	struct meter_way *w = &m->ways[way];
	struct counters last = w->counters;
	bool shaped = shaper->device && read_shaper(&m->module, shaper, &w->counters);

	if (!shaped)
		w->counters = (struct counters){};
	if (shaped != w->shaped)
		last = w->counters;
	w->shaped = shaped;
	w->added = rise(last.bytes, w->counters.bytes);
	w->drops = rise(last.drops, w->counters.drops);
}

bool meter_open(struct meter *m, const struct site *site, const struct probe_setting *probe,
		const struct prefixes *exempt)
{
	struct reader_setup setup = { .probe = *probe, .exempt = exempt };

	*m = (struct meter){ .site = *site, .now = monotonic_us(), .sampler.fd = -1 };
	/* Early in a boot there is no randomness yet, and these keys are not worth a wait. */
	if (getrandom(&setup.keys, sizeof(setup.keys), GRND_NONBLOCK) < 0)
		setup.keys = (struct packet_keys){ m->now, m->now };
	memcpy(setup.vlans, site->vlans, sizeof(setup.vlans));
	if (!open_module(&m->module) ||
	    !prober_open(&m->prober, site->device, probe->off, setup.keys.cookie) ||
	    !sampler_open(&m->sampler, site->tap, setup.keys.cookie) ||
	    !reader_start(&m->reader, m->sampler.fd, &setup)) {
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
	prober_close(&m->prober);
	sampler_close(&m->sampler);
	close_module(&m->module);
	errno = error;
}

static void set_task(struct meter *m, const struct line_law laws[WAYS])
{
	struct reader_task *t = &m->task;

	for (enum dir way = UPLOAD; way < WAYS; way++) {
		read_counters(m, way);
		t->ways[way].bytes = m->ways[way].bytes;
		t->ways[way].counted = m->ways[way].shaped;
		t->ways[way].added = m->ways[way].added;
		for (int large = 0; large < 2; large++)
			t->ways[way].weights[large] = sampler_weight(&m->sampler, way, large);
	}
	t->load = line_load(laws);
	t->since = m->now;
	m->now = monotonic_us();
	t->now = m->now;
	t->realtime = clock_us(CLOCK_REALTIME);
	t->probes = prober_allows(&m->prober, laws, t->now - t->since);
}

static void step_law(struct meter *m, enum dir way, const struct reader_result *result,
		     struct line_law *law)
{
	struct meter_way *w = &m->ways[way];
	const struct line_news news = {
		.now = (double)m->now / USEC_PER_SEC,
		.bytes = w->bytes += w->shaped ? w->added : result->added[way],
		.waiting = w->counters.waiting,
		.dropped = w->drops,
		.weight = m->task.ways[way].weights[true],
		.reading = result->readings[way],
	};

	w->flows = result->flows[way];
	m->task.ways[way].rebase = line_law_step(law, &news) * USEC_PER_SEC;
}

bool meter_step(struct meter *m, struct line_law laws[WAYS])
{
	struct reader_result result;

	set_task(m, laws);
	if (!reader_ask(&m->reader, &m->task, &result))
		return false;

	m->silent = !sampler_total(&result.taken);
	m->near = result.near;
	m->near.count = min_t(u32, m->near.count, NEAR_HOSTS);
	for (enum dir way = UPLOAD; way < WAYS; way++)
		step_law(m, way, &result, &laws[way]);
	sampler_fit(&m->sampler, &result.taken, m->now);
	prober_send(&m->prober, result.probes, min_t(u32, m->task.probes, READER_PROBES),
		    result.answered);
	return true;
}
