/* SPDX-License-Identifier: GPL-2.0 */
/* These tell what ared-setup has set up from what others have. */
#ifndef LIB_SERVICE_H
#define LIB_SERVICE_H

#include <stdbool.h>
#include <stdlib.h>

/* Of its shaper. Where the transmit queues share the rate, that is the first queue's, the
 * others' follow, and the ared_mq above them has the one before.
 */
#define SERVICE_HANDLE		0xa4ed0000U
#define SERVICE_QUEUES_MAX	256U
#define SERVICE_QUEUE(n)	(SERVICE_HANDLE + ((n) << 16))
#define SERVICE_MQ_HANDLE	0xa4ec0000U
/* Bytes per second. Under auto, the shaper has this rate until the line's is known. */
#define SERVICE_RATE_OPEN	(100000000000ULL / 8)

static inline bool is_service_shaper(unsigned int handle)
{
	return handle >= SERVICE_HANDLE && handle < SERVICE_QUEUE(SERVICE_QUEUES_MAX);
}

/* It has a folder for each started device, whose owner holds a lock on it. */
static inline const char *service_run_dir(void)
{
	const char *dir = getenv("ARED_RUN_DIR");

	return dir && *dir ? dir : "/run/ared";
}

#endif
