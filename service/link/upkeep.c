// SPDX-License-Identifier: GPL-2.0
#include "state.h"
#include "upkeep.h"

/* So many repairs are made at once. Then there may be a fight, and each waits twice as long as
 * the last, from a second to 17 minutes, until the set-up has been left in peace for CALM_US.
 */
#define PROMPT_REPAIRS	5
#define DOUBLINGS_MAX	10U
#define CALM_US		MSEC(60000)
/* After the kernel has failed to answer. */
#define RETRY_US	MSEC(1000)

void upkeep_load(struct upkeep *u, const struct device *dev)
{
	struct mistake m;

	*u = (struct upkeep){ .dev = dev, .index = known_index(dev->name) };
	u->memory.name = dev->name;
	if (!read_plan(&u->plan, state_path(dev->name, STATE_CONF), dev->config, &m))
		free_plan(&u->plan);
}

/* The index is recorded first, so that whatever is made can be found after a rename. */
static bool move_to(struct upkeep *u, int index)
{
	struct link old;

	if (index == u->index)
		return true;
	if (u->index && (!link_by_index(u->index, &old) || !take_down(u->dev, &old)))
		return false;
	u->index = index;
	write_index(u->dev->name, index);
	return true;
}

/* Of the directions, only those that are @due. */
static bool set_up(struct upkeep *u, const struct plan *plan, const struct link *link,
		   const bool due[WAYS])
{
	const struct shaping shaping = { plan, &u->plan.settings, u->fast, &u->memory };
	bool moved = move_to(u, link->index);

	for (enum dir way = UPLOAD; way < WAYS; way++)
		u->failed[way] = !moved ||
				 (link->index && due[way] && !shape(u->dev, &shaping, way, link));
	return !u->failed[UPLOAD] && !u->failed[DOWNLOAD];
}

static const bool both[WAYS] = { true, true };

bool upkeep_change(struct upkeep *u, struct plan *plan, const struct link *link)
{
	bool done = set_up(u, plan, link, both);

	free_plan(&u->plan);
	u->plan = *plan;
	*plan = (struct plan){};
	write_state(u->dev->name, STATE_CONF, u->plan.settings.bytes, u->plan.settings.size);
	u->repairs = 0;
	u->told_damage = false;
	return done;
}

bool upkeep_stop(struct upkeep *u)
{
	struct link link;

	if (!move_to(u, 0) || !link_by_name(u->dev->name, &link) || !take_down(u->dev, &link))
		return false;
	free_plan(&u->plan);
	remove_state(u->dev->name, STATE_CONF);
	return true;
}

bool upkeep_shapes(const struct upkeep *u)
{
	for (enum dir way = UPLOAD; way < WAYS; way++)
		if (is_shaped(&u->plan, way) && !u->failed[way])
			return true;
	return false;
}

static bool has_failed(const struct upkeep *u)
{
	return u->failed[UPLOAD] || u->failed[DOWNLOAD];
}

/* Returns the time to wait for before this repair, or 0 once it has been tried. */
static s64 repair(struct upkeep *u, const struct link *link, const bool due[WAYS],
		  const char *damage)
{
	s64 now = monotonic_us(), wait = 0;

	if (!u->told_damage && !has_failed(u) && now - u->repaired_at > CALM_US)
		u->repairs = 0;
	if (u->repairs >= PROMPT_REPAIRS)
		wait = u->repaired_at - now +
		       (MSEC(1000) << min(u->repairs - PROMPT_REPAIRS, DOUBLINGS_MAX));
	if (!u->told_damage && wait > 0)
		say("%s; after %u tries, the next is in %lld s, or at a reload", damage, u->repairs,
		    (long long)((wait + USEC_PER_SEC - 1) / USEC_PER_SEC));
	else if (!u->told_damage)
		say("%s", damage);
	u->told_damage = wait > 0;
	if (wait > 0)
		return now + wait;

	if (set_up(u, &u->plan, link, due) && link->index)
		say("%s is set up", u->dev->name);
	u->repairs++;
	u->repaired_at = monotonic_us();
	return 0;
}

static s64 follow_device(struct upkeep *u, const struct link *link)
{
	if (has_failed(u) && u->index)
		return repair(u, link, both, "the device is not as its settings say");
	if (!link->index)
		say("%s has gone; waiting for it", u->dev->name);
	if (set_up(u, &u->plan, link, both) && link->index)
		say("%s is set up", u->dev->name);
	return 0;
}

static bool is_due_to_spread(const struct upkeep *u, const struct inspection *found, enum dir way)
{
	return u->fast[way] && u->plan.ways[way].spread == SPREAD_ONCE_FAST &&
	       !found->shapers[way].spread &&
	       can_spread(way == UPLOAD ? &found->link : &found->ifb);
}

static s64 look_over(struct upkeep *u, struct inspection *found)
{
	const char *damage = NULL;
	struct link still;
	bool due[WAYS];

	if (!inspect(u->dev, &u->plan.settings, found) || !link_by_index(u->index, &still))
		return monotonic_us() + RETRY_US;
	/* A device that goes takes its qdiscs along, and nobody is to blame. */
	if (!still.index)
		return 0;
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		const char *why = found->damage[way];

		if (u->failed[way])
			why = way == UPLOAD ? "the upload is not set up" :
					      "the download is not set up";
		else if (!*why && is_due_to_spread(u, found, way))
			why = "the line is too fast for one queue";
		due[way] = *why;
		damage = damage ?: (*why ? why : NULL);
	}
	if (damage)
		return repair(u, &found->link, due, damage);
	u->told_damage = false;
	return NEVER;
}

s64 upkeep_look(struct upkeep *u, struct inspection *found)
{
	struct link link;
	s64 next = NEVER;

	*found = (struct inspection){};
	if (!upkeep_has_plan(u))
		return NEVER;
	if (!link_by_name(u->dev->name, &link))
		return monotonic_us() + RETRY_US;
	if (link.index != u->index)
		return follow_device(u, &link);
	found->link = link;
	if (link.index)
		next = look_over(u, found);
	if (!next)
		*found = (struct inspection){};
	return next;
}
