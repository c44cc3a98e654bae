/* SPDX-License-Identifier: GPL-2.0 */
/* The two directions of a line, and the bounds of a rate in one. */
#ifndef SERVICE_WAY_H
#define SERVICE_WAY_H

#include <stdbool.h>
#include <stdint.h>

#include "service.h"

enum dir { UPLOAD, DOWNLOAD, WAYS };

/* In bytes a second. A shaper has the greater until the line has shown its rate. */
#define AUTO_RATE_MIN	(64000 / 8)
#define AUTO_RATE_MAX	SERVICE_RATE_OPEN

/* Up to this many bytes a second one core keeps up, and one queue is fairer than several. */
#define SPREAD_RATE	(1000000000 / 8)

struct auto_range {
	bool on;
	uint64_t min, max;	/* bytes a second */
};

#endif
