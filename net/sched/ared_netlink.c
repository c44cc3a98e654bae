// SPDX-License-Identifier: GPL-2.0
/* The settings of sch_ared, from and to netlink. */
#include <net/netlink.h>

#include "ared.h"

/* A 32-bit attribute, its place in struct ared_config, and its range, which may wrap. */
struct ared_field {
	size_t offset;
	u32 lo, hi;
	const char *error;
};

#define ARED_FIELD(name, low, high, range)				\
	{ offsetof(struct ared_config, name), (low), (high), "ared: " #name " must be " range }
#define ARED_FLAG(name)		ARED_FIELD(name, 0, 1, "0 or 1")
#define ARED_SIZE(name, low)	ARED_FIELD(name, low, TC_ARED_BYTES_MAX,	\
					   "from " #low " to 2147483647 bytes")
#define ARED_FACTOR(name)	ARED_FIELD(name, TC_ARED_FACTOR_MIN, TC_ARED_FACTOR_MAX, \
					   "from 1 to 100")

static const struct ared_field ared_fields[TCA_ARED_ATTR_MAX + 1] = {
	[TCA_ARED_LIMIT]	= ARED_SIZE(limit, 1),
	[TCA_ARED_MIN]		= ARED_SIZE(min, 0),
	[TCA_ARED_MAX]		= ARED_SIZE(max, 1),
	[TCA_ARED_TARGET]	= ARED_FIELD(target, 1, TC_ARED_TARGET_MAX, "from 1us to 10s"),
	[TCA_ARED_ADAPT]	= ARED_FIELD(adapt, 0, __TC_ARED_ADAPT_MAX - 1,
					     "auto, feng, floyd or off"),
	[TCA_ARED_MAX_P]	= ARED_FIELD(max_p, 1, TC_ARED_PROB_ONE, "from 0.000000001 to 1"),
	[TCA_ARED_ALPHA]	= ARED_FACTOR(alpha),
	[TCA_ARED_BETA]		= ARED_FACTOR(beta),
	[TCA_ARED_WQ]		= ARED_FIELD(wq, TC_ARED_WQ_MIN, TC_ARED_PROB_ONE,
					     "from 0.0000001 to 1"),
	[TCA_ARED_ECN]		= ARED_FLAG(ecn),
	[TCA_ARED_GENTLE]	= ARED_FLAG(gentle),
	[TCA_ARED_HARDDROP]	= ARED_FLAG(harddrop),
	[TCA_ARED_NODROP]	= ARED_FLAG(nodrop),
	[TCA_ARED_AVPKT]	= ARED_FIELD(avpkt, 1, TC_ARED_AVPKT_MAX, "from 1 to 65536 bytes"),
	[TCA_ARED_BURST]	= ARED_FIELD(burst, 1, TC_ARED_BURST_MAX,
					     "from 1 to 10000000 packets"),
	[TCA_ARED_FLOWS]	= ARED_FLAG(flows),
	[TCA_ARED_BUCKETS]	= ARED_FIELD(buckets, TC_ARED_BUCKETS_MIN, TC_ARED_BUCKETS_MAX,
					     "from 16 to 1048576"),
	[TCA_ARED_OVERHEAD]	= ARED_FIELD(overhead, TC_ARED_OVERHEAD_MIN, TC_ARED_OVERHEAD_MAX,
					     "from -64 to 256 bytes"),
	[TCA_ARED_MPU]		= ARED_FIELD(mpu, 0, TC_ARED_MPU_MAX, "from 0 to 256 bytes"),
	[TCA_ARED_FRAMING]	= ARED_FIELD(framing, 0, __TC_ARED_FRAMING_MAX - 1,
					     "noatm, atm or ptm"),
	[TCA_ARED_MEMLIMIT]	= ARED_FIELD(memlimit, 1, TC_ARED_MEMLIMIT_MAX,
					     "from 1 to 4294967295 bytes"),
	[TCA_ARED_SPLIT_GSO]	= ARED_FLAG(split_gso),
	[TCA_ARED_ISOLATION]	= ARED_FIELD(isolation, 0, __TC_ARED_ISOLATE_MAX - 1,
					     "from 0 (flows) to 7 (triple-isolate)"),
	[TCA_ARED_DIFFSERV]	= ARED_FIELD(diffserv, 0, __TC_ARED_DIFFSERV_MAX - 1,
					     "from 0 (besteffort) to 4 (precedence)"),
	[TCA_ARED_NAT]		= ARED_FLAG(nat),
	[TCA_ARED_WASH]		= ARED_FLAG(wash),
	[TCA_ARED_ACK_FILTER]	= ARED_FIELD(ack_filter, 0, __TC_ARED_ACK_FILTER_MAX - 1,
					     "0, 1 or 2 (aggressive)"),
	[TCA_ARED_INGRESS]	= ARED_FLAG(ingress),
	[TCA_ARED_FWMARK]	= ARED_FIELD(fwmark, 0, TC_ARED_FWMARK_MAX, "a mask"),
	[TCA_ARED_RAW]		= ARED_FLAG(raw),
	[TCA_ARED_SHARED]	= ARED_FLAG(shared),
};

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
	[TCA_ARED_LINE_QUEUE ... TCA_ARED_SHARED] = { .type = NLA_U32 },
};

