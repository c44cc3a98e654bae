// SPDX-License-Identifier: GPL-2.0
/* What tc sees as sch_ared's classes: the place for a child, and the busiest hosts. */
#include "../classify/hosts.h"
#include "apply.h"
#include "classes.h"
#include "merge.h"

/* Any other class is a struct ared_host_class, which lasts only for the walk. */
#define ARED_CHILD_CLASS	1

struct ared_host_class {
	const struct ared_host_info *info;
	u32 minor;
};

/* Deleting the child grafts NULL. The flows were kept, so that this cannot fail. */
static int ared_graft(struct Qdisc *sch, unsigned long cl, struct Qdisc *new, struct Qdisc **old,
		      struct netlink_ext_ack *extack)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_config asked = q->law.asked;
	const char *why;

	asked.child = new;
	why = ared_queue_conflict(&asked);
	if (why) {
		if (extack)
			extack->_msg = why;
		return -EINVAL;
	}

	sch_tree_lock(sch);
	/* This reaches the old child, and any packet that the driver gave back. */
	qdisc_purge_queue(sch);
	*old = q->child;
	q->child = new;
	asked.rate = q->law.asked.rate;	/* a lease may have come */
	ared_apply(sch, &asked, false);
	sch_tree_unlock(sch);
	return 0;
}

static struct Qdisc *ared_leaf(struct Qdisc *sch, unsigned long cl)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	return cl == ARED_CHILD_CLASS ? q->child : NULL;
}

/* Any minor number will do, as with red: scripts write both "1:" and "1:1". */
static unsigned long ared_find(struct Qdisc *sch, u32 classid)
{
	return ARED_CHILD_CLASS;
}

static void ared_visit(struct Qdisc *sch, unsigned long cl, struct qdisc_walker *walker)
{
	if (walker->stop)
		return;
	if (walker->count >= walker->skip && walker->fn(sch, cl, walker) < 0)
		walker->stop = 1;
	else
		walker->count++;
}

static void ared_walk(struct Qdisc *sch, struct qdisc_walker *walker)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_ranking ranking = {};
	struct ared_host_class class;
	struct Qdisc *root;
	bool more;
	u32 i;

	ared_visit(sch, ARED_CHILD_CLASS, walker);

	do {
		root = ared_dump_lock(sch);
		more = q->law.config.flows && ared_hosts_rank(q->flows, &ranking, ktime_get_ns());
		ared_dump_unlock(root);
	} while (more);
	for (i = 0; i < ranking.count; i++) {
		class = (struct ared_host_class){ &ranking.hosts[i], ARED_CHILD_CLASS + 1 + i };
		ared_visit(sch, (unsigned long)&class, walker);
	}
}

static int ared_dump_host(struct sk_buff *skb, const struct ared_host_info *host)
{
	struct nlattr *nest = nla_nest_start(skb, TCA_OPTIONS);

	if (!nest)
		return -EMSGSIZE;
	if ((host->address.len &&
	     nla_put(skb, TCA_ARED_HOST_ADDRESS, host->address.len, host->address.words)) ||
	    nla_put_u32(skb, TCA_ARED_HOST_CLASS, host->class) ||
	    nla_put_u64_64bit(skb, TCA_ARED_HOST_RATE, host->rate, TCA_ARED_HOST_PAD) ||
	    nla_put_u64_64bit(skb, TCA_ARED_HOST_BYTES, host->bytes, TCA_ARED_HOST_PAD) ||
	    nla_put_u32(skb, TCA_ARED_HOST_BACKLOG, host->backlog)) {
		nla_nest_cancel(skb, nest);
		return -EMSGSIZE;
	}
	return nla_nest_end(skb, nest);
}

static int ared_dump_class(struct Qdisc *sch, unsigned long cl, struct sk_buff *skb,
			   struct tcmsg *tcm)
{
	const struct ared_host_class *class = (void *)cl;
	struct ared_sched_data *q = qdisc_priv(sch);

	if (cl != ARED_CHILD_CLASS) {
		tcm->tcm_handle |= class->minor;
		return ared_dump_host(skb, class->info);
	}
	tcm->tcm_handle |= ARED_CHILD_CLASS;
	tcm->tcm_info = q->child ? q->child->handle : 0;
	return 0;
}

static struct tcf_block *ared_tcf_block(struct Qdisc *sch, unsigned long cl,
					struct netlink_ext_ack *extack)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (!cl)
		return q->block;
	NL_SET_ERR_MSG(extack, "ared: a filter's parent is the qdisc, not one of its classes");
	return NULL;
}

/* A filter's classid names a flow, which is nothing that it could keep alive. */
static unsigned long ared_bind_tcf(struct Qdisc *sch, unsigned long parent, u32 classid)
{
	return 0;
}

static void ared_unbind_tcf(struct Qdisc *sch, unsigned long cl)
{
}

const struct Qdisc_class_ops ared_class_ops = {
	.graft		= ared_graft,
	.leaf		= ared_leaf,
	.find		= ared_find,
	.walk		= ared_walk,
	.dump		= ared_dump_class,
	.tcf_block	= ared_tcf_block,
	.bind_tcf	= ared_bind_tcf,
	.unbind_tcf	= ared_unbind_tcf,
};
