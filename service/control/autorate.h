/* SPDX-License-Identifier: GPL-2.0 */
/* Finds the line's rate from the traffic on a device, and keeps its shapers at that rate. */
#ifndef SERVICE_AUTORATE_H
#define SERVICE_AUTORATE_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/socket.h>

#include "service.h"
#include "way.h"

/* In bytes a second. A shaper has the greater until the line has shown its rate. */
#define AUTO_RATE_MIN	(64000 / 8)
#define AUTO_RATE_MAX	SERVICE_RATE_OPEN

struct auto_range {
	bool on;
	uint64_t min, max;	/* bytes a second */
};

struct autorate_settings {
	int device;		/* the index of the device that faces the line */
	int shaper[WAYS];	/* of the device whose qdiscs shape that way, or 0 */
	struct auto_range range[WAYS];
	struct sockaddr_storage probe;	/* AF_UNSPEC for none */
};

struct autorate;

/* Goes on from the rates that the shapers have. Returns NULL and sets errno if it cannot. */
struct autorate *autorate_start(const struct autorate_settings *settings);
/* Returns the milliseconds until it should be called again. To call it sooner does no harm. */
int autorate_step(struct autorate *autorate);
/* The bytes that have crossed the line since the start. */
uint64_t autorate_bytes(const struct autorate *autorate, enum dir way);
void autorate_stop(struct autorate *autorate);

#endif
