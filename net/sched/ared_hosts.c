// SPDX-License-Identifier: GPL-2.0
/* The hosts that share the link: whose share a packet comes from, and who is busiest. */
#include "ared_flows.h"

u32 ared_address_hash(const struct ared_address *address)
{
	u64 sum = ared_secret.factors[ARRAY_SIZE(address->words)] * address->len;

	sum = ared_hash_add(&ared_secret, sum, 0, address->words, ARRAY_SIZE(address->words));
	return ared_hash_finish(&ared_secret, sum);
}

static struct ared_host_entry *ared_host_find(struct ared_flows *fl,
					      const struct ared_address *address, u8 class, u64 now)
{
	struct ared_table *t = &fl->host_table;
	u32 hash = ared_address_hash(address);
	struct ared_entry *e = ared_table_find(t, hash, class, now);
	struct ared_host_entry *h;

	if (e)
		return container_of(e, struct ared_host_entry, entry);
	e = ared_table_claim(t, hash, class, now);
	if (ared_table_is_low(t))
		ared_flows_hurry(fl);
	if (!e)
		return NULL;
	h = container_of(e, struct ared_host_entry, entry);
	ared_host_init(&h->host);
	h->load = (struct ared_load){};
	h->address = *address;
	return h;
}

/* Of a packet's two hosts, the one with more traffic is the one that could take the link.
 * Returns NULL if there is no entry to be had; the flow is then a host to itself.
 */
struct ared_host *ared_hosts_find(struct ared_flows *fl, const struct ared_ticket *ticket, u32 len,
				  bool established, u64 now)
{
	struct ared_host_entry *h, *busier = NULL;
	u32 i;

	for (i = 0; i < ticket->host_count; i++) {
		h = ared_host_find(fl, &ticket->hosts[i], ticket->class, now);
		if (!h)
			continue;
		ared_load_add(&h->load, len, now);
		if (established)
			ared_table_establish(&fl->host_table, &h->entry);
		if (!busier ||
		    ared_load_recent(&h->load, now) > ared_load_recent(&busier->load, now))
			busier = h;
	}
	return busier ? &busier->host : NULL;
}

static bool ared_is_busier(const struct ared_host_info *a, const struct ared_host_info *b)
{
	return a->rate != b->rate ? a->rate > b->rate : a->bytes > b->bytes;
}

/* Returns how many @hosts there are now. */
static u32 ared_rank(struct ared_host_info *hosts, u32 count, const struct ared_host_entry *h,
		     u64 now)
{
	struct ared_host_info info = {
		h->address, ared_load_rate(&h->load, now), h->load.bytes, h->host.member.bytes,
		h->entry.class,
	};
	u32 at = count;

	for (; at && ared_is_busier(&info, &hosts[at - 1]); at--)
		if (at < TC_ARED_HOSTS_SHOWN)
			hosts[at] = hosts[at - 1];
	if (at < TC_ARED_HOSTS_SHOWN)
		hosts[at] = info;
	return min(count + 1, (u32)TC_ARED_HOSTS_SHOWN);
}

/* Fills in up to TC_ARED_HOSTS_SHOWN @hosts, the busiest first, and returns how many. */
u32 ared_hosts_busiest(const struct ared_flows *fl, struct ared_host_info *hosts, u64 now)
{
	const struct ared_table *t = &fl->host_table;
	struct ared_entry *e;
	u32 i, count = 0;

	for (i = 0; i < t->chain_count; i++)
		for (e = t->chains[i]; e; e = e->next)
			if (e->class < fl->sched.diffserv->count && !ared_entry_forgotten(e, now))
				count = ared_rank(hosts, count,
						  container_of(e, struct ared_host_entry, entry),
						  now);
	return count;
}