static_assert(TC_ARED_AUTO_MASK <= U32_MAX);
static_assert(TCA_ARED_ATTR_MAX < 64);

static u32 *ared_field(struct ared_config *config, int attr)
{
	return (void *)config + ared_fields[attr].offset;
}

static int ared_refuse(struct netlink_ext_ack *extack, const struct nlattr *attr, const char *why)
{
	if (extack) {
		extack->_msg = why;
		extack->bad_attr = attr;
	}
	return -EINVAL;
}

/* Notes in @named which attributes have set a value. */
static int ared_read_values(struct nlattr **tb, struct ared_config *c, u64 *named,
			    struct netlink_ext_ack *extack)
{
	int attr;

	for (attr = TCA_ARED_LIMIT; attr <= TCA_ARED_ATTR_MAX; attr++) {
		const struct ared_field *field = &ared_fields[attr];
		u32 value;

		if (!tb[attr] || !field->error)
			continue;
		value = nla_get_u32(tb[attr]);
		if (value - field->lo > field->hi - field->lo)
			return ared_refuse(extack, tb[attr], field->error);
		*ared_field(c, attr) = value;
		*named |= TC_ARED_BIT(attr);
	}

	if (tb[TCA_ARED_BANDWIDTH]) {
		c->bandwidth = nla_get_u64(tb[TCA_ARED_BANDWIDTH]);
		if (c->bandwidth < TC_ARED_BANDWIDTH_MIN || c->bandwidth > TC_ARED_BANDWIDTH_MAX)
			return ared_refuse(extack, tb[TCA_ARED_BANDWIDTH],
					   "ared: bandwidth must be from 1kbit to 10Tbit");
		*named |= TC_ARED_BIT(TCA_ARED_BANDWIDTH);
	}
	if (tb[TCA_ARED_RATE]) {
		c->rate = nla_get_u64(tb[TCA_ARED_RATE]);
		if (c->rate && (c->rate < TC_ARED_RATE_MIN || c->rate > TC_ARED_RATE_MAX))
			return ared_refuse(extack, tb[TCA_ARED_RATE],
					   "ared: rate must be from 8kbit to 1Tbit");
	}
	return 0;
}

static u32 ared_u32_or_0(const struct nlattr *attr)
{
	return attr ? nla_get_u32(attr) : 0;
}

static int ared_read_lease(struct nlattr **tb, const struct ared_config *c,
			   struct ared_lease *lease, struct netlink_ext_ack *extack)
{
	const struct nlattr *rate = tb[TCA_ARED_LINE_RATE], *basis = tb[TCA_ARED_LINE_BASIS];

	if (!rate) {
		if (basis || tb[TCA_ARED_LINE_QUEUE] || tb[TCA_ARED_LINE_FLOWS])
			return ared_refuse(extack, NULL, "ared: a lease needs the line's rate");
		if (tb[TCA_ARED_RATE])
			*lease = (struct ared_lease){};
		return 0;
	}

	*lease = (struct ared_lease){
		.rate	= nla_get_u64(rate),
		.ends	= ktime_get_ns() + (u64)TC_ARED_LEASE_MS * NSEC_PER_MSEC,
		.queue	= ared_u32_or_0(tb[TCA_ARED_LINE_QUEUE]),
		.basis	= basis ? nla_get_u32(basis) : TC_ARED_BASIS_UNKNOWN,
		.flows	= ared_u32_or_0(tb[TCA_ARED_LINE_FLOWS]),
	};
	if (lease->rate < TC_ARED_RATE_MIN || lease->rate > TC_ARED_RATE_MAX)
		return ared_refuse(extack, rate, "ared: a leased rate must be from 8kbit to 1Tbit");
	if (lease->basis < TC_ARED_BASIS_UNKNOWN || lease->basis >= __TC_ARED_BASIS_MAX)
		return ared_refuse(extack, basis, "ared: a lease's basis must be from 2 to 7");
	if (!c->rate)
		return ared_refuse(extack, rate, "ared: a lease needs a rate to fall back on");
	return 0;
}

static int ared_check(const struct ared_config *c, struct netlink_ext_ack *extack)
{
	if (ared_given(c, TCA_ARED_MIN) && ared_given(c, TCA_ARED_MAX) && c->min > c->max)
		return ared_refuse(extack, NULL, "ared: min must not be above max");
	if (c->child && c->flows && ared_given(c, TCA_ARED_FLOWS))
		return ared_refuse(extack, NULL, "ared: flows needs the child to be deleted");
	if (c->nodrop && !c->ecn)
		return ared_refuse(extack, NULL, "ared: nodrop needs ecn");
	return 0;
}

