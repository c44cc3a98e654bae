/* SPDX-License-Identifier: GPL-2.0 */
/* Turns settings into tc's options, by trying them where they can do no harm. */
#ifndef SERVICE_PLAN_H
#define SERVICE_PLAN_H

#include "device.h"
#include "run.h"
#include "settings.h"

struct plan {
	struct settings settings;
	/* Every option, the defaults too: typed over a running qdisc, they also undo what has
	 * been taken out of the file. Empty for a direction that is left alone.
	 */
	char options[WAYS][OUTPUT_SIZE];
};

/* From the device's file, or a copy of it. Whether or not it fails, free_plan() must follow. */
bool make_plan(struct plan *plan, const struct device *dev, const char *path);
void free_plan(struct plan *plan);
void print_plan(const struct plan *plan);

#endif
