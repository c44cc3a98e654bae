/* SPDX-License-Identifier: GPL-2.0 */
/* What is found out about a packet as it arrives. */
#ifndef _ARED_CLASSIFY_H
#define _ARED_CLASSIFY_H

#include <net/inet_ecn.h>

#include "../ctl/state.h"

/* An address, or with no length a number that stands for a host. */
struct ared_address {
	u32 words[4];
	u8 len;
};

/* All that the flows need to know of a packet, found once. */
struct ared_ticket {
	u32 flow;		/* a hash */
	u8 class;
	u8 ecn;			/* enum ared_ecn */
	u8 host_count;		/* of two hosts, the busier counts */
	bool has_peer;		/* its flow is between two hosts, found only if needed */
	struct ared_address hosts[2];

	/* What that was found from. */
	struct ared_headers headers;
	u32 classid;		/* a filter's host:flow, where 0 leaves either to the headers */
};

/* From ared_classify(), beside the NET_XMIT_* codes. */
#define ARED_EXEMPT	(-1)

int ared_classify(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
		  struct ared_ticket *ticket);
void ared_classify_hosts(const struct sk_buff *skb, const struct ared_sched_data *q,
			 struct ared_ticket *ticket);

/* The minor number of a priority that names this qdisc, or 0. */
static inline u32 ared_priority(const struct sk_buff *skb, const struct Qdisc *sch)
{
	return TC_H_MAJ(skb->priority) == sch->handle && sch->handle ? TC_H_MIN(skb->priority) : 0;
}

/* A step that is shallow enough for L4S would starve it in a queue that others fill. */
static inline enum ared_ecn ared_find_ecn(const struct ared_config *c, u8 dsfield, bool own_queue)
{
	if (!c->ecn || INET_ECN_is_not_ect(dsfield))
		return ARED_NOT_ECT;
	return (dsfield & INET_ECN_MASK) == INET_ECN_ECT_1 && own_queue ? ARED_L4S : ARED_CLASSIC;
}

#endif /* _ARED_CLASSIFY_H */
