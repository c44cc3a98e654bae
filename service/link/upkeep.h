/* SPDX-License-Identifier: GPL-2.0 */
/* Keeps a device as its settings say, as it comes and goes and other programs change it. The
 * caller owns the device's state.
 */
#ifndef SERVICE_UPKEEP_H
#define SERVICE_UPKEEP_H

#include "clock.h"
#include "inspect.h"
#include "shaping.h"

struct upkeep {
	const struct device *dev;
	struct plan plan;		/* in force; it shapes nothing if there is none */
	int index;			/* of the device that is set up, or 0 */
	bool fast[WAYS];		/* more than SPREAD_RATE has passed */
	bool failed[WAYS];		/* at the last try */
	struct memory memory;

	s64 repaired_at;
	unsigned int repairs;		/* since the last calm */
	bool told_damage;
};

/* Goes on from what an earlier process has recorded. */
void upkeep_load(struct upkeep *u, const struct device *dev);
/* Takes @plan over, even if a direction fails. While the device is away, @link has no index. */
bool upkeep_change(struct upkeep *u, struct plan *plan, const struct link *link);
bool upkeep_stop(struct upkeep *u);

/* Mends what it may. @found is void, and has no link, while there is nothing to steer. Returns
 * when to look again even without news, or NEVER.
 */
s64 upkeep_look(struct upkeep *u, struct inspection *found);

static inline bool upkeep_has_plan(const struct upkeep *u)
{
	return is_shaped(&u->plan, UPLOAD) || is_shaped(&u->plan, DOWNLOAD);
}

/* Whether any direction that is to be shaped is. */
bool upkeep_shapes(const struct upkeep *u);

#endif
