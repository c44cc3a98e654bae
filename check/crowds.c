// SPDX-License-Identifier: GPL-2.0
/* What subtcp is doing, in each namespace that uses it. */
#include <string.h>

#include "checks.h"
#include "netns.h"
#include "subtcp_stats.h"

static void check_namespace(const struct netns *ns, void *arg)
{
	const char *groups = NULL;
	struct subtcp_stats s;

	if (!get_subtcp_stats(&s))
		return;
	if (!s.yielding && !s.begun && !s.group_count &&
	    strcmp(read_line(CONGESTION_CONTROL) ?: "", "subtcp"))
		return;
	report(OK, "subtcp", NULL,
	       "subtcp%s: %lu %s. Trials of yielding: %lu begun, %lu held, %lu failed.", ns->where,
	       s.yielding, s.yielding == 1 ? "connection yields" : "connections yield", s.begun,
	       s.held, s.failed);

	for (const struct subtcp_group *g = s.groups; g < s.groups + s.group_count; g++)
		groups = append(groups, ", ", str("%s (about %u connections, %s)", g->address,
						  g->connections, g->state));
	if (groups)
		report(OK, "subtcp-groups", NULL, "subtcp's largest groups of late%s: %s.",
		       ns->where, groups);
}

void check_crowds(void)
{
	if (exists("/proc/net/subtcp"))
		visit_namespaces(check_namespace, NULL);
}
