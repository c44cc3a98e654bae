// SPDX-License-Identifier: GPL-2.0
/* The settings of sch_ared, from and to netlink. */
#include <net/netlink.h>

#include "merge.h"
#include "netlink.h"
#include "stats.h"

/* Types only. A policy's own range errors would not name the parameter. */
static const struct nla_policy ared_policy[TCA_ARED_ATTR_MAX + 1] = {
	[TCA_ARED_PAD]				= { .type = NLA_BINARY },
	[TCA_ARED_LIMIT ... TCA_ARED_NODROP]	= { .type = NLA_U32 },
	[TCA_ARED_BANDWIDTH]			= { .type = NLA_U64 },
	[TCA_ARED_AVPKT ... TCA_ARED_BUCKETS]	= { .type = NLA_U32 },
	[TCA_ARED_RATE]				= { .type = NLA_U64 },
	[TCA_ARED_OVERHEAD]			= { .type = NLA_S32 },
	[TCA_ARED_MPU ... TCA_ARED_RAW]		= { .type = NLA_U32 },
	[TCA_ARED_LINE_RATE]			= { .type = NLA_U64 },
	[TCA_ARED_LINE_QUEUE ... TCA_ARED_RWND] = { .type = NLA_U32 },
};

static_assert(TC_ARED_AUTO_MASK <= U32_MAX);
static_assert(TCA_ARED_ATTR_MAX < 64);

static int ared_refuse(struct netlink_ext_ack *extack, const struct nlattr *attr, const char *why)
{
	if (extack) {
		extack->_msg = why;
		extack->bad_attr = attr;
	}
	return -EINVAL;
}

static u32 ared_u32_or_0(const struct nlattr *attr)
{
	return attr ? nla_get_u32(attr) : 0;
}

static int ared_read_lease(struct nlattr **tb, const struct ared_config *c,
			   struct ared_lease *lease, struct netlink_ext_ack *extack)
{
	const struct nlattr *rate = tb[TCA_ARED_LINE_RATE], *basis = tb[TCA_ARED_LINE_BASIS];
	const struct nlattr *probe = tb[TCA_ARED_LINE_PROBE];

	if (!rate) {
		if (basis || probe || tb[TCA_ARED_LINE_QUEUE] || tb[TCA_ARED_LINE_FLOWS])
			return ared_refuse(extack, NULL, "ared: a lease needs the line's rate");
		if (tb[TCA_ARED_RATE])
			*lease = (struct ared_lease){};
		return 0;
	}

	*lease = (struct ared_lease){
		.rate	= nla_get_u64(rate),
		.ends	= ktime_get_ns() + ARED_LEASE_NS,
		.queue	= ared_u32_or_0(tb[TCA_ARED_LINE_QUEUE]),
		.basis	= basis ? nla_get_u32(basis) : TC_ARED_BASIS_UNKNOWN,
		.flows	= ared_u32_or_0(tb[TCA_ARED_LINE_FLOWS]),
		.probe	= ared_u32_or_0(probe),
	};
	if (lease->rate < TC_ARED_RATE_MIN || lease->rate > TC_ARED_RATE_MAX)
		return ared_refuse(extack, rate, "ared: a leased rate must be from 8kbit to 1Tbit");
	if (lease->basis < TC_ARED_BASIS_UNKNOWN || lease->basis >= __TC_ARED_BASIS_MAX)
		return ared_refuse(extack, basis, "ared: a lease's basis must be from 2 to 8");
	if (lease->probe >= __TC_ARED_PROBE_MAX)
		return ared_refuse(extack, probe, "ared: a lease's probe must be from 0 to 5");
	if (!c->rate)
		return ared_refuse(extack, rate, "ared: a lease needs a rate to fall back on");
	return 0;
}

static int ared_read_change(struct nlattr **tb, struct ared_request *request,
			    struct netlink_ext_ack *extack)
{
	u64 value[TCA_ARED_ATTR_MAX + 1];
	struct ared_change change = {
		.value		= value,
		.handed_back	= ared_u32_or_0(tb[TCA_ARED_AUTO]),
	};
	struct ared_answer answer;
	int attr;

