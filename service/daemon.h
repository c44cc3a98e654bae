/* SPDX-License-Identifier: GPL-2.0 */
/* A keeper's work: it sets the device up again when it comes back or another program has undone
 * something, and steers the rates that are auto.
 */
#ifndef SERVICE_WATCH_H
#define SERVICE_WATCH_H

#include <ared/fixed.h>

#include "link/inspect.h"
#include "link/events.h"

struct watch {
	const struct device *dev;
	struct monitor monitor;
	int signals;

	struct settings settings;	/* in force */
	bool started;			/* there are some */
	bool stale;			/* they may have changed */
	struct autorate *autorate;

	/* The traffic, which can show that a rate should be spread. */
	u64 bytes[WAYS];
	s64 counted_at;
	bool fast[WAYS];

	s64 look_at;			/* all times are in milliseconds */
	s64 repaired_at;
	unsigned int repairs;		/* since the last calm */
	int failed_index;		/* for which the last try has failed */

	/* What has been said already. */
	bool told_damage, told_unsteered;
	char rivals[RIVAL_NAMES_SIZE];
};

enum watch_end { WATCH_GOES_ON, WATCH_SIGNALLED, WATCH_STOPPED, WATCH_FAILED };

/* From here on, no event and no signal is missed. */
bool watch_open(struct watch *w, const struct device *dev);
/* Unless it is to @outlast that, it also ends when the device is stopped. */
enum watch_end watch_run(struct watch *w, bool outlast);

#endif
