// SPDX-License-Identifier: GPL-2.0
/* What the law and the shaper are told when a setting, or the leased rate, changes. */
#include "apply.h"

static void ared_apply_to_shaper(struct Qdisc *sch)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	const struct ared_config *c = &q->law.config;
	const struct ared_shaper_params params = {
		.rate		= c->rate,
		.mtu		= c->mtu,
		.mpu		= c->mpu,
		.framing	= c->framing,
		.overhead	= c->overhead,
		.from_network	= ared_given(c, TCA_ARED_OVERHEAD) && !c->raw,
		.ingress	= c->ingress && c->rate,
	};

	ared_shaper_configure(&q->shaper, &params, ared_line_waits(sch));
}

/* Under the tree's lock, unless no packet can have come yet. */
void ared_apply(struct Qdisc *sch, const struct ared_config *asked, bool restart)
{
	struct ared_sched_data *q = qdisc_priv(sch);

	ared_law_configure(&q->law, asked, restart, ktime_get_ns());
	ared_apply_to_shaper(sch);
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
	ared_apply_to_shaper(sch);
}

/* Locked as ared_apply() is. */
void ared_take_lease(struct ared_sched_data *q, const struct ared_lease *lease)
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

/* Of the line's settings, only a bound on memory is about this machine. */
void ared_apply_to_exempt(struct ared_sched_data *q)
{
	const u64 bit = TC_ARED_BIT(TCA_ARED_MEMLIMIT);
	const struct ared_config *outer = &q->law.asked;
	struct ared_sched_data *inner;
	struct ared_config config;

	if (!q->exempt.queue)
		return;
	inner = qdisc_priv(q->exempt.queue);
	config = inner->law.asked;
	config.derived = (config.derived & ~bit) | (outer->derived & bit);
	config.memlimit = outer->memlimit;
	config.mtu = outer->mtu;
	ared_apply(q->exempt.queue, &config, false);
}
