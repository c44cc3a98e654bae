// SPDX-License-Identifier: GPL-2.0
/* A change is checked and prepared on a copy, and then committed under the lock. */
#include <linux/mm.h>

#include "../classify/flows.h"
#include "../classify/prefixes.h"
#include "apply.h"
#include "change.h"
#include "mq_group.h"
#include "netlink.h"
#include "stats.h"

/* Moves every packet to the qdisc's own list, in the order of their turns. */
static void ared_flows_flush(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_flows *fl = q->flows;
	struct ared_flow *flow;
	struct sk_buff *skb;

	while (ared_flows_waiting(fl)) {
		flow = ared_sched_next(&fl->sched, &q->law);
		ared_fair_charge(&flow->member, flow->head->len, flow->head->len);
		skb = ared_flow_remove(fl, flow, NULL);
		skb_mark_not_on_list(skb);
		ared_list_again(sch, skb);
	}
}

void ared_reset(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	/* Pairs with ared_exempt_set(). */
	struct Qdisc *exempt = smp_load_acquire(&q->exempt.queue);

	if (q->child)
		qdisc_reset(q->child);
	if (exempt)
		qdisc_reset(exempt);
	q->exempt.qlen = 0;
	ared_flows_flush(sch);
	qdisc_reset_queue(sch);
	q->held = 0;
	q->memory_used = 0;
	ared_law_reset(&q->law, ktime_get_ns());
	ared_shaper_reset(&q->shaper);
}

/* A lease may come at any time, so the rate is read under the lock. */
static void ared_read_rate(struct Qdisc *sch, u64 *rate, struct ared_lease *lease)
{
	const struct ared_sched_data *q = qdisc_priv(sch);

	sch_tree_lock(sch);
	*rate = q->law.asked.rate;
	*lease = q->lease;
	sch_tree_unlock(sch);
}

/* A change on its way in. */
struct ared_plan {
	struct ared_request asked;
	struct ared_config modes;	/* its settings, after ared_derive_modes() */
	bool is_new;
	struct ared_wire *wire;
	struct ared_flows *flows;
	struct ared_step step;
	struct ared_steering *steering;
};

/* One that joins a group with no word of a rate takes the group's. A new one may not set another,
 * since the kernel can still refuse it after ared_init().
 */
static int ared_prepare_share(struct Qdisc *sch, struct ared_plan *plan,
			      struct netlink_ext_ack *extack)
{
	struct ared_request *asked = &plan->asked;
	struct Qdisc *mate;
	u64 rate;

	if (!asked->config.shared)
		return 0;
	plan->wire = ared_mq_group_join(sch);
	if (!plan->wire) {
		NL_SET_ERR_MSG(extack, "ared: no memory to share the rate");
		return -ENOMEM;
	}
	mate = ared_mq_group_next(sch);
	if (asked->rated && (!plan->is_new || mate == sch))
		return 0;
	ared_read_rate(mate, &rate, &asked->lease);
	if (asked->rated && asked->config.rate != rate) {
		NL_SET_ERR_MSG(extack, "ared: the shared rate is another; change it, or give none");
		return -EINVAL;
	}
	asked->rated = false;
	asked->config.rate = rate;
	return 0;
}

static bool ared_prepare_flows(struct Qdisc *sch, struct ared_plan *plan)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	plan->modes = plan->asked.config;
	ared_derive_modes(&plan->modes);
	if (!ared_wants_flows(&plan->asked.config))
		return true;

	plan->flows = q->flows ?: ared_flows_create(sch);
	if (plan->flows && !ared_step_prepare(plan->flows, &plan->modes, &plan->step))
		return true;
	if (plan->flows)
		ared_step_finish(plan->flows, &plan->step);
	if (plan->flows != q->flows)
		ared_flows_destroy(plan->flows);
	return false;
}

static struct ared_steering *ared_steering_of(const struct ared_sched_data *q)
{
	return q->flows ? q->flows->steering : NULL;
}

static int ared_prepare_steering(struct Qdisc *sch, struct ared_plan *plan,
				 struct netlink_ext_ack *extack)
{
	struct ared_steering *steering;

	if (!plan->asked.config.rwnd)
		return 0;
	steering = ared_steering_of(qdisc_priv(sch)) ?: ared_steering_create(sch);
	if (steering == ERR_PTR(-EOPNOTSUPP))
		NL_SET_ERR_MSG(extack, "ared: rwnd needs CONFIG_NETFILTER_INGRESS and NET_CLS_ACT");
	else if (IS_ERR(steering))
		NL_SET_ERR_MSG(extack, "ared: no memory for the table of connections");
	else
		plan->steering = steering;
	return PTR_ERR_OR_ZERO(steering);
}

/* Does all that can fail. */
static int ared_prepare(struct Qdisc *sch, struct nlattr *opt, struct ared_plan *plan,
			struct netlink_ext_ack *extack)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_config *c = &plan->asked.config;
	int err;

	/* Loopback's MTU is no packet that a limit has to hold. */
	c->mtu = qdisc_dev(sch)->flags & IFF_LOOPBACK ? ETH_FRAME_LEN : psched_mtu(qdisc_dev(sch));
	c->ram = (u64)totalram_pages() << PAGE_SHIFT;
	err = ared_parse(opt, &plan->asked, extack);
	if (err)
		return err;
	err = ared_prepare_share(sch, plan, extack) ?: ared_prepare_steering(sch, plan, extack);
	if (!err && !ared_prepare_flows(sch, plan)) {
		NL_SET_ERR_MSG(extack, "ared: no memory for the flow table");
		err = -ENOMEM;
	}
	if (err && !q->law.asked.rwnd)
		ared_steering_destroy(plan->steering);
	if (err && !q->law.asked.shared)
		ared_mq_group_leave(sch);
	return err;
}

