/* SPDX-License-Identifier: GPL-2.0 */
/* Where a namespace keeps its groups: one for the host, and a table for its clients.
 *
 * Only a congested connection takes an entry, and one that finds none free goes without.
 * Looking a group up takes no lock and writes nothing, which is all that most connections do.
 */
#ifndef _ARED_SUBTCP_GROUPS_H
#define _ARED_SUBTCP_GROUPS_H

#include <linux/siphash.h>
#include <net/ipv6.h>
#include <net/netns/generic.h>

#include "member.h"

/* Under 16 kB for a namespace. */
#define SUBTCP_SETS	56
#define SUBTCP_WAYS	3

struct subtcp_group {
	spinlock_t lock;	/* for writing either of the others */
	u32 key;
	struct subtcp_crowd crowd;
};

struct subtcp_net {
	struct subtcp_group host;
	struct subtcp_group clients[SUBTCP_SETS][SUBTCP_WAYS];
	siphash_key_t secret;
};

static unsigned int subtcp_net_id __read_mostly;

static inline struct subtcp_net *subtcp_net(const struct sock *sk)
{
	return net_generic(sock_net(sk), subtcp_net_id);
}

/* A client is an address. It cannot choose whose entry, or whose set, it shares. */
static inline u32 subtcp_client_key(const struct sock *sk, const struct subtcp_net *sn)
{
#if IS_ENABLED(CONFIG_IPV6)
	if (sk->sk_family == AF_INET6 && !ipv6_addr_v4mapped(&sk->sk_v6_daddr))
		return siphash(&sk->sk_v6_daddr, sizeof(sk->sk_v6_daddr), &sn->secret);
#endif
	return siphash_1u32((__force u32)sk->sk_daddr, &sn->secret);
}

/* The entry of @key, or else a free one, or else NULL. */
static inline struct subtcp_group *subtcp_client_group(struct subtcp_net *sn, u32 key, u32 now_ms)
{
	struct subtcp_group *set = sn->clients[key % SUBTCP_SETS], *g, *free = NULL;

	for (g = set; g < set + SUBTCP_WAYS; g++) {
		if (READ_ONCE(g->key) == key)
			return g;
		if (!free && !subtcp_crowd_live(&g->crowd, now_ms))
			free = g;
	}
	return free;
}

/* Returns the group of @key, if @g is that or becomes it. */
static inline const struct subtcp_crowd *subtcp_group_tell(struct subtcp_group *g, u32 key,
							   const struct subtcp_report *r, bool host)
{
	bool ours;

	if (!g || (!r->congested && !subtcp_crowd_live(&g->crowd, r->now_ms)))
		return NULL;

	spin_lock_bh(&g->lock);
	if (!subtcp_crowd_live(&g->crowd, r->now_ms)) {
		WRITE_ONCE(g->key, key);
		subtcp_crowd_init(&g->crowd, r);
	}
	ours = g->key == key;
	if (ours)
		subtcp_crowd_hear(&g->crowd, r, host);
	spin_unlock_bh(&g->lock);
	return ours ? &g->crowd : NULL;
}

static int __net_init subtcp_net_init(struct net *net)
{
	struct subtcp_net *sn = net_generic(net, subtcp_net_id);
	int set, way;

	spin_lock_init(&sn->host.lock);
	for (set = 0; set < SUBTCP_SETS; set++)
		for (way = 0; way < SUBTCP_WAYS; way++)
			spin_lock_init(&sn->clients[set][way].lock);
	get_random_bytes(&sn->secret, sizeof(sn->secret));
	return 0;
}

/* The core frees it only after every exit, by which time kernel sockets are closed too. */
static struct pernet_operations subtcp_net_ops = {
	.init	= subtcp_net_init,
	.id	= &subtcp_net_id,
	.size	= sizeof(struct subtcp_net),
};

#endif /* _ARED_SUBTCP_GROUPS_H */
