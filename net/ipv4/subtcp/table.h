/* SPDX-License-Identifier: GPL-2.0 */
/* What a namespace keeps: its groups, its counters, and how many connections to each address
 * are in their first round trip.
 *
 * Only a congested connection takes an entry, and one that finds none free goes without.
 * Looking a group up takes no lock and writes nothing, which is all that most connections do.
 */
#ifndef _ARED_SUBTCP_TABLE_H
#define _ARED_SUBTCP_TABLE_H

#include <linux/siphash.h>
#include <net/sock.h>

#include "member.h"

/* Under 16 kB for a namespace. */
#define SUBTCP_SETS	45
#define SUBTCP_WAYS	3

struct subtcp_entry {
	spinlock_t lock;	/* for writing any of the others */
	u32 key;
	struct in6_addr address;	/* IPv4 is mapped */
	struct subtcp_group group;
};

struct subtcp_net {
	siphash_key_t secret;
	struct subtcp_entry addresses[SUBTCP_SETS * SUBTCP_WAYS];
	struct subtcp_entry all;
	atomic_long_t trials[SUBTCP_TRIAL_OUTCOMES];
	atomic_t yielding;
	atomic_t bursts[256];	/* by a key's low byte: its high half, and a count */
};

extern struct pernet_operations subtcp_net_ops;

struct subtcp_net *subtcp_net(const struct net *net);
const struct subtcp_group *subtcp_find_group(const struct sock *sk, u32 now_ms);
void subtcp_tell_groups(const struct sock *sk, const struct subtcp_member *m,
			const struct subtcp_report *r, const struct subtcp_group **groups);
u32 subtcp_count_burst(const struct sock *sk, int change);

#endif /* _ARED_SUBTCP_TABLE_H */
