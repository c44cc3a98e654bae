// SPDX-License-Identifier: GPL-2.0
/* Any bytes, as the service's settings file. A refusal gives a reason. What is accepted is
 * in range, and means the same when it is written out plainly.
 */
#include <stdio.h>
#include <linux/pkt_sched_ared.h>

#include "config/plan.h"
#include "fuzz.h"

static void check_rate(const struct rate *rate)
{
	unsigned long long low = rate->range.min, high = rate->range.max;
	struct mistake m;
	struct rate again;
	char text[64];

	assert(rate->range.on == (rate->kind == RATE_AUTO));
	if (rate->kind != RATE_AUTO && rate->kind != RATE_FIXED)
		return;
	assert(low >= TC_ARED_RATE_MIN && low <= high && high <= TC_ARED_RATE_MAX);
	snprintf(text, sizeof(text), "auto %llubit to %llubit", 8 * low, 8 * high);
	assert(read_rate("upload", text, &again, &m));
	assert(again.range.min == low && again.range.max == high);
}

static void check_exempt(const struct prefixes *exempt)
{
	assert(exempt->count <= NAMED_PREFIXES_MAX);
	for (const struct ared_prefix *p = exempt->all; p < exempt->all + exempt->count; p++) {
		struct in6_addr first;

		memcpy(&first, p->address, sizeof(first));
		assert(p->length && p->length <= ADDRESS_BITS && prefix_holds(p, &first));
		assert(is_within(exempt, &first) && (!is_ipv4(&first) || p->length > MAPPED_BITS));
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct plan plan;
	const struct settings *s = &plan.settings;
	struct mistake m;

	if (parse_settings(&plan.settings, (const char *)data, size, "file", &m) &&
	    make_plan(&plan, "file", &m)) {
		for (enum dir way = UPLOAD; way < WAYS; way++) {
			check_rate(&s->rates[way]);
			assert(plan.ways[way].config.rate == s->rates[way].range.max);
		}
		assert(s->probe.count <= PROBE_HOSTS && !(s->probe.off && s->probe.count));
		assert(!s->probe.count || has_auto(s));
		check_exempt(&s->exempt);
		for (int key = 0; key < KEYS; key++)
			assert(!strpbrk(s->values[key], "#;\t\r\n") &&
			       (s->lines[key] || !*s->values[key]));
	} else {
		assert(*m.text && m.line <= size);
	}
	assert(s->size == size && !memcmp(s->bytes, data, size));
	free_plan(&plan);
	return 0;
}
