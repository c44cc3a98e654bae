// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <string.h>

#include "inspect.h"

/* An admin may change a shaper's options by hand, as long as it still shapes. */
static bool inspect_shaper(const struct link *link, const struct rate *rate, struct qdiscs *q,
			   char damage[DAMAGE_SIZE])
{
	const size_t size = DAMAGE_SIZE;

	if (!read_qdiscs(link, q))
		return false;
	if (!q->ours && q->handle)
		snprintf(damage, size, "the qdisc of %s has been replaced by %s %x:", link->name,
			 q->root, q->handle >> 16);
	else if (!q->ours)
		snprintf(damage, size, "the qdisc of %s has been deleted", link->name);
	else if (q->spread && q->sharers != link->queues)
		snprintf(damage, size, "a transmit queue of %s no longer shares the rate",
			 link->name);
	else if (!q->rate && rate->kind != RATE_UNLIMITED)
		snprintf(damage, size, "the qdisc of %s has lost its rate", link->name);
	return true;
}

bool inspect(const struct device *dev, const struct settings *s, struct inspection *found)
{
	*found = (struct inspection){ .link = found->link };
	if (!link_by_name(dev->ifb, &found->ifb))
		return false;
	if (found->ifb.line != found->link.index)
		found->ifb = (struct link){};
	if (s->rates[UPLOAD].kind != RATE_OFF &&
	    !inspect_shaper(&found->link, &s->rates[UPLOAD], &found->shapers[UPLOAD],
			    found->damage[UPLOAD]))
		return false;
	if (s->rates[DOWNLOAD].kind == RATE_OFF)
		return true;
	if (found->ifb.up)
		return inspect_shaper(&found->ifb, &s->rates[DOWNLOAD], &found->shapers[DOWNLOAD],
				      found->damage[DOWNLOAD]);
	snprintf(found->damage[DOWNLOAD], DAMAGE_SIZE, "%s has been %s", dev->ifb,
		 found->ifb.index ? "taken down" : "deleted");
	return true;
}
