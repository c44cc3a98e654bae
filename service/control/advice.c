// SPDX-License-Identifier: GPL-2.0
/* ared-setup measure. It changes nothing: the law is run only for its verdict that the line is
 * full, and what passes at such times is the line's rate.
 */
#include <string.h>
#include <unistd.h>

#include "advice.h"
#include "log.h"
#include "meter.h"

#define SPELL_US	USEC_PER_SEC
#define SPELLS		15
/* Fewer full spells than these may be chance. */
#define ENOUGH_SPELLS	3
/* A download has crossed the line before it is shaped, so it needs the wider margin. */
static const double margins[WAYS] = { 0.97, 0.93 };
/* A line that is at times this part of its usual rate has no one rate. */
#define UNSTEADY	0.8

struct tally {
	double full[SPELLS];	/* the rates of the spells in which the line was full */
	u32 count;
	double most;
	bool was_timed, was_held;

	/* Of this spell. */
	u32 steps, queued;
	double policed;
	struct delivery_point since;
	u64 bytes;
};

/* No rate is cut, so neither a delay nor a loss can be put to the test. */
static void count_step(struct tally *t, struct line_law *law)
{
	t->steps++;
	t->queued += law->now - law->queued_at < 0.5;
	t->was_timed |= law->timed_at == law->now;
	if (law->state == LINE_POLICED) {
		t->policed = law->capacity;
		law->policed_until = law->now;
		law->state = LINE_PROBE_BW;
	}
	law->spell.idled = 0;
	law->spell.unused = 0;
}

/* While the queue grows, more is sent than the line carries. */
static void end_spell(struct tally *t, const struct meter_way *w, const struct line_law *law,
		      s64 us)
{
	double rate = (double)(w->bytes - t->bytes) * USEC_PER_SEC / us;
	const struct delivery_point *last = delivery_at(&law->delivery, 0);

	if (t->policed)
		t->full[t->count++] = t->policed;
	else if (t->queued == t->steps && t->since.time && last->time > t->since.time)
		t->full[t->count++] = rise(t->since.passed, last->passed) /
				      (last->time - t->since.time);
	t->most = max(t->most, rate);
	t->was_held |= w->shaped && rate > 0.9 * w->counters.rate;
	t->since = *last;
	t->bytes = w->bytes;
	t->policed = 0;
	t->steps = 0;
	t->queued = 0;
}

static int compare(const void *a, const void *b)
{
	const double *x = a, *y = b;

	return (*x > *y) - (*x < *y);
}

static unsigned long long kbit(double rate)
{
	return rate * 8 / 1000;
}

/* As lines of the settings file. Returns whether it gives a rate. */
static bool print_way(struct tally *t, enum dir way)
{
	const char *name = way == UPLOAD ? "upload" : "download";
	double usual, low;

	if (t->count < ENOUGH_SPELLS) {
		printf("# The %s reached %llu kbit/s, ", name, kbit(t->most));
		if (t->was_held)
			puts("which is the shaper's rate. Stop the service, and measure again.");
		else if (!t->was_timed && t->most > 4 * LINE_PACKET)
			puts("and could not be timed. Load it with TCP, or name a host as probe.");
		else
			puts("and the line was not full. Load it, and measure again.");
		return false;
	}
	qsort(t->full, t->count, sizeof(*t->full), compare);
	usual = t->full[t->count / 2];
	low = t->full[t->count / 4];
	printf("# When full, the %s ran at %llu to %llu kbit/s.%s\n", name, kbit(t->full[0]),
	       kbit(t->full[t->count - 1]),
	       low < UNSTEADY * usual ? " No fixed rate suits that: use auto." : "");
	printf("%s = %llukbit\n", name, kbit(max(low * margins[way], (double)TC_ARED_RATE_MIN)));
	return true;
}

static bool watch(struct meter *m, struct tally tallies[WAYS])
{
	struct line_law laws[WAYS];

	for (enum dir way = UPLOAD; way < WAYS; way++)
		line_law_init(&laws[way], way, AUTO_RATE_MIN, AUTO_RATE_MAX, 0);
	for (int spell = 0; spell < SPELLS; spell++) {
		s64 start = m->now;

		while (m->now - start < SPELL_US) {
			usleep(METER_STEP_MS * USEC_PER_MSEC);
			if (!meter_step(m, laws))
				return false;
			for (enum dir way = UPLOAD; way < WAYS; way++)
				count_step(&tallies[way], &laws[way]);
		}
		for (enum dir way = UPLOAD; way < WAYS; way++)
			end_spell(&tallies[way], &m->ways[way], &laws[way], m->now - start);
	}
	return true;
}

bool advise(const struct link *link, const struct link *ifb, const struct probe_setting *probe,
	    const struct prefixes *exempt)
{
	struct site site = site_of(link, ifb);
	struct tally tallies[WAYS] = {};
	struct meter meter;
	bool found;

	/* Only to tell when one is the limit. They need not be there. */
	site.shapers[UPLOAD] = (struct shaper){ link->index, SERVICE_HANDLE };
	site.shapers[DOWNLOAD] = (struct shaper){ ifb->index, SERVICE_HANDLE };
	found = meter_open(&meter, &site, probe, exempt);
	if (found) {
		say("watching %s for %d s; keep its line loaded", link->name, SPELLS);
		found = watch(&meter, tallies);
		meter_close(&meter);
	}
	if (!found)
		return fail("cannot watch %s: %s", link->name, strerror(errno));
	found = print_way(&tallies[UPLOAD], UPLOAD);
	found |= print_way(&tallies[DOWNLOAD], DOWNLOAD);
	return found;
}
