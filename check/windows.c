// SPDX-License-Identifier: GPL-2.0
/* Under rwnd: how many connections are steered, and why the others are not. */
#include "queue.h"

static const char *and_those(const char *list, unsigned int count, const char *why)
{
	return count ? str("%s%s%u %s", list, *list ? "; " : "", count, why) : list;
}

static const char *why_not(const struct tc_ared_rwnd_stats *w)
{
	const char *list = and_those("", w->unseen, "whose ACKs do not come this way");

	list = and_those(list, w->unscaled,
			 "that opened before rwnd was on, or with a window scale above 10");
	list = and_those(list, w->sealed, "with MD5, TCP-AO or MPTCP");
	list = and_those(list, w->ignoring, "that sent beyond the window");
	return *list ? str(" These get marks and drops: %s.", list) : "";
}

bool check_windows(const struct queue *queue)
{
	const struct tc_ared_rwnd_stats *w = &queue->q->stats.xstats.rwnd;
	bool mostly_unseen = w->unseen > w->steered + w->clear;
	const char *counts;

	if (!w->table_size)
		return false;
	counts = str("%s steers %u TCP connection%s by the window, and %u met no queue.%s",
		     queue->name, w->steered, w->steered == 1 ? "" : "s", w->clear, why_not(w));
	if (w->pending)
		counts = str("%s %u of the steered had a large window before any queue showed, %s",
			     counts, w->pending, "and may lose packets until that is used up.");

	if (mostly_unseen)
		report(WARNING, "acks-unseen", NULL, "%s %s %s", counts,
		       "Replies must come back by the device that the data uses.",
		       "A card's offloading, XDP or a redirecting filter may take them past ared.");
	else
		report(OK, "windows", NULL, "%s", counts);
	if (w->table_full)
		report(NOTE, "connections-full", NULL,
		       "%s has had no room for %llu packets' connections in its table of %u. %s",
		       queue->name, (unsigned long long)w->table_full, w->table_size,
		       "Those get marks and drops.");
	return mostly_unseen;
}
