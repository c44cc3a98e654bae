/* SPDX-License-Identifier: GPL-2.0 */
/* Is a device still shaped as it was set up? */
#ifndef SERVICE_INSPECT_H
#define SERVICE_INSPECT_H

#include "device.h"
#include "ingress.h"
#include "kernel.h"
#include "config/settings.h"

struct inspection {
	int ifb;			/* its index, or 0 */
	char damage[128];		/* empty if there is none */
	bool cut_off;			/* the filter leads to no ifb that would pass a packet on */
	char rivals[RIVAL_NAMES_SIZE];	/* that may keep packets from the download's shaper */
};

bool inspect(const struct device *dev, const struct settings *s, const struct link *link,
	     struct inspection *found);
void warn_of_rivals(const struct device *dev, const char *rivals);

#endif
