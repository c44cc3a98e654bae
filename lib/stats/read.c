// SPDX-License-Identifier: GPL-2.0
/* Reading the statistics. The module may be newer, and send more or know more names. */
#include <string.h>

#include "stats.h"

bool stats_read(struct stats *s, const void *payload, size_t size)
{
	if (size < sizeof(s->xstats))
		return false;
	memcpy(&s->xstats, payload, sizeof(s->xstats));
	if (s->xstats.class_count > TC_ARED_CLASSES_MAX)
		s->xstats.class_count = TC_ARED_CLASSES_MAX;
	return true;
}

static struct tc_ared_class_stats all_classes(const struct stats *s)
{
	struct tc_ared_class_stats sum = {};

	for (unsigned int i = 0; i < s->xstats.class_count; i++) {
		const struct tc_ared_class_stats *class = &s->xstats.classes[i];

		sum.packets += class->packets;
		sum.total_wait += class->total_wait;
		if (class->peak_wait > sum.peak_wait)
			sum.peak_wait = class->peak_wait;
	}
	return sum;
}

void stats_sum_waits(struct stats *s, const struct stats *before)
{
	struct tc_ared_class_stats now = all_classes(s), then = all_classes(before);
	__u64 sent;

	/* A change of diffserv starts the counters again. */
	if (now.packets < then.packets || now.total_wait < then.total_wait)
		then = (struct tc_ared_class_stats){};
	sent = now.packets - then.packets;
	s->total_wait = now.total_wait;
	s->mean_wait = sent ? (now.total_wait - then.total_wait) / sent : 0;
	s->peak_wait = now.peak_wait;
}

static __u64 term_value(const struct stat_term *term, const char *base)
{
	const void *field = base + term->offset;

	if (!term->size)
		return 0;
	return term->size == sizeof(__u64) ? *(const __u64 *)field : *(const __u32 *)field;
}

__u64 stat_value(const struct statistic *stat, const struct stats *s, unsigned int class)
{
	const char *base = (const char *)s + class * sizeof(struct tc_ared_class_stats);

	return term_value(&stat->terms[0], base) + term_value(&stat->terms[1], base);
}

struct text class_name(const struct stats *s, unsigned int class)
{
	static const struct text names[] = {
		[TC_ARED_CLASS_BULK]		= { "bulk" },
		[TC_ARED_CLASS_BEST_EFFORT]	= { "best_effort" },
		[TC_ARED_CLASS_VIDEO]		= { "video" },
		[TC_ARED_CLASS_VOICE]		= { "voice" },
	};
	__u32 name = s->xstats.classes[class].name;

	if (name != TC_ARED_CLASS_NUMBERED && name < sizeof(names) / sizeof(*names))
		return names[name];
	return quantity_format(&ared_count, class + 1);
}

const char *basis_name(__u64 basis)
{
	static const char *const names[] = TC_ARED_BASIS_NAMES;

	return basis < __TC_ARED_BASIS_MAX ? names[basis] : "other";
}

const char *probe_name(__u64 probe)
{
	static const char *const names[] = TC_ARED_PROBE_NAMES;

	return probe < __TC_ARED_PROBE_MAX ? names[probe] : "other";
}
