// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <string.h>

#include "ingress.h"
#include "service.h"
#include "shaping.h"
#include "state.h"

static bool is_ours(const struct device *dev, const struct link *ifb)
{
	return ifb->index && !strcmp(ifb->alias, dev->alias);
}

static bool is_redirected(const struct device *dev, const struct link *link)
{
	struct ingress ingress;
	struct link ifb;

	return link_by_name(dev->ifb, &ifb) && ifb.index && read_ingress(link->index, &ingress) &&
	       ingress.target == ifb.index;
}

bool read_settings_in_force(const struct device *dev, struct settings *s)
{
	struct mistake m;

	return read_settings(s, state_path(dev, STATE_CONF), dev->config, &m);
}

/* The rate that a running shaper has learnt from the line, within the new bounds; or 0. One
 * that is at its upper bound has learnt nothing that holds under another.
 */
static uint64_t found_rate(const struct device *dev, const struct plan *plan, enum dir way,
			   const struct qdiscs *running)
{
	const struct auto_range *range = &plan->settings.rates[way].range;
	uint64_t rate = running->rate;
	struct settings old;

	if (!range->on || !rate || !running->ours)
		return 0;
	if (!read_settings_in_force(dev, &old) || !old.rates[way].range.on ||
	    rate >= old.rates[way].range.max)
		rate = 0;
	else if (rate < range->min || rate > range->max)
		rate = rate < range->min ? range->min : range->max;
	free_settings(&old);
	return rate;
}

/* Shows what tc says. */
static bool run_tc(const struct link *link, const char *const parts[])
{
	char output[OUTPUT_SIZE];
	bool done = run(parts, output);

	for (char *line = strtok(output, "\n"); line; line = strtok(NULL, "\n"))
		say("%s: %s", link->name, line);
	return done;
}

static bool shape_queues(const struct link *link, bool has_mq, const char *options,
			 const char *rate)
{
	char place[64];

	if (!has_mq && !run_tc(link, WORDS("tc qdisc replace dev", link->name, "root handle",
					   SERVICE_MQ_HANDLE_TEXT, "mq")))
		return false;
	for (unsigned int i = 0; i < link->queues; i++) {
		snprintf(place, sizeof(place), "parent %s%x handle %x:", SERVICE_MQ_HANDLE_TEXT,
			 i + 1, SERVICE_QUEUE(i) >> 16);
		if (!run_tc(link, WORDS("tc qdisc replace dev", link->name, place, "ared", options,
					rate, "shared")))
			return false;
	}
	return true;
}

bool can_spread(const struct link *link)
{
	return link->queues > 1 && link->queues <= SERVICE_QUEUES_MAX;
}

/* Where it is there already, the queued packets stay. */
static bool shape(const struct device *dev, const struct plan *plan, enum dir way,
		  const struct link *link)
{
	bool spread, in_place;
	char rate[32] = "";
	struct qdiscs q;
	uint64_t found;

	if (!read_qdiscs(link, &q))
		return false;
	spread = can_spread(link) && (plan->spread[way] == SPREAD_ALWAYS ||
				      (plan->spread[way] == SPREAD_ONCE_FAST && q.spread));
	in_place = q.ours && q.spread == spread && (!spread || q.sharers == link->queues);
	/* A handle that is in use cannot go to another kind of qdisc, or to another place. */
	if (!in_place && (q.handle == SERVICE_HANDLE || q.handle == SERVICE_MQ_HANDLE) &&
	    !delete_root(link))
		return false;
	found = found_rate(dev, plan, way, &q);
	if (found)
		snprintf(rate, sizeof(rate), "rate %llubit", 8ULL * found);
	if (spread)
		return shape_queues(link, in_place, plan->options[way], rate);
	return run_tc(link, WORDS("tc qdisc replace dev", link->name, "root handle",
				  SERVICE_HANDLE_TEXT, "ared", plan->options[way], rate));
}

static bool unshape(const struct link *link)
{
	struct qdiscs q;

	return !link->index || (read_qdiscs(link, &q) && (!q.ours || delete_root(link)));
}

/* In this order, no packet is ever sent to an ifb that is not ready. */
static bool shape_download(const struct device *dev, const struct plan *plan,
			   const struct link *link)
{
	struct qdiscs q;
	struct link ifb;

	if (!link_by_name(dev->ifb, &ifb) ||
	    (!ifb.index &&
	     !add_ifb(dev->ifb, dev->alias, can_spread(link) ? link->queues : 1, &ifb)))
		return false;
	if (!bring_up(&ifb, link->mtu) || !shape(dev, plan, DOWNLOAD, &ifb) ||
	    !read_qdiscs(link, &q))
		return false;
	if (!q.hook && !(add_clsact(link) && write_state(dev, STATE_HOOK, "", 0)))
		return false;
	if (is_redirected(dev, link))
		return true;
	delete_redirect(link);
	return add_redirect(link, &ifb);
}

static bool unshape_download(const struct device *dev, const struct link *link)
{
	struct qdiscs q = {};
	struct link ifb;

	if (link->index && !read_qdiscs(link, &q))
		return false;
	if (q.hook)
		delete_redirect(link);
	/* Others may have come to use it since. */
	if (q.clsact && has_state(dev, STATE_HOOK) && !has_filters(link) && !delete_clsact(link))
		return false;
	remove_state(dev, STATE_HOOK);
	return link_by_name(dev->ifb, &ifb) && (!is_ours(dev, &ifb) || delete_link(&ifb));
}

bool take_down(const struct device *dev)
{
	int index = known_index(dev);
	struct link link;

	if (!index)
		return true;
	if (!link_by_index(index, &link) || !unshape(&link) || !unshape_download(dev, &link))
		return false;
	remove_state(dev, STATE_INDEX);
	return true;
}

bool apply_plan(const struct device *dev, const struct plan *plan, const struct link *link)
{
	bool up = *plan->options[UPLOAD], down = *plan->options[DOWNLOAD];
	bool fresh = known_index(dev) != link->index;
	struct link ifb;

	if (!link_by_name(dev->ifb, &ifb))
		return false;
	if (down && ifb.index && !is_ours(dev, &ifb))
		return fail("there is a device %s already, and it is not ours", dev->ifb);
	if (fresh && !take_down(dev))
		return false;
	if (!link->index)
		return true;

	if (write_index(dev, link->index) && (!down || shape_download(dev, plan, link)) &&
	    (!up || shape(dev, plan, UPLOAD, link)))
		return (down || unshape_download(dev, link)) && (up || unshape(link));
	if (fresh) {
		take_down(dev);
		remove_state(dev, STATE_DIR);
	} else if (!is_redirected(dev, link)) {
		unshape_download(dev, link);
	}
	return fail("could not set up %s", dev->name);
}