/* For what works, but may not be what was meant. @given is what this message has set. */
static void ared_warn(const struct ared_config *c, u64 given, struct netlink_ext_ack *extack)
{
	if (given & TC_ARED_BIT(TCA_ARED_LIMIT) && c->limit < c->mtu)
		NL_SET_ERR_MSG(extack,
			       "ared: limit is in bytes, and below the MTU: no full-sized packet will pass");
	if (ared_wants_flows(c) && !c->child)
		return;
	if ((given & TC_ARED_BIT(TCA_ARED_ISOLATION) && c->isolation) ||
	    (given & TC_ARED_BIT(TCA_ARED_DIFFSERV) && c->diffserv) ||
	    (given & TC_ARED_BIT(TCA_ARED_FWMARK) && c->fwmark) ||
	    (given & TC_ARED_BIT(TCA_ARED_ACK_FILTER) && c->ack_filter))
		NL_SET_ERR_MSG(extack,
			       "ared: hosts, classes and ack-filter need flows, and do nothing in one queue");
}

/* Merges @opt, which may be NULL, into @request. That holds copies, since an error spoils them. */
int ared_parse(struct nlattr *opt, struct ared_request *request, struct netlink_ext_ack *extack)
{
	struct ared_config *config = &request->config;
	struct nlattr *tb[TCA_ARED_ATTR_MAX + 1];
	u64 named = 0, handed_back = 0;
	u32 adapt = config->adapt;
	bool had_max_p = ared_given(config, TCA_ARED_MAX_P);
	int err;

	if (!opt)
		return 0;
	err = nla_parse_nested(tb, TCA_ARED_ATTR_MAX, opt, ared_policy, extack) ?:
	      ared_read_values(tb, config, &named, extack) ?:
	      ared_read_lease(tb, config, &request->lease, extack);
	if (err)
		return err;
	request->rated = tb[TCA_ARED_RATE] || tb[TCA_ARED_LINE_RATE];

	if (tb[TCA_ARED_AUTO])
		handed_back = nla_get_u32(tb[TCA_ARED_AUTO]);
	if (handed_back & ~TC_ARED_AUTO_MASK)
		return ared_refuse(extack, tb[TCA_ARED_AUTO],
				   "ared: auto names a parameter that cannot be derived");
	config->derived = (config->derived & ~named) | handed_back;

	/* wq and burst set the same thing. */
	if (!tb[TCA_ARED_BURST] && (named | handed_back) & TC_ARED_BIT(TCA_ARED_WQ))
		config->burst = 0;
	else if (named & ~handed_back & TC_ARED_BIT(TCA_ARED_WQ))
		config->burst = 0;
	if (config->burst)
		config->derived |= TC_ARED_BIT(TCA_ARED_WQ);

	if (!tb[TCA_ARED_ADAPT] && (tb[TCA_ARED_ALPHA] || tb[TCA_ARED_BETA]))
		config->adapt = TC_ARED_ADAPT_FENG;

	/* To cake, flows is one of the isolations; and its overhead is of the IP packet. */
	if (!tb[TCA_ARED_ISOLATION] && (named | handed_back) & TC_ARED_BIT(TCA_ARED_FLOWS))
		config->derived |= TC_ARED_BIT(TCA_ARED_ISOLATION);
	if (!tb[TCA_ARED_RAW] && (named | handed_back) & TC_ARED_BIT(TCA_ARED_OVERHEAD))
		config->raw = 0;

	if (ared_given(config, TCA_ARED_MAX_P)) {
		request->restart = tb[TCA_ARED_MAX_P];
	} else {
		config->max_p = ARED_CONFIG_DEFAULT.max_p;
		request->restart = had_max_p;
	}
	request->restart |= config->adapt != adapt;

	ared_warn(config, named & ~handed_back, extack);
	return ared_check(config, extack);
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
	if (ared_law_steers(&law))
		config.max_p = ared_look(&law, empty);

	nest = nla_nest_start(skb, TCA_OPTIONS);
	if (!nest)
		return -EMSGSIZE;
	for (attr = TCA_ARED_LIMIT; attr <= TCA_ARED_ATTR_MAX; attr++) {
		if (!ared_fields[attr].error || (attr == TCA_ARED_BURST && !config.burst))
			continue;
		if (nla_put_u32(skb, attr, *ared_field(&config, attr)))
			goto no_room;
	}
	if (nla_put_u64_64bit(skb, TCA_ARED_BANDWIDTH, config.bandwidth, TCA_ARED_PAD) ||
	    nla_put_u64_64bit(skb, TCA_ARED_RATE, law.asked.rate, TCA_ARED_PAD) ||
	    nla_put_u32(skb, TCA_ARED_AUTO, config.derived))
		goto no_room;
	return nla_nest_end(skb, nest);

no_room:
	nla_nest_cancel(skb, nest);
	return -EMSGSIZE;
}
