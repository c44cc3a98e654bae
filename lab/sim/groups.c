// SPDX-License-Identifier: GPL-2.0
/* subtcp's groups: one for each host, and one for each of its clients, with room for all. */
#include "sim.h"

#include "subtcp/group.h"

struct subtcp_crowd *host_group(u32 flow)
{
	static struct subtcp_crowd *groups;
	u32 each = set.clients + 1;

	groups = groups ?: zalloc((size_t)set.hosts * each * sizeof(*groups));
	return &groups[flow % (u32)set.hosts * each];
}

u32 client_of(u32 flow)
{
	return flow / (u32)set.hosts % (u32)set.clients;
}

struct subtcp_crowd *client_group(u32 flow)
{
	return host_group(flow) + 1 + client_of(flow);
}

/* Returns the group, or NULL if it is not in use. */
struct subtcp_crowd *group_tell(struct subtcp_crowd *group, const struct subtcp_report *r,
				bool host)
{
	if (!subtcp_crowd_live(group, r->now_ms)) {
		if (!r->congested)
			return NULL;
		subtcp_crowd_init(group, r);
	}
	subtcp_crowd_hear(group, r, host);
	return group;
}
