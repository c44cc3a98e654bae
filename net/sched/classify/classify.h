/* SPDX-License-Identifier: GPL-2.0 */
/* What is found out about a packet as it arrives. */
#ifndef _ARED_CLASSIFY_H
#define _ARED_CLASSIFY_H

#include "tables.h"

/* All that the flows need to know of a packet, found once. */
struct ared_ticket {
	u64 now;		/* ns */
	u32 flow;		/* a hash */
	u8 class;
	u8 ecn;			/* enum ared_ecn */
	u8 host_count;		/* of two hosts, the busier counts */
	bool has_peer;		/* its flow is between two hosts, found only if needed */
	struct ared_address hosts[2];
	struct ared_conn_ref conn;

	/* What that was found from. */
	struct ared_headers headers;
	u32 classid;		/* a filter's host:flow, where 0 leaves either to the headers */
	u32 priority;		/* from ared_priority() */
};

void ared_classify(const struct sk_buff *skb, struct ared_flows *fl, const struct ared_config *c,
		   struct ared_ticket *ticket);
void ared_classify_hosts(const struct sk_buff *skb, struct ared_flows *fl,
			 const struct ared_config *c, struct ared_ticket *ticket);
int ared_run_filters(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
		     struct tcf_proto *filters, u32 *classid);

/* The minor number of a priority that names this qdisc, or 0. */
static inline u32 ared_priority(const struct sk_buff *skb, const struct Qdisc *sch)
{
	return TC_H_MAJ(skb->priority) == sch->handle && sch->handle ? TC_H_MIN(skb->priority) : 0;
}

#endif /* _ARED_CLASSIFY_H */
