// SPDX-License-Identifier: GPL-2.0
/* subtcp's groups: one for each host, and one for each of its clients, with room for all. */
#include "sim.h"

#include "subtcp/member.h"

struct entry {
	struct subtcp_group group;
	u32 burst;
};

static struct entry *host_entry(u32 flow)
{
	static struct entry *entries;
	u32 each = set.clients + 1;

	entries = entries ?: zalloc((size_t)set.hosts * each * sizeof(*entries));
	return &entries[flow % (u32)set.hosts * each];
}

static struct entry *address_entry(u32 flow)
{
	return host_entry(flow) + 1 + flow / (u32)set.hosts % (u32)set.clients;
}

struct subtcp_group *address_group(u32 flow)
{
	return &address_entry(flow)->group;
}

u32 count_burst(u32 flow, int change)
{
	return address_entry(flow)->burst += change;
}

static struct subtcp_group *tell(struct subtcp_group *g, const struct subtcp_member *m,
				 const struct subtcp_report *r)
{
	if (!subtcp_member_counts(m, r, g))
		return NULL;
	if (!subtcp_group_live(g, r->now_ms))
		subtcp_group_init(g, r);
	subtcp_group_hear(g, r);
	return g;
}

void tell_groups(u32 flow, const struct subtcp_member *m, const struct subtcp_report *r,
		 const struct subtcp_group **groups)
{
	host_entry(flow)->group.mixed = true;
	groups[SUBTCP_ADDRESS] = tell(address_group(flow), m, r);
	groups[SUBTCP_NAMESPACE] =
		subtcp_member_has_evidence(m) ? tell(&host_entry(flow)->group, m, r) : NULL;
}
