// SPDX-License-Identifier: GPL-2.0
/* A team is the instances on one device that were given "shared". Only changes look at it, under
 * RTNL; packets see just the struct ared_wire within.
 */
#include <linux/rtnetlink.h>

#include "state.h"

struct ared_team {
	struct ared_wire wire;
	struct net_device *dev;
	struct list_head members;
	struct list_head list;
} ____cacheline_aligned_in_smp;

static LIST_HEAD(ared_teams);

static struct ared_team *ared_team_of(struct net_device *dev)
{
	struct ared_team *team;

	list_for_each_entry(team, &ared_teams, list)
		if (team->dev == dev)
			return team;
	team = kzalloc(sizeof(*team), GFP_KERNEL_ACCOUNT);
	if (!team)
		return NULL;
	team->dev = dev;
	INIT_LIST_HEAD(&team->members);
	list_add(&team->list, &ared_teams);
	return team;
}

/* Returns the wire, or NULL for want of memory. A member may join again. */
struct ared_wire *ared_team_join(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_team *team = q->team ?: ared_team_of(qdisc_dev(sch));

	ASSERT_RTNL();
	if (team && !q->team) {
		q->team = team;
		list_add_tail(&q->teammates, &team->members);
		WRITE_ONCE(team->wire.queues, team->wire.queues + 1);
	}
	return team ? &team->wire : NULL;
}

/* Once its packets can no longer reach the wire. It need not be a member. */
void ared_team_leave(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_team *team = q->team;

	if (!team)
		return;
	ASSERT_RTNL();
	q->team = NULL;
	list_del(&q->teammates);
	WRITE_ONCE(team->wire.queues, team->wire.queues - 1);
	if (!list_empty(&team->members))
		return;
	list_del(&team->list);
	kfree(team);
}

/* Goes round the team of a member: from any, the next. */
struct Qdisc *ared_teammate(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (list_is_last(&q->teammates, &q->team->members))
		q = list_first_entry(&q->team->members, struct ared_sched_data, teammates);
	else
		q = list_next_entry(q, teammates);
	return q->shaper.watchdog.qdisc;
}
