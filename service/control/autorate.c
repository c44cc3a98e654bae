// SPDX-License-Identifier: GPL-2.0
#include "autorate.h"
#include "exempt.h"
#include "meter.h"

/* While nothing passes. The first packet cuts it short. */
#define IDLE_STEP_MS	100
#define RENEW_US	MSEC(TC_ARED_LEASE_MS / 6)
/* A change of less than this part waits for the renewal. */
#define WORTH_PART	256

struct steering {
	bool on;
	struct lease lease;	/* as last sent */
	s64 sent_at;
	u64 counted;		/* the meter's bytes, at counted_at */
	bool fast;
};

struct autorate {
	struct meter meter;
	struct line_law laws[WAYS];
	struct steering ways[WAYS];
	s64 due, counted_at;
	bool dozes;		/* a packet would end the wait for @due */
	struct prefixes exempt;
	struct near_list near;
	bool near_sent;		/* the shapers have those */
	u32 most_near;
};

struct autorate *autorate_start(const struct autorate_settings *settings)
{
	struct autorate *a = calloc(1, sizeof(*a));

	if (!a || !meter_open(&a->meter, &settings->site, &settings->probe, &settings->exempt)) {
		free(a);
		return NULL;
	}
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		const struct auto_range *range = &settings->range[way];
		u64 rate = settings->rate[way];

		a->ways[way].on = range->on;
		if (range->on)
			line_law_init(&a->laws[way], way, range->min, range->max,
				      rate < range->max ? rate : 0);
		else
			line_law_init(&a->laws[way], way, AUTO_RATE_MIN, AUTO_RATE_MAX, rate);
	}
	a->counted_at = a->meter.now;
	a->exempt = settings->exempt;
	return a;
}

void autorate_stop(struct autorate *a)
{
	if (a)
		meter_close(&a->meter);
	free(a);
}

/* If the shaper has gone, the lease is sent again when it is back. A @flush lets all that waits
 * go, until the next step.
 */
static void renew(struct autorate *a, enum dir way, bool idle, bool flush)
{
	const struct line_law *law = &a->laws[way];
	struct steering *s = &a->ways[way];
	const struct lease *last = &s->lease;
	const struct meter *m = &a->meter;
	const struct lease lease = {
		.rate = flush && m->ways[way].counters.waiting ? law->most : law->rate,
		.usual = line_law_usual(law),
		.queue = min(law->queue * USEC_PER_SEC, (double)U32_MAX),
		.basis = line_basis(law),
		.probe = m->prober.state,
		.flows = m->ways[way].flows,
		.idle = idle,
	};

	if (max(lease.rate, last->rate) - min(lease.rate, last->rate) < lease.rate / WORTH_PART &&
	    lease.basis == last->basis && lease.probe == last->probe &&
	    m->now - s->sent_at < RENEW_US && !idle)
		return;
	if (!m->ways[way].shaped || !send_lease(&m->module, &m->site.shapers[way], &lease))
		return;
	s->lease = lease;
	s->sent_at = m->now;
}

static void exempt_near_hosts(struct autorate *a)
{
	const struct meter *m = &a->meter;

	if (a->near_sent && !memcmp(&a->near, &m->near, sizeof(a->near)))
		return;
	a->near = m->near;
	a->near_sent = true;
	for (enum dir way = UPLOAD; way < WAYS; way++)
		if (m->site.shapers[way].device)
			a->near_sent &= send_exempt(&m->module, &m->site.shapers[way], way,
						    &a->exempt, a->near.hosts, a->near.count);
}

static void count_traffic(struct autorate *a)
{
	s64 us = a->meter.now - a->counted_at;

	if (us < MSEC(1000))
		return;
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		struct steering *s = &a->ways[way];
		u64 bytes = a->meter.ways[way].bytes;

		s->fast |= s->on && (double)(bytes - s->counted) / us * USEC_PER_SEC > SPREAD_RATE;
		s->counted = bytes;
	}
	a->counted_at += us;
}

/* Whether nothing would change until a packet comes, and that packet would be sampled. */
static bool is_idle(const struct autorate *a)
{
	for (enum dir way = UPLOAD; way < WAYS; way++)
		if (a->meter.ways[way].added || !line_is_at_rest(&a->laws[way]))
			return false;
	return a->meter.silent && sampler_takes_all(&a->meter.sampler);
}

static bool step(struct autorate *a)
{
	bool idle, flush;

	if (!meter_step(&a->meter, a->laws))
		return false;
	exempt_near_hosts(a);
	/* A host's first packets have been queued as the line's, and it is waiting for them. */
	flush = a->near.count > a->most_near;
	a->most_near = max(a->most_near, a->near.count);
	idle = is_idle(a);
	a->dozes = a->meter.silent;
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		if (a->ways[way].on)
			renew(a, way, idle, flush);
		a->dozes &= a->laws[way].flow <= LINE_PACKET;
	}
	count_traffic(a);
	a->due = idle ? NEVER : a->meter.now + MSEC(a->dozes ? IDLE_STEP_MS : METER_STEP_MS);
	return true;
}

bool autorate_step(struct autorate *a, s64 *due)
{
	struct meter *m = &a->meter;
	s64 now = monotonic_us();

	if (now >= a->due) {
		if (!step(a))
			return false;
		now = m->now;
	}
	*due = a->due;
	if (m->sampler.glances && now - m->now < MSEC(GLANCE_MS))
		*due = m->now + MSEC(GLANCE_MS);
	else if (m->sampler.glances)
		sampler_end_glance(&m->sampler, now);
	return true;
}

int autorate_alarm(const struct autorate *a)
{
	return a->dozes ? a->meter.sampler.fd : -1;
}

void autorate_wake(struct autorate *a)
{
	sampler_forget_error(&a->meter.sampler);
	a->dozes = false;
	a->due = min(a->due, a->meter.now + MSEC(METER_STEP_MS));
}

void autorate_resume(struct autorate *a)
{
	/* A repair leaves only the named prefixes. */
	a->near_sent &= !a->near.count;
	autorate_wake(a);
}

u64 autorate_usual(const struct autorate *a, enum dir way)
{
	return a->ways[way].lease.usual;
}

bool autorate_is_fast(const struct autorate *a, enum dir way)
{
	return a->ways[way].fast;
}
