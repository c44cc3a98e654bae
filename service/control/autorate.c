// SPDX-License-Identifier: GPL-2.0
#include "autorate.h"
#include "meter.h"

/* While next to nothing passes. */
#define IDLE_STEP_MS	100
#define RENEW_US	(TC_ARED_LEASE_MS * USEC_PER_MSEC / 6)
/* A change of less than this part waits for the renewal. */
#define WORTH_PART	256

struct autorate {
	struct meter meter;
	struct line_law laws[WAYS];
	bool steers[WAYS];
	struct lease leases[WAYS];	/* as last sent */
	s64 sent_at[WAYS], due;
};

static bool start_law(struct autorate *a, enum dir way, const struct auto_range *range)
{
	struct counters counters;

	a->steers[way] = range->on;
	line_law_init(&a->laws[way], way, AUTO_RATE_MIN, AUTO_RATE_MAX,
		      a->meter.ways[way].counters.rate);
	if (!range->on)
		return true;
	if (!read_shaper(a->meter.kernel, a->meter.ways[way].shaper, &counters))
		return false;
	line_law_init(&a->laws[way], way, range->min, range->max,
		      counters.rate < range->max ? counters.rate : 0);
	return true;
}

struct autorate *autorate_start(const struct autorate_settings *settings)
{
	struct autorate *a = calloc(1, sizeof(*a));
	int error;

	if (!a)
		return NULL;
	if (meter_open(&a->meter, settings->device, settings->shaper, &settings->probe) &&
	    start_law(a, UPLOAD, &settings->range[UPLOAD]) &&
	    start_law(a, DOWNLOAD, &settings->range[DOWNLOAD]))
		return a;
	error = errno;
	autorate_stop(a);
	errno = error;
	return NULL;
}

/* If the shaper has gone, the lease is sent again when it is back. */
static void renew(struct autorate *a, enum dir way)
{
	const struct line_law *law = &a->laws[way];
	struct lease *last = &a->leases[way];
	struct meter *m = &a->meter;
	struct lease lease = {
		.rate = law->rate,
		.usual = line_law_usual(law),
		.queue = min(law->queue * USEC_PER_SEC, (double)U32_MAX),
		.basis = law->basis,
	};

	if (max(lease.rate, last->rate) - min(lease.rate, last->rate) < lease.rate / WORTH_PART &&
	    lease.basis == last->basis && m->now - a->sent_at[way] < RENEW_US)
		return;
	lease.flows = gauge_flows(&m->gauge, way, m->now);
	if (!m->ways[way].shaped || !send_lease(m->kernel, m->ways[way].shaper, &lease))
		return;
	*last = lease;
	a->sent_at[way] = m->now;
}

static void step(struct autorate *a)
{
	int wait = IDLE_STEP_MS;

	meter_step(&a->meter, a->laws);
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		if (a->steers[way])
			renew(a, way);
		if (a->laws[way].flow > LINE_PACKET)
			wait = METER_STEP_MS;
	}
	a->due = a->meter.now + wait * USEC_PER_MSEC;
}

int autorate_step(struct autorate *a)
{
	struct meter *m = &a->meter;
	s64 now = monotonic_us();

	if (a->due - now < (s64)USEC_PER_MSEC) {
		step(a);
		now = m->now;
	}
	if (m->sampler.glances) {
		if (now - m->now < (s64)(GLANCE_MS * USEC_PER_MSEC))
			return GLANCE_MS;
		sampler_end_glance(&m->sampler, now);
	}
	return (a->due - now) / USEC_PER_MSEC;
}

uint64_t autorate_bytes(const struct autorate *a, enum dir way)
{
	return a->meter.ways[way].bytes;
}

void autorate_stop(struct autorate *a)
{
	if (a)
		meter_close(&a->meter);
	free(a);
}
