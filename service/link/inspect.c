// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "inspect.h"

/* The first that is found is told. */
PRINTF(2, 3) static void note_damage(struct inspection *found, const char *format, ...)
{
	va_list args;

	if (*found->damage)
		return;
	va_start(args, format);
	vsnprintf(found->damage, sizeof(found->damage), format, args);
	va_end(args);
}

/* An admin may change a shaper's options by hand, as long as it still shapes. */
static bool inspect_shaper(const struct link *link, const struct rate *rate,
			   struct inspection *found)
{
	struct qdiscs q;

	if (!read_qdiscs(link, &q))
		return false;
	if (!q.ours && q.handle)
		note_damage(found, "the qdisc of %s has been replaced by %s %x:", link->name,
			    q.root, q.handle >> 16);
	else if (!q.ours)
		note_damage(found, "the qdisc of %s has been deleted", link->name);
	else if (q.spread && q.sharers != link->queues)
		note_damage(found, "a transmit queue of %s no longer shares the rate", link->name);
	else if (!q.rate && rate->kind != RATE_UNLIMITED)
		note_damage(found, "the qdisc of %s has lost its rate", link->name);
	return true;
}

static bool inspect_download(const struct device *dev, const struct rate *rate,
			     const struct link *link, struct inspection *found)
{
	struct ingress ingress;
	struct link ifb;

	if (!link_by_name(dev->ifb, &ifb))
		return false;
	if (!read_ingress(link->index, &ingress))
		return fail("cannot list the filters of %s: %s", dev->name, strerror(errno));
	name_rivals(&ingress, found->rivals);
	found->ifb = ifb.index;
	found->cut_off = ingress.redirects && (!ifb.up || !ingress.target);

	if (!ifb.index)
		note_damage(found, "%s has been deleted", dev->ifb);
	else if (!ifb.up)
		note_damage(found, "%s has been taken down", dev->ifb);
	else if (ingress.target != ifb.index)
		note_damage(found, "the filter from %s to %s has gone", dev->name, dev->ifb);
	return !ifb.index || inspect_shaper(&ifb, rate, found);
}

bool inspect(const struct device *dev, const struct settings *s, const struct link *link,
	     struct inspection *found)
{
	const struct rate *up = &s->rates[UPLOAD], *down = &s->rates[DOWNLOAD];

	*found = (struct inspection){};
	return (up->kind == RATE_OFF || inspect_shaper(link, up, found)) &&
	       (down->kind == RATE_OFF || inspect_download(dev, down, link, found));
}

void warn_of_rivals(const struct device *dev, const char *rivals)
{
	if (*rivals)
		say("on %s, packets first meet %s. What is accepted there is not shaped; %s",
		    dev->name, rivals, "see ared-check");
}
