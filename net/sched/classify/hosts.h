/* SPDX-License-Identifier: GPL-2.0 */
/* The hosts that share the link. */
#ifndef _ARED_CLASSIFY_HOSTS_H
#define _ARED_CLASSIFY_HOSTS_H

#include "classify.h"

/* A copy of a host's entry, for a dump. */
struct ared_host_info {
	struct ared_address address;
	u64 rate, bytes;
	u32 backlog;
	u8 class;
};

/* The busiest hosts, in order, of the chains that have been searched. */
struct ared_ranking {
	struct ared_host_info hosts[TC_ARED_HOSTS_SHOWN];
	u32 count, chains;
};

struct ared_host *ared_hosts_find(const struct sk_buff *skb, struct ared_flows *fl,
				  const struct ared_config *c, struct ared_ticket *ticket,
				  const struct ared_flow *flow);
bool ared_hosts_rank(const struct ared_flows *fl, struct ared_ranking *r, u64 now);

#endif /* _ARED_CLASSIFY_HOSTS_H */
