// SPDX-License-Identifier: GPL-2.0
/* The hosts that share the link: whose share a packet comes from, and who is busiest. */
#include "ared_flows.h"

/* A ranking searches so many at a time, as it holds the packets up. */
#define ARED_RANK_CHAINS	512

u32 ared_address_hash(const struct ared_address *address)
{
	const struct ared_hash_key *key = &ared_secret;
	u64 sum = key->factors[0] * address->words[0] + key->factors[1] * address->len;

	if (address->len == sizeof(address->words))
		sum = ared_hash_add(key, sum, 2, address->words + 1,
				    ARRAY_SIZE(address->words) - 1);
	return ared_hash_finish(key, sum);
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
				  u64 now)
{
	struct ared_host_entry *h, *busier = NULL;
	u32 i;

	for (i = 0; i < ticket->host_count; i++) {
		h = ared_host_find(fl, &ticket->hosts[i], ticket->class, now);
		if (!h)
			continue;
		ared_load_add(&h->load, len, now);
		if (h->host.known)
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

static void ared_rank(struct ared_ranking *r, const struct ared_host_entry *h, u64 now)
{
	struct ared_host_info info = {
		h->address, ared_load_rate(&h->load, now), h->load.bytes, h->host.member.bytes,
		h->entry.class,
	};
	u32 at = r->count;

	for (; at && ared_is_busier(&info, &r->hosts[at - 1]); at--)
		if (at < TC_ARED_HOSTS_SHOWN)
			r->hosts[at] = r->hosts[at - 1];
	if (at < TC_ARED_HOSTS_SHOWN)
		r->hosts[at] = info;
	r->count += r->count < TC_ARED_HOSTS_SHOWN;
}

/* Takes @r a step further. Returns whether there is more to search. */
bool ared_hosts_rank(const struct ared_flows *fl, struct ared_ranking *r, u64 now)
{
	const struct ared_table *t = &fl->host_table;
	u32 end = min(r->chains + ARED_RANK_CHAINS, t->chain_count);
	struct ared_entry *e;

	for (; r->chains < end; r->chains++)
		for (e = t->chains[r->chains]; e; e = e->next)
			if (e->class < fl->sched.diffserv->count && !ared_entry_forgotten(e, now))
				ared_rank(r, container_of(e, struct ared_host_entry, entry), now);
	return end < t->chain_count;
}
