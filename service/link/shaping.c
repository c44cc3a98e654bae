// SPDX-License-Identifier: GPL-2.0
#include <string.h>

#include "control/exempt.h"
#include "service.h"
#include "shaping.h"
#include "state.h"

/* Up to release 1.2.0 the download went through a filter and a real ifb, which had an alias. */
#define FILTER_PRIORITY	65000
#define IFB_ALIAS	"ared download of "

bool can_spread(const struct link *link)
{
	return link->queues > 1 && link->queues <= SERVICE_QUEUES_MAX;
}

/* The rate that a running shaper has learnt from the line, within the new bounds; or else the
 * remembered one. One that is at its upper bound has learnt nothing that holds under another.
 */
static uint64_t rate_for(const struct shaping *shaping, enum dir way, const struct qdiscs *running)
{
	const struct auto_range *range = &shaping->plan->settings.rates[way].range;
	const struct auto_range *before = &shaping->before->rates[way].range;

	if (!range->on)
		return range->max;
	if (!before->on || !running->ours || !running->rate || running->rate >= before->max)
		return memory_recall(shaping->memory, way, range);
	return clamp(running->rate, range->min, range->max);
}

static bool has_our_handle(const struct qdiscs *q)
{
	return q->handle == SERVICE_HANDLE || q->handle == SERVICE_MQ_HANDLE;
}

/* A handle that is in use cannot go to another kind of qdisc, or to another place. And a child
 * that was grafted by hand would have most settings refused.
 */
static bool is_in_the_way(const struct qdiscs *q, bool spread)
{
	return has_our_handle(q) && (!q->ours || (q->spread && !spread) || q->grafted);
}

static bool set_exempt(const struct settings *s, enum dir way, const struct link *link, bool spread)
{
	const struct shaper shaper = { link->index, spread ? SERVICE_MQ_HANDLE : SERVICE_HANDLE };
	struct module m;
	bool done = (open_module(&m) && send_exempt(&m, &shaper, way, &s->exempt, NULL, 0)) ||
		    fail("cannot set the exempt prefixes of %s: %s", link->name, refusal());

	close_module(&m);
	return done;
}

/* Where the qdisc is there already, the queued packets stay. */
static bool set_shaper(const struct shaping *shaping, enum dir way, const struct link *link)
{
	struct ared_config config = shaping->plan->ways[way].config;
	enum spread when = shaping->plan->ways[way].spread;
	struct options options;
	struct qdiscs q;
	bool spread;

	if (!read_qdiscs(link, &q))
		return false;
	spread = can_spread(link) && when != SPREAD_NEVER &&
		 (when == SPREAD_ALWAYS || q.spread || shaping->fast[way]);
	config.rate = rate_for(shaping, way, &q);
	config.shared |= spread;
	if (is_in_the_way(&q, spread) && !delete_root(link))
		return false;
	options = options_of(&config);
	return set_root(link, spread, &options) &&
	       set_exempt(&shaping->plan->settings, way, link, spread);
}

static bool unset_shaper(const struct link *link)
{
	struct qdiscs q;

	return !link->index ||
	       (read_qdiscs(link, &q) && (!has_our_handle(&q) || delete_root(link)));
}

static bool is_aliased(const struct device *dev, const struct link *ifb)
{
	return !strncmp(ifb->alias, IFB_ALIAS, strlen(IFB_ALIAS)) &&
	       !strcmp(ifb->alias + strlen(IFB_ALIAS), dev->name);
}

static bool is_ours(const struct device *dev, const struct link *ifb)
{
	return !strcmp(ifb->kind, ARED_LINK_KIND) || is_aliased(dev, ifb);
}

bool ifb_name_is_free(const struct device *dev)
{
	struct link ifb;

	return link_by_name(dev->ifb, &ifb) &&
	       (!ifb.index || is_ours(dev, &ifb) ||
		fail("there is a device %s already, and it is not ours", dev->ifb));
}

static bool remove_ifb(const struct device *dev, const struct link *link)
{
	struct link ifb;

	if (!link_by_name(dev->ifb, &ifb))
		return false;
	if (is_aliased(dev, &ifb) && link->index)
		delete_ingress_filter(link, FILTER_PRIORITY);
	return !is_ours(dev, &ifb) || delete_link(&ifb);
}

/* In this order, no packet is ever sent to a device that has no shaper. */
static bool shape_download(const struct device *dev, const struct shaping *shaping,
			   const struct link *link)
{
	struct link ifb;

	if (!ifb_name_is_free(dev) || !ifb_of(link, &ifb))
		return false;
	/* That of the device's former name, or of sqm-scripts, gives way. */
	if (strcmp(ifb.name, dev->ifb) &&
	    ((ifb.index && !delete_link(&ifb)) || !remove_ifb(dev, link) ||
	     !add_ifb(dev->ifb, link, can_spread(link) ? link->queues : 1, &ifb)))
		return false;
	return set_shaper(shaping, DOWNLOAD, &ifb) && bring_up(&ifb, link->mtu);
}

/* A flowtable can send round these, to a device below. */
static bool is_stacked(const struct link *link)
{
	return !strcmp(link->kind, "vlan") || !strcmp(link->kind, "ppp") ||
	       !strcmp(link->kind, "bridge");
}

/* The device that leads offloaded uploads back to their shaper is the download's, left down. */
static bool leave_download(const struct device *dev, const struct link *link)
{
	struct link ifb, named;

	if (!ifb_of(link, &ifb))
		return false;
	if (is_stacked(link) && ifb.index && !ifb.up)
		return true;
	if (!remove_ifb(dev, link) || !ifb_of(link, &ifb) || !link_by_name(dev->ifb, &named))
		return false;
	/* Without it, only what is offloaded goes unshaped. */
	if (is_stacked(link) && !ifb.index && !named.index)
		add_ifb(dev->ifb, link, can_spread(link) ? link->queues : 1, &ifb);
	return true;
}

bool shape(const struct device *dev, const struct shaping *shaping, enum dir way,
	   const struct link *link)
{
	bool wanted = is_shaped(shaping->plan, way);

	if (way == UPLOAD)
		return wanted ? set_shaper(shaping, way, link) : unset_shaper(link);
	return wanted ? shape_download(dev, shaping, link) : leave_download(dev, link);
}

bool take_down(const struct device *dev, const struct link *link)
{
	/* Started under its new name, the device is another's. */
	bool taken = link->index && strcmp(link->name, dev->name) &&
		     known_index(link->name) == link->index;
	bool done = taken || unset_shaper(link);

	return remove_ifb(dev, link) && done;
}