/* What one member of a group is told of the rate holds for all. */
static void ared_tell_group(struct Qdisc *sch, const struct ared_request *asked)
{
	struct Qdisc *mate = sch;

	while ((mate = ared_mq_group_next(mate)) != sch) {
		sch_tree_lock(mate);
		ared_set_rate(mate, asked->config.rate, &asked->lease);
		sch_tree_unlock(mate);
	}
}

/* After the commit, with no lock but RTNL. */
static void ared_finish(struct Qdisc *sch, struct ared_plan *plan)
{
	if (plan->flows)
		ared_step_finish(plan->flows, &plan->step);
	if (!plan->wire)
		ared_mq_group_leave(sch);
	else if (plan->asked.rated)
		ared_tell_group(sch, &plan->asked);
}

/* Whether a flow's next packet may go to another queue than its last, or its packets would be left
 * with no connection.
 */
static bool ared_regroups(const struct ared_config *a, const struct ared_config *b)
{
	return a->flows != b->flows || a->isolation != b->isolation || a->nat != b->nat ||
	       a->diffserv != b->diffserv || a->fwmark != b->fwmark || a->ingress != b->ingress ||
	       a->rwnd != b->rwnd;
}

/* Locked as ared_apply() is. */
static void ared_commit(struct Qdisc *sch, struct ared_plan *plan)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (ared_regroups(&q->law.config, &plan->modes))
		ared_flows_flush(sch);
	q->flows = plan->flows;
	ared_shaper_share(&q->shaper, plan->wire);
	ared_take_lease(q, &plan->asked.lease);
	ared_apply(sch, &plan->asked.config, plan->asked.restart);
	ared_apply_to_exempt(q);
	if (!q->flows)
		return;
	q->flows->steering = plan->steering;
	if (q->flows->sched.diffserv != ared_diffserv_of(plan->modes.diffserv))
		ared_flows_set_classes(q->flows, plan->modes.diffserv);
	ared_step_take(q->flows, &plan->step);
}

int ared_change(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	/* But for the rate, only changes write these, and RTNL keeps others out. */
	struct ared_plan plan = { .asked.config = q->law.asked };
	struct ared_steering *steering = ared_steering_of(q);
	struct ared_flows *old = q->flows;
	u32 max_p;
	int err;

	ared_read_rate(sch, &plan.asked.config.rate, &plan.asked.lease);
	err = ared_prepare(sch, opt, &plan, extack);
	if (err)
		return err;
	sch_tree_lock(sch);
	max_p = q->law.red.max_p;
	ared_commit(sch, &plan);
	ared_report_max_p(sch, max_p);
	sch_tree_unlock(sch);

	ared_finish(sch, &plan);
	if (!plan.steering)
		ared_steering_destroy(steering);
	if (!plan.flows)
		ared_flows_destroy(old);
	return 0;
}

static int ared_start(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct ared_plan plan = { .asked.config = ARED_CONFIG_DEFAULT, .is_new = true };
	struct ared_sched_data *q = qdisc_priv(sch);
	int err;

	err = ared_prepare(sch, opt, &plan, extack);
	if (err)
		return err;

	ared_law_reset(&q->law, ktime_get_ns());
	plan.asked.restart = true;
	ared_commit(sch, &plan);
	ared_finish(sch, &plan);
	q->law.red.seed = get_random_u64();
	ared_red_picked(&q->law.red);
	return 0;
}

int ared_init(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	/* First, since reset and destroy follow a failure too. */
	qdisc_watchdog_init(&q->shaper.watchdog, sch);
	return tcf_block_get(&q->block, &q->filters, sch, extack) ?: ared_start(sch, opt, extack);
}

void ared_destroy(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	qdisc_watchdog_cancel(&q->shaper.watchdog);
	ared_mq_group_leave(sch);
	tcf_block_put(q->block);
	if (q->child)
		qdisc_put(q->child);
	if (q->exempt.queue)
		qdisc_put(q->exempt.queue);
	ared_prefixes_put(q->exempt.prefixes);
	ared_steering_destroy(ared_steering_of(q));
	ared_flows_destroy(q->flows);
}

/* With no init: the kernel would need RTNL to undo one that fails. Only the outer qdisc gives it
 * packets, and takes them.
 */
static const struct Qdisc_ops ared_inner_ops = {
	.id		= "ared",
	.priv_size	= sizeof(struct ared_sched_data),
	.reset		= ared_reset,
	.destroy	= ared_destroy,
	/* No owner: the outer qdisc outlives it, and holds the module. */
};

/* An ared with the default settings, under the lock of @outer, which tc cannot see or reach.
 * RTNL must not be held. Returns NULL for want of memory.
 */
struct Qdisc *ared_create_inner(struct Qdisc *outer)
{
	struct ared_sched_data *q;
	struct Qdisc *sch;

	sch = qdisc_create_dflt(outer->dev_queue, &ared_inner_ops, outer->handle, NULL);
	if (!sch)
		return NULL;
	sch->flags |= TCQ_F_NOPARENT;
	q = qdisc_priv(sch);
	qdisc_watchdog_init(&q->shaper.watchdog, sch);
	if (!ared_start(sch, NULL, NULL))
		return sch;
	qdisc_put_unlocked(sch);
	return NULL;
}
