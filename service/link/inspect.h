/* SPDX-License-Identifier: GPL-2.0 */
/* Is a device still shaped as it was set up? */
#ifndef SERVICE_INSPECT_H
#define SERVICE_INSPECT_H

#include "config/settings.h"
#include "device.h"
#include "kernel.h"

#define DAMAGE_SIZE	128

struct inspection {
	struct link link, ifb;
	struct qdiscs shapers[WAYS];	/* zeroed for a direction that is left alone */
	char damage[WAYS][DAMAGE_SIZE];	/* empty if there is none */
};

/* Fills in all but found->link, which the caller has. */
bool inspect(const struct device *dev, const struct settings *s, struct inspection *found);

#endif