	for (attr = 0; attr <= TCA_ARED_ATTR_MAX; attr++) {
		if (!tb[attr] || !ared_fields[attr].size)
			continue;
		if (ared_fields[attr].size == sizeof(u64))
			value[attr] = nla_get_u64(tb[attr]);
		else
			value[attr] = ared_widen(attr, nla_get_u32(tb[attr]));
		change.named |= TC_ARED_BIT(attr);
	}
	if (!ared_merge(&request->config, &change, &answer))
		return ared_refuse(extack, answer.attr ? tb[answer.attr] : NULL, answer.text);
	if (extack && answer.text)
		extack->_msg = answer.text;
	request->restart = answer.restart;
	return 0;
}

/* Merges @opt, which may be NULL, into @request. That holds copies, since an error spoils them. */
int ared_parse(struct nlattr *opt, struct ared_request *request, struct netlink_ext_ack *extack)
{
	struct nlattr *tb[TCA_ARED_ATTR_MAX + 1];
	int err;

	if (!opt)
		return 0;
	err = nla_parse_nested(tb, TCA_ARED_ATTR_MAX, opt, ared_policy, extack);
	if (err)
		return err;
	request->rated = tb[TCA_ARED_RATE] || tb[TCA_ARED_LINE_RATE];
	return ared_read_change(tb, request, extack) ?:
	       ared_read_lease(tb, &request->config, &request->lease, extack);
}

/* For a message that has a lease and the rate to fall back on. Any other setting is ignored. */
int ared_parse_lease(const struct nlattr *opt, u64 *rate, struct ared_lease *lease,
		     struct netlink_ext_ack *extack)
{
	struct nlattr *tb[TCA_ARED_ATTR_MAX + 1];
	struct ared_config config = {};
	int err = nla_parse_nested(tb, TCA_ARED_ATTR_MAX, opt, ared_policy, extack);

	if (err)
		return err;
	if (!tb[TCA_ARED_LINE_RATE] || !tb[TCA_ARED_RATE])
		return ared_refuse(extack, opt, "ared: a lease needs the line's rate and another");
	if (!ared_config_set(&config, TCA_ARED_RATE, nla_get_u64(tb[TCA_ARED_RATE])))
		return ared_refuse(extack, tb[TCA_ARED_RATE], ared_fields[TCA_ARED_RATE].error);
	*rate = config.rate;
	return ared_read_lease(tb, &config, lease, extack);
}

static int ared_put(struct sk_buff *skb, const struct ared_config *c, int attr)
{
	if (ared_fields[attr].size == sizeof(u64))
		return nla_put_u64_64bit(skb, attr, ared_config_get(c, attr), TCA_ARED_PAD);
	return nla_put_u32(skb, attr, ared_config_get(c, attr));
}

int ared_dump(struct Qdisc *sch, struct sk_buff *skb)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct ared_config config;
	struct ared_law law;
	struct nlattr *nest;
	struct Qdisc *root;
	bool empty;
	int attr;

	root = ared_dump_lock(sch);
	law = q->law;
	empty = !ared_backlog(q);
	ared_dump_unlock(root);

	config = law.config;
	config.rate = law.asked.rate;
	if (law.auto_max_p)
		config.max_p = ared_look(&law, empty);
	if (ared_holds_max_p(&law.config))
		config.adapt = TC_ARED_ADAPT_OFF;

	nest = nla_nest_start(skb, TCA_OPTIONS);
	if (!nest)
		return -EMSGSIZE;
	for (attr = 0; attr <= TCA_ARED_ATTR_MAX; attr++)
		if (ared_config_has(&config, attr) && ared_put(skb, &config, attr))
			goto no_room;
	if (nla_put_u32(skb, TCA_ARED_AUTO, ared_shown_derived(&law.config)))
		goto no_room;
	return nla_nest_end(skb, nest);

no_room:
	nla_nest_cancel(skb, nest);
	return -EMSGSIZE;
}
