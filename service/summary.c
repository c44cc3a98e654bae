// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>

#include "link/shaping.h"
#include "options/units.h"
#include "summary.h"

static void print_rate(const struct rate *rate)
{
	if (rate->kind == RATE_UNLIMITED)
		printf("no shaper");
	else if (rate->kind == RATE_AUTO)
		printf("follows the line, from %s to %s",
		       quantity_format(&ared_rate, rate->range.min).s,
		       quantity_format(&ared_rate, rate->range.max).s);
	else
		printf("%s", quantity_format(&ared_rate, rate->range.max).s);
}

static const char *sharers_of(struct ared_config config)
{
	ared_derive_modes(&config);
	if (!config.flows || config.isolation == TC_ARED_ISOLATE_NONE)
		return "one queue";
	return config.isolation == TC_ARED_ISOLATE_FLOWS ? "shared by flow" : "shared by host";
}

static void print_typed(const struct options *typed)
{
	char *words = NULL;
	size_t size;
	FILE *f = open_memstream(&words, &size);

	if (!f)
		return;
	options_print(f, typed, false);
	if (!fclose(f) && size)
		printf(", with %s", trim(words));
	free(words);
}

static void print_way(const struct plan *plan, enum dir way, const struct link *link)
{
	printf("%s: ", key_names[way]);
	if (!is_shaped(plan, way)) {
		puts("left alone");
		return;
	}
	print_rate(&plan->settings.rates[way]);
	printf(", %s", sharers_of(plan->ways[way].config));
	if (plan->ways[way].spread == SPREAD_ALWAYS && can_spread(link))
		printf(" within each of %u transmit queues", link->queues);
	print_typed(&plan->ways[way].typed);
	putchar('\n');
}

static void print_probe(const struct settings *s)
{
	if (s->probe.off)
		puts("probe: off, so nothing is sent, and only TCP is timed");
	else
		printf("probe: pings %s, only under load\n",
		       s->probe.count ? s->values[KEY_PROBE] : "the line's first hops");
}

/* The system's default qdisc has no handle, and comes back at a stop. */
static bool print_losses(const struct device *dev, const struct plan *plan, const struct link *link)
{
	struct qdiscs q;
	struct link ifb;

	if (!read_qdiscs(link, &q) || !ifb_of(link, &ifb))
		return false;
	if (is_shaped(plan, UPLOAD) && q.handle && !q.ours)
		printf("start will replace the root qdisc, %s %x:, %s.\n", q.root, q.handle >> 16,
		       "and all below it; stop does not bring it back");
	if (is_shaped(plan, DOWNLOAD) && ifb.index && strcmp(ifb.name, dev->ifb))
		printf("start will delete %s, which has the download now.\n", printable(ifb.name));
	return true;
}

bool print_summary(const struct device *dev, const struct plan *plan)
{
	struct link link;

	if (!link_by_name(dev->name, &link))
		return false;
	for (enum dir way = UPLOAD; way < WAYS; way++)
		print_way(plan, way, &link);
	if (has_auto(&plan->settings))
		print_probe(&plan->settings);
	if (plan->settings.exempt.count)
		printf("exempt: %s, neither shaped nor counted\n",
		       plan->settings.values[KEY_EXEMPT]);
	if (link.index)
		return print_losses(dev, plan, &link) &&
		       (!is_shaped(plan, DOWNLOAD) || ifb_name_is_free(dev));
	puts("The device is not there now: start needs it, and follow waits for it.");
	return true;
}
