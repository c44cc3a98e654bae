/* SPDX-License-Identifier: GPL-2.0 */
/* What subtcp shows of the current namespace in /proc/net/subtcp. */
#ifndef CHECK_SUBTCP_STATS_H
#define CHECK_SUBTCP_STATS_H

#include <stdbool.h>
#include <stddef.h>

/* More would fill the screen, or a time series database. */
#define GROUPS_SHOWN	5

struct subtcp_group {
	char address[46];
	char state[9];
	unsigned int connections;
};

struct subtcp_stats {
	unsigned long yielding, begun, held, failed;
	/* The largest of those by address that have several connections, in order. */
	struct subtcp_group groups[GROUPS_SHOWN];
	size_t group_count;
};

/* Returns false if the module is not loaded. */
bool get_subtcp_stats(struct subtcp_stats *stats);

#endif
