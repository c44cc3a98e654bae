// SPDX-License-Identifier: GPL-2.0
/* The settings and statistics of sch_ared, from and to netlink. */
#include <net/netlink.h>

#include "ared.h"
#include "ared_table.h"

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
};

/* Types only. A policy's own range errors would not name the parameter. */
static const struct nla_policy ared_policy[TCA_ARED_ATTR_MAX + 1] = {
	[TCA_ARED_PAD]				= { .type = NLA_BINARY },
	[TCA_ARED_LIMIT ... TCA_ARED_NODROP]	= { .type = NLA_U32 },
	[TCA_ARED_BANDWIDTH]			= { .type = NLA_U64 },
	[TCA_ARED_AVPKT ... TCA_ARED_BUCKETS]	= { .type = NLA_U32 },
	[TCA_ARED_RATE]				= { .type = NLA_U64 },
	[TCA_ARED_OVERHEAD]			= { .type = NLA_S32 },
	[TCA_ARED_MPU ... TCA_ARED_FRAMING]	= { .type = NLA_U32 },
};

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
static int ared_read_values(struct nlattr **tb, struct ared_config *c, u32 *named,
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

/* Merges @opt, which may be NULL, into @config: a copy, since an error spoils it.
 * @restart says whether max_p is to start afresh.
 */
int ared_parse(struct nlattr *opt, struct ared_config *config, bool *restart,
	       struct netlink_ext_ack *extack)
{
	struct nlattr *tb[TCA_ARED_ATTR_MAX + 1];
	u32 adapt = config->adapt, named = 0, handed_back = 0;
	bool had_max_p = ared_given(config, TCA_ARED_MAX_P);
	int err;

	*restart = false;
	if (!opt)
		return 0;
	err = nla_parse_nested(tb, TCA_ARED_ATTR_MAX, opt, ared_policy, extack) ?:
	      ared_read_values(tb, config, &named, extack);
	if (err)
		return err;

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

	if (ared_given(config, TCA_ARED_MAX_P)) {
		*restart = tb[TCA_ARED_MAX_P];
	} else {
		config->max_p = ARED_CONFIG_DEFAULT.max_p;
		*restart = had_max_p;
	}
	*restart |= config->adapt != adapt;

	/* Only a warning: such a queue does pass small packets. */
	if (tb[TCA_ARED_LIMIT] && ared_given(config, TCA_ARED_LIMIT) && config->limit < config->mtu)
		NL_SET_ERR_MSG(extack,
			       "ared: limit is in bytes, and below the MTU: no full-sized packet will pass");
	return ared_check(config, extack);
}

/* For a value that nobody typed, whose last digits are noise. */
static u32 ared_three_digits(u32 n)
{
	u32 unit = 1;

	while (n / unit >= 1000)
		unit *= 10;
	return (n + unit / 2) / unit * unit;
}

/* Brings a copy of the law up to what a packet would find now, so that looking
 * changes nothing. Returns its max_p.
 */
static u32 ared_look(struct ared_law *copy, bool empty)
{
	u32 max_p;

	ared_law_tick(copy, empty, ktime_get_ns());
	max_p = ared_to_billionths(copy->red.max_p);
	return ared_law_steers(copy) ? ared_three_digits(max_p) : max_p;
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
	    nla_put_u64_64bit(skb, TCA_ARED_RATE, config.rate, TCA_ARED_PAD) ||
	    nla_put_u32(skb, TCA_ARED_AUTO, config.derived))
		goto no_room;
	return nla_nest_end(skb, nest);

no_room:
	nla_nest_cancel(skb, nest);
	return -EMSGSIZE;
}

int ared_dump_stats(struct Qdisc *sch, struct gnet_dump *d)
{
	struct ared_sched_data *q = qdisc_priv(sch);
	struct tc_ared_xstats stats;
	struct ared_law law;
	struct Qdisc *root;
	bool empty;

	root = ared_dump_lock(sch);
	stats = q->stats;
	law = q->law;
	empty = !ared_backlog(q);
	stats.memory = q->table ? ared_table_bytes(law.config.buckets) : 0;
	ared_dump_unlock(root);

	stats.cur_max_p = ared_look(&law, empty);
	stats.active_flows = law.config.flows ? ared_census_flows(&law.census, ared_clock_us()) : 0;
	stats.drain_rate = law.drain.rate;
	stats.avg_queue = ared_red_avg(&law.red);
	return gnet_stats_copy_app(d, &stats, sizeof(stats));
}
