// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <string.h>

#include "subtcp_stats.h"

#define FOLDER	"/proc/net/subtcp/"

static void rank_group(struct subtcp_stats *stats, const struct subtcp_group *group)
{
	size_t i = stats->group_count;

	stats->group_count += i < GROUPS_SHOWN;
	for (; i && stats->groups[i - 1].connections < group->connections; i--)
		if (i < GROUPS_SHOWN)
			stats->groups[i] = stats->groups[i - 1];
	if (i < GROUPS_SHOWN)
		stats->groups[i] = *group;
}

/* The heading and the namespace's own group do not start with an address and a space. */
static void read_groups(struct subtcp_stats *stats, FILE *f)
{
	struct subtcp_group group;
	char line[128];

	while (fgets(line, sizeof(line), f))
		if (sscanf(line, "%45[0-9a-f.:]%*[ ]%8[a-z] %u", group.address, group.state,
			   &group.connections) == 3 && group.connections > 1)
			rank_group(stats, &group);
}

bool get_subtcp_stats(struct subtcp_stats *stats)
{
	FILE *f = fopen(FOLDER "stat", "re");
	int found;

	if (!f)
		return false;
	memset(stats, 0, sizeof(*stats));
	found = fscanf(f, "yielding %lu trials_begun %lu trials_held %lu trials_failed %lu",
		       &stats->yielding, &stats->begun, &stats->held, &stats->failed);
	fclose(f);

	f = fopen(FOLDER "groups", "re");
	if (f) {
		read_groups(stats, f);
		fclose(f);
	}
	return found == 4;
}
