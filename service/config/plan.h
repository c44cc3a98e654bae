/* SPDX-License-Identifier: GPL-2.0 */
/* Turns settings into tc's options, by trying them where they can do no harm. */
#ifndef SERVICE_PLAN_H
#define SERVICE_PLAN_H

#include "device.h"
#include "run.h"
#include "settings.h"

/* Up to this many bytes a second one core keeps up, and one queue is fairer than several. */
#define SPREAD_RATE	(1000000000 / 8)

/* Whether a device's transmit queues each get a shaper, and share the rate. */
enum spread {
	SPREAD_NEVER,
	SPREAD_ONCE_FAST,	/* once more than SPREAD_RATE has been seen to pass */
	SPREAD_ALWAYS,
};

struct plan {
	struct settings settings;
	/* Every option, the defaults too: typed over a running qdisc, they also undo what has
	 * been taken out of the file. Empty for a direction that is left alone.
	 */
	char options[WAYS][OUTPUT_SIZE];
	enum spread spread[WAYS];
};

/* From the device's file, or a copy of it. Whether or not it fails, free_plan() must follow. */
bool make_plan(struct plan *plan, const struct device *dev, const char *path);
void free_plan(struct plan *plan);
void print_plan(const struct plan *plan);

#endif
