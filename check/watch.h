/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CHECK_WATCH_H
#define CHECK_WATCH_H

#include <stdbool.h>

struct watch {
	const char *dev;	/* NULL: every device */
	int ifindex;
	double interval;	/* seconds */
	long count;		/* of samples; 0: until interrupted */
	const char *csv;	/* a file, "-", or NULL */
	bool json;
};

void watch(const struct watch *how);

#endif
