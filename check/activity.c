// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "activity.h"
#include "util.h"

#define BUSY_SECONDS	1.0
#define IDLE_SECONDS	0.2
/* No multiple of a timer's tick, so that the looks do not fall into step with a sender. */
#define PAUSE_US	19300

/* Returns whether any packet has moved. */
static bool look(const struct links *links, const struct qdiscs *first, int ifindex,
		 struct activity *all, double elapsed)
{
	struct qdiscs now = get_areds(links, ifindex);
	bool moved = false;

	for_each_qdisc(q, &now) {
		const struct qdisc *old = earlier(first, q);
		struct activity *a;

		if (!old->link)
			continue;
		a = &all[old - first->all];
		a->seconds = elapsed;
		a->exempt = q->stats.xstats.exempt_packets - old->stats.xstats.exempt_packets;
		a->packets = less_exempt(q->stats.packets - old->stats.packets, a->exempt);
		a->bytes = shaped_bytes(&q->stats, &old->stats);
		a->signals = marks(q) + drops(q) - marks(old) - drops(old);
		a->looks++;
		a->occupied += q->stats.qlen > 0;
		moved |= a->packets || a->signals;
	}
	free(now.all);
	return moved;
}

static void count_received(const struct qdiscs *list, struct activity *all)
{
	struct links now = get_links();

	for_each_qdisc(q, list) {
		const struct link *before = q->link->line, *line = find_link(&now, before->ifindex);

		if (line && line->received > before->received)
			all[q - list->all].received = line->received - before->received;
	}
	free(now.all);
}

const struct activity *observe(const struct links *links, const struct qdiscs *list, int ifindex)
{
	size_t size = list->count * sizeof(struct activity);
	struct activity *all = memset(resize(NULL, size), 0, size);
	double start = seconds(CLOCK_MONOTONIC), elapsed;
	bool moved;

	do {
		usleep(PAUSE_US);
		elapsed = seconds(CLOCK_MONOTONIC) - start;
		moved = look(links, list, ifindex, all, elapsed);
	} while (elapsed < (moved ? BUSY_SECONDS : IDLE_SECONDS));
	count_received(list, all);
	return all;
}
