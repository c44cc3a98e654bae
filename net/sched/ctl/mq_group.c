// SPDX-License-Identifier: GPL-2.0
/* A group is the instances on one device that were given "shared". Only changes look at it, under
 * RTNL; packets see just the struct ared_wire within.
 */
#include <linux/rtnetlink.h>

#include "mq_group.h"

struct ared_mq_group {
	struct ared_wire wire;
	struct net_device *dev;
	struct list_head members;
	struct list_head list;
} ____cacheline_aligned_in_smp;

static LIST_HEAD(ared_mq_groups);

static struct ared_mq_group *ared_mq_group_of(struct net_device *dev)
{
	struct ared_mq_group *group;

	list_for_each_entry(group, &ared_mq_groups, list)
		if (group->dev == dev)
			return group;
	group = kzalloc(sizeof(*group), GFP_KERNEL_ACCOUNT);
	if (!group)
		return NULL;
	group->dev = dev;
	INIT_LIST_HEAD(&group->members);
	list_add(&group->list, &ared_mq_groups);
	return group;
}

/* Returns the wire, or NULL for want of memory. A member may join again. */
struct ared_wire *ared_mq_group_join(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_mq_group *group = q->mq_group ?: ared_mq_group_of(qdisc_dev(sch));

	ASSERT_RTNL();
	if (group && !q->mq_group) {
		q->mq_group = group;
		list_add_tail(&q->member, &group->members);
		WRITE_ONCE(group->wire.queues, group->wire.queues + 1);
	}
	return group ? &group->wire : NULL;
}

/* Once its packets can no longer reach the wire. It need not be a member. */
void ared_mq_group_leave(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_mq_group *group = q->mq_group;

	if (!group)
		return;
	ASSERT_RTNL();
	q->mq_group = NULL;
	list_del(&q->member);
	WRITE_ONCE(group->wire.queues, group->wire.queues - 1);
	if (!list_empty(&group->members))
		return;
	list_del(&group->list);
	kfree(group);
}

/* Goes round the group of a member: from any, the next. */
struct Qdisc *ared_mq_group_next(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (list_is_last(&q->member, &q->mq_group->members))
		q = list_first_entry(&q->mq_group->members, struct ared_sched_data, member);
	else
		q = list_next_entry(q, member);
	return q->shaper.watchdog.qdisc;
}
