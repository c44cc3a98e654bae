// SPDX-License-Identifier: GPL-2.0
/* The hosts that share the link: whose share a packet comes from, and who is busiest. */
#include "hosts.h"

/* A ranking searches so many at a time, as it holds the packets up. */
#define ARED_RANK_CHAINS	512

static u32 ared_pair_hash(const struct ared_tuple *t)
{
	const struct ared_hash_key *key = &ared_secret;
	u64 sum = ared_hash_add(key, 0, 0, t->addresses, 2);

	if (t->address_len == sizeof(struct in6_addr))
		sum = ared_hash_add(key, sum, 2, t->addresses + 2, ARRAY_SIZE(t->addresses) - 2);
	return ared_hash_finish(key, sum);
}

static struct ared_host_entry *ared_host_find(struct ared_flows *fl,
					      const struct ared_address *address, u8 class, u64 now)
{
	u32 hash = ared_address_hash(address);
	struct ared_entry *e = ared_table_find(&fl->tables[ARED_HOST_TABLE], hash, class, now);
	struct ared_host_entry *h;

	if (e)
		return container_of(e, struct ared_host_entry, pool.entry);
	e = ared_flows_claim(fl, ARED_HOST_TABLE, hash, class, now);
	if (!e)
		return NULL;
	h = container_of(e, struct ared_host_entry, pool.entry);
	ared_host_init(&h->pool.host);
	h->load = (struct ared_load){};
	h->address = *address;
	return h;
}

/* A packet has come for a host or a peer. */
static __always_inline void ared_host_touch(struct ared_table *t, struct ared_host *host, u64 now)
{
	ared_table_touch(t, ared_host_entry(host), now);
	if (host->known)
		ared_table_establish(t, ared_host_entry(host));
}

static __always_inline void ared_host_count(struct ared_flows *fl, struct ared_host *host, u32 len,
					    u64 now)
{
	ared_host_touch(&fl->tables[ARED_HOST_TABLE], host, now);
	ared_load_add(&container_of(host, struct ared_host_entry, pool.host)->load, len, now);
}

/* Of a packet's two hosts, the one with more traffic is the one that could take the link. */
static struct ared_host *ared_busier_host(struct ared_flows *fl, const struct ared_ticket *ticket,
					  u32 len, u64 now)
{
	struct ared_host_entry *h, *busier = NULL;
	u32 i;

	for (i = 0; i < ticket->host_count; i++) {
		h = ared_host_find(fl, &ticket->hosts[i], ticket->class, now);
		if (!h)
			continue;
		ared_host_count(fl, &h->pool.host, len, now);
		if (!busier ||
		    ared_load_recent(&h->load, now) > ared_load_recent(&busier->load, now))
			busier = h;
	}
	return busier ? &busier->pool.host : NULL;
}

/* Returns @host if there is no entry to be had, or another pair has it by the same hash. */
static struct ared_host *ared_peer_find(struct ared_flows *fl, const struct ared_ticket *ticket,
					struct ared_host *host, u64 now)
{
	struct ared_table *t = &fl->tables[ARED_PEER_TABLE];
	u32 hash = ared_pair_hash(&ticket->headers.tuple);
	struct ared_entry *old = ared_table_find(t, hash, ticket->class, now), *e;
	struct ared_host *peer;

	e = old ?: ared_flows_claim(fl, ARED_PEER_TABLE, hash, ticket->class, now);
	if (!e)
		return host;
	peer = &container_of(e, struct ared_pool_entry, entry)->host;
	if (!old)
		ared_host_init(peer);
	if (!peer->member.bytes)
		peer->parent = host;
	ared_host_touch(t, peer, now);
	return peer->parent == host ? peer : host;
}

/* The host or peer whose turns @flow is to share. With NULL it is a host to itself.
 *
 * A flow that waits stays where it is, which spares most packets of a busy link all searches.
 * But conntrack may not know a new one yet.
 */
struct ared_host *ared_hosts_find(const struct sk_buff *skb, struct ared_flows *fl,
				  const struct ared_config *c, struct ared_ticket *ticket,
				  const struct ared_flow *flow)
{
	struct ared_host *host = flow->head ? flow->member.pool->host : NULL;
	u32 len = qdisc_pkt_len(skb);
	u64 now = ticket->now;

	if (ticket->has_peer && host && host->parent && !ared_flow_new(&flow->law)) {
		ared_host_touch(&fl->tables[ARED_PEER_TABLE], host, now);
		ared_host_count(fl, host->parent, len, now);
		return host;
	}
	if (!ticket->host_count)
		ared_classify_hosts(skb, fl, c, ticket);
	host = ared_busier_host(fl, ticket, len, now);
	/* On an idle link there are no turns to take; and a new host may be made up. */
	if (!host || !ticket->has_peer || !ared_flows_waiting(fl) || !host->known)
		return host;
	return ared_peer_find(fl, ticket, host, now);
}

static bool ared_is_busier(const struct ared_host_info *a, const struct ared_host_info *b)
{
	return a->rate != b->rate ? a->rate > b->rate : a->bytes > b->bytes;
}

static void ared_rank(struct ared_ranking *r, const struct ared_host_entry *h, u8 class, u64 now)
{
	struct ared_host_info info = {
		h->address, ared_load_rate(&h->load, now), h->load.bytes,
		h->pool.host.member.bytes, class,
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
	const struct ared_table *t = &fl->tables[ARED_HOST_TABLE];
	u32 end = min(r->chains + ARED_RANK_CHAINS, t->chain_count);
	struct ared_entry *e;
	u8 class;

	for (; r->chains < end; r->chains++) {
		for (e = t->chains[r->chains]; e; e = e->next) {
			class = ared_class_shown(&fl->sched, e->class);
			if (class < fl->sched.diffserv->count && !ared_entry_forgotten(e, now))
				ared_rank(r, container_of(e, struct ared_host_entry, pool.entry),
					  class, now);
		}
	}
	return end < t->chain_count;
}
