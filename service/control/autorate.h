/* SPDX-License-Identifier: GPL-2.0 */
/* Finds the line's rate from the traffic on a device, and keeps its shapers at that rate. */
#ifndef SERVICE_AUTORATE_H
#define SERVICE_AUTORATE_H

#include "clock.h"
#include "measure/probe_format.h"
#include "prefixes.h"
#include "site.h"

struct autorate_settings {
	struct site site;
	struct auto_range range[WAYS];
	uint64_t rate[WAYS];		/* that each shaper has now */
	struct probe_setting probe;
	struct prefixes exempt;		/* named, and in force already */
};

struct autorate;

/* Goes on from the rates that the shapers have. Returns NULL and sets errno if it cannot. */
struct autorate *autorate_start(const struct autorate_settings *settings);
void autorate_stop(struct autorate *autorate);

/* Sets @due to when it should be called again; sooner does no harm. False, with errno set, if it
 * cannot go on. On an idle line it sleeps, and is due NEVER.
 */
bool autorate_step(struct autorate *autorate, s64 *due);
/* While nothing passes, a descriptor that a packet makes readable; else -1. */
int autorate_alarm(const struct autorate *autorate);
/* For that packet. */
void autorate_wake(struct autorate *autorate);
/* A shaper may have been changed. */
void autorate_resume(struct autorate *autorate);

/* The proven rate that its last lease left in the shaper, or 0 if it has sent none. */
u64 autorate_usual(const struct autorate *autorate, enum dir way);
/* Whether more than SPREAD_RATE has passed, for a second, in a direction that it steers. */
bool autorate_is_fast(const struct autorate *autorate, enum dir way);

#endif
