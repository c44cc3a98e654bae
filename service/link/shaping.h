/* SPDX-License-Identifier: GPL-2.0 */
/* Sets a device up, and takes it down:
 *
 *   DEV:      ared, for the upload
 *   ifb-DEV:  ared, for the download, which passes through it while it is up
 *
 * Both go by what the kernel has now, and not by what was done before. So they finish the work
 * of a process that was killed.
 */
#ifndef SERVICE_SHAPING_H
#define SERVICE_SHAPING_H

#include "config/plan.h"
#include "control/memory.h"
#include "device.h"
#include "kernel.h"

struct shaping {
	const struct plan *plan;
	const struct settings *before;	/* that were in force */
	const bool *fast;		/* by way: more than SPREAD_RATE has passed */
	struct memory *memory;
};

/* Brings one direction into line with the plan, whatever becomes of the other. */
bool shape(const struct device *dev, const struct shaping *shaping, enum dir way,
	   const struct link *link);
/* @link may have been renamed since, or have no index. */
bool take_down(const struct device *dev, const struct link *link);

bool can_spread(const struct link *link);
/* False if another's device has the name that the download's needs. */
bool ifb_name_is_free(const struct device *dev);

#endif
