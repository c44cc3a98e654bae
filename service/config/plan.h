/* SPDX-License-Identifier: GPL-2.0 */
/* Turns settings into each direction's qdisc, by the kernel's own rules but without asking it. */
#ifndef SERVICE_PLAN_H
#define SERVICE_PLAN_H

#include "options/options.h"
#include "settings.h"

/* Whether a device's transmit queues each get a shaper, and share the rate. */
enum spread {
	SPREAD_NEVER,
	SPREAD_ONCE_FAST,	/* once more than SPREAD_RATE has been seen to pass */
	SPREAD_ALWAYS,
};

struct plan {
	struct settings settings;
	struct {
		struct ared_config config;	/* for auto, with the upper bound as its rate */
		struct options typed;		/* what the file's options add */
		enum spread spread;
		struct complaint warning;
	} ways[WAYS];
};

static inline bool is_shaped(const struct plan *plan, enum dir way)
{
	return plan->settings.rates[way].kind != RATE_OFF;
}

/* Fills in the rest from plan->settings. Says nothing; @shown is the file's name in @m. */
bool make_plan(struct plan *plan, const char *shown, struct mistake *m);
/* Both steps. Whether or not it fails, free_plan() must follow. */
bool read_plan(struct plan *plan, const char *path, const char *shown, struct mistake *m);
void free_plan(struct plan *plan);

#endif
