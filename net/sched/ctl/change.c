// SPDX-License-Identifier: GPL-2.0
/* sch_ared: RED with ECN, which can fit itself to the link and the load, be fair
 * to each flow, and shape.
 *
 * This file is the qdisc's life: it is made, changed and destroyed. enqueue.c follows a
 * packet through it.
 */
#include <linux/mm.h>
#include <linux/module.h>

#include "exempt.h"
#include "../classify/tables.h"
#include "../module.h"

static void ared_reset(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (q->child)
		qdisc_reset(q->child);
	ared_exempt_reset(&q->exempt);
	ared_flows_flush(sch);
	qdisc_reset_queue(sch);
	q->held = 0;
	q->memory_used = 0;
	ared_law_reset(&q->law, ktime_get_ns());
	ared_shaper_reset(&q->shaper);
}

void ared_choose_path(struct ared_sched_data *q)
{
	const struct ared_config *c = &q->law.config;

	q->classifies = c->flows || c->wash || c->rate;
	q->plain_flows = c->flows && c->isolation == TC_ARED_ISOLATE_FLOWS && !c->wash &&
			 c->diffserv == TC_ARED_BESTEFFORT && !c->ack_filter && !c->ingress &&
			 !q->exempt.prefixes;
	if (q->exempt.queue)
		q->takes = ARED_TAKE_EITHER;
	else
		q->takes = c->rate ? ARED_TAKE_SHAPED : ARED_TAKE_PLAIN;
}

/* Under the tree's lock, unless no packet can have come yet. */
void ared_apply(struct Qdisc *sch, const struct ared_config *asked, bool restart)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	ared_law_configure(&q->law, asked, restart, ktime_get_ns());
	ared_choose_path(q);
	ared_shaper_configure(&q->shaper, &q->law.config, ared_line_waits(sch));
}

/* For a packet that leaves after the lease's end. */
void ared_end_lease(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	if (ared_lease_is_idle(&q->lease)) {
		q->lease.ends = q->shaper.now + ARED_LEASE_NS;
		return;
	}
	q->law.leased = 0;
	ared_law_reshape(&q->law, ktime_get_ns());
	ared_law_refit(&q->law);
	ared_shaper_configure(&q->shaper, &q->law.config, ared_line_waits(sch));
}

/* Locked as ared_apply() is. */
static void ared_take_lease(struct ared_sched_data *q, const struct ared_lease *lease)
{
	q->lease = *lease;
	q->law.leased = ared_lease_holds(lease, ktime_get_ns()) ? lease->rate : 0;
}

/* Under the tree's lock; RTNL is not needed. */
void ared_set_rate(struct Qdisc *sch, u64 rate, const struct ared_lease *lease)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_config config = q->law.asked;

	config.rate = rate;
	ared_take_lease(q, lease);
	ared_apply(sch, &config, false);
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
};

/* One that joins a team with no word of a rate takes the team's. A new one may not set another,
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
	plan->wire = ared_team_join(sch);
	if (!plan->wire) {
		NL_SET_ERR_MSG(extack, "ared: no memory to share the rate");
		return -ENOMEM;
	}
	mate = ared_teammate(sch);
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
	err = ared_prepare_share(sch, plan, extack);
	if (!err && !ared_prepare_flows(sch, plan)) {
		NL_SET_ERR_MSG(extack, "ared: no memory for the flow table");
		err = -ENOMEM;
	}
	if (err && !q->law.asked.shared)
		ared_team_leave(sch);
	return err;
}

/* What one member of a team is told of the rate holds for all. */
static void ared_tell_team(struct Qdisc *sch, const struct ared_request *asked)
{
	struct Qdisc *mate = sch;

	while ((mate = ared_teammate(mate)) != sch) {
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
		ared_team_leave(sch);
	else if (plan->asked.rated)
		ared_tell_team(sch, &plan->asked);
}

/* Whether a flow's next packet may go to another queue than its last. */
static bool ared_regroups(const struct ared_config *a, const struct ared_config *b)
{
	return a->flows != b->flows || a->isolation != b->isolation || a->nat != b->nat ||
	       a->diffserv != b->diffserv || a->fwmark != b->fwmark || a->ingress != b->ingress;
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
	ared_exempt_configure(q);
	if (!q->flows)
		return;
	if (q->flows->sched.diffserv != ared_diffserv_of(plan->modes.diffserv))
		ared_flows_set_classes(q->flows, plan->modes.diffserv);
	ared_step_take(q->flows, &plan->modes, &plan->step);
}

static int ared_change(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	/* But for the rate, only changes write these, and RTNL keeps others out. */
	struct ared_plan plan = { .asked.config = q->law.asked };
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

static int ared_init(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	/* First, since reset and destroy follow a failure too. */
	qdisc_watchdog_init(&q->shaper.watchdog, sch);
	return tcf_block_get(&q->block, &q->filters, sch, extack) ?: ared_start(sch, opt, extack);
}

static void ared_destroy(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	qdisc_watchdog_cancel(&q->shaper.watchdog);
	ared_team_leave(sch);
	tcf_block_put(q->block);
	if (q->child)
		qdisc_put(q->child);
	ared_exempt_destroy(&q->exempt);
	ared_flows_destroy(q->flows);
}

/* With no init: the kernel would need RTNL to undo one that fails. */
static const struct Qdisc_ops ared_inner_ops = {
	.id		= "ared",
	.priv_size	= sizeof(struct ared_sched_data),
	.enqueue	= ared_enqueue,
	.dequeue	= ared_dequeue,
	.peek		= ared_peek,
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

struct Qdisc_ops ared_qdisc_ops __read_mostly = {
	.id		= "ared",
	.priv_size	= sizeof(struct ared_sched_data),
	.cl_ops		= &ared_class_ops,
	.enqueue	= ared_enqueue,
	.dequeue	= ared_dequeue,
	.peek		= ared_peek,
	.init		= ared_init,
	.reset		= ared_reset,
	.destroy	= ared_destroy,
	.change		= ared_change,
	.dump		= ared_dump,
	.dump_stats	= ared_dump_stats,
	.owner		= THIS_MODULE,
};
