/* SPDX-License-Identifier: GPL-2.0 */
/* What a change makes of the settings, and which changes are refused. The tools compile this
 * too, so that they know the kernel's answer without asking.
 *
 * No word cancels another: what was asked for holds until a word about the same parameter
 * replaces it, and a change that cannot hold beside it is refused.
 */
#ifndef _ARED_MERGE_H
#define _ARED_MERGE_H

#include "../aqm/config.h"

#define ARED_MSG(text)	"ared: " text

/* The parameters of one message. The masks hold TC_ARED_BIT()s. */
struct ared_change {
	const u64 *value;	/* by attribute */
	u64 named;		/* those that have a value */
	u64 handed_back;
};

struct ared_answer {
	const char *text;	/* why it was refused; else a warning, or NULL */
	int attr;		/* the one at fault, or 0 */
	bool restart;		/* max_p is to start afresh */
};

/* A parameter's place in struct ared_config, and its range, which may wrap. */
struct ared_field {
	u32 offset, size;
	u64 lo, hi;
	const char *error;
};

#define ARED_FIELD(name, low, high, range)						\
	{ offsetof(struct ared_config, name), sizeof(((struct ared_config *)0)->name),	\
	  (low), (high), ARED_MSG(#name " must be " range) }
#define ARED_FLAG(name)		ARED_FIELD(name, 0, 1, "0 or 1")
#define ARED_SIZE(name, low)	ARED_FIELD(name, low, TC_ARED_BYTES_MAX,	\
					   "from " #low " to 2147483647 bytes")
#define ARED_PACKETS(name)	ARED_FIELD(name, 1, TC_ARED_PACKETS_MAX, "from 1 to 1000000")
#define ARED_FACTOR(name)	ARED_FIELD(name, TC_ARED_FACTOR_MIN, TC_ARED_FACTOR_MAX, \
					   "from 1 to 100")

/* The size is 0 for an attribute that is no parameter. */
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
	[TCA_ARED_BANDWIDTH]	= ARED_FIELD(bandwidth, TC_ARED_BANDWIDTH_MIN,
					     TC_ARED_BANDWIDTH_MAX, "from 1kbit to 10Tbit"),
	[TCA_ARED_AVPKT]	= ARED_FIELD(avpkt, 1, TC_ARED_AVPKT_MAX, "from 1 to 65536 bytes"),
	[TCA_ARED_BURST]	= ARED_FIELD(burst, 1, TC_ARED_BURST_MAX,
					     "from 1 to 10000000 packets"),
	[TCA_ARED_FLOWS]	= ARED_FLAG(flows),
	[TCA_ARED_BUCKETS]	= ARED_FIELD(buckets, TC_ARED_BUCKETS_MIN, TC_ARED_BUCKETS_MAX,
					     "from 16 to 1048576"),
	[TCA_ARED_RATE]		= ARED_FIELD(rate, TC_ARED_RATE_MIN, TC_ARED_RATE_MAX,
					     "from 8kbit to 1Tbit"),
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
	[TCA_ARED_LIMIT_PACKETS] = ARED_PACKETS(limit_packets),
	[TCA_ARED_MIN_PACKETS]	= ARED_PACKETS(min_packets),
	[TCA_ARED_MAX_PACKETS]	= ARED_PACKETS(max_packets),
	[TCA_ARED_RWND]		= ARED_FLAG(rwnd),
};

/* Values below 0 are held in two's complement. */
static inline u64 ared_widen(int attr, u32 value)
{
	return attr == TCA_ARED_OVERHEAD ? (u64)(s32)value : value;
}

static inline u64 ared_config_get(const struct ared_config *c, int attr)
{
	const void *place = (const void *)c + ared_fields[attr].offset;

	if (ared_fields[attr].size == sizeof(u64))
		return *(const u64 *)place;
	return ared_widen(attr, *(const u32 *)place);
}

/* The attribute that gives the same size in packets, or 0. */
static inline int ared_in_packets(int attr)
{
	if (attr < TCA_ARED_LIMIT || attr > TCA_ARED_MAX)
		return 0;
	return attr - TCA_ARED_LIMIT + TCA_ARED_LIMIT_PACKETS;
}

/* Whether a dump of @c has this attribute. Some are there only while they set another. */
static inline bool ared_config_has(const struct ared_config *c, int attr)
{
	if (attr == TCA_ARED_BURST ||
	    (attr >= TCA_ARED_LIMIT_PACKETS && attr <= TCA_ARED_MAX_PACKETS))
		return ared_config_get(c, attr);
	return ared_fields[attr].size;
}

/* False if @value is out of range. */
static inline bool ared_config_set(struct ared_config *c, int attr, u64 value)
{
	const struct ared_field *field = &ared_fields[attr];
	void *place = (void *)c + field->offset;

	if (value - field->lo > field->hi - field->lo && (value || attr != TCA_ARED_RATE))
		return false;
	if (field->size == sizeof(u64))
		*(u64 *)place = value;
	else
		*(u32 *)place = value;
	return true;
}

static inline bool ared_names(const struct ared_change *change, int attr)
{
	return change->named & TC_ARED_BIT(attr);
}

static inline bool ared_hands_back(const struct ared_change *change, int attr)
{
	return change->handed_back & TC_ARED_BIT(attr);
}

static inline bool ared_gives(const struct ared_change *change, int attr)
{
	return ared_names(change, attr) && !ared_hands_back(change, attr);
}

static inline bool ared_touches(const struct ared_change *change, int attr)
{
	return ared_names(change, attr) || ared_hands_back(change, attr);
}

/* A dump that is sent back speaks of every parameter, even of those that are not in use. */
static inline bool ared_is_dump(const struct ared_change *change)
{
	u64 always = TC_ARED_BIT(TCA_ARED_WQ + 1) - TC_ARED_BIT(TCA_ARED_TARGET);

	return ((change->named | change->handed_back) & always) == always;
}

static inline bool ared_gives_factor(const struct ared_change *change)
{
	return ared_gives(change, TCA_ARED_ALPHA) || ared_gives(change, TCA_ARED_BETA);
}

/* A size is in the unit in which it was last given. */
static inline void ared_imply_size(struct ared_config *c, const struct ared_change *change,
				   int attr, u32 *packets)
{
	if (ared_names(change, ared_in_packets(attr)) && !ared_hands_back(change, attr))
		c->derived &= ~TC_ARED_BIT(attr);
	else if (ared_touches(change, attr))
		*packets = 0;
}

static inline void ared_imply_rule(struct ared_config *c, const struct ared_change *change)
{
	if (ared_hands_back(change, TCA_ARED_ADAPT))
		c->adapt = TC_ARED_ADAPT_AUTO;
	if (ared_hands_back(change, TCA_ARED_ALPHA))
		c->alpha = ARED_ALPHA;
	if (ared_hands_back(change, TCA_ARED_BETA))
		c->beta = ARED_BETA;
	if (ared_gives_factor(change) && !ared_touches(change, TCA_ARED_ADAPT) &&
	    c->adapt == TC_ARED_ADAPT_AUTO)
		c->adapt = TC_ARED_ADAPT_FENG;
}

/* Some parameters imply another that the change leaves out. */
static inline void ared_imply(struct ared_config *c, const struct ared_change *change)
{
	ared_imply_size(c, change, TCA_ARED_LIMIT, &c->limit_packets);
	ared_imply_size(c, change, TCA_ARED_MIN, &c->min_packets);
	ared_imply_size(c, change, TCA_ARED_MAX, &c->max_packets);
	ared_imply_rule(c, change);

	/* wq and burst set the same thing. */
	if (ared_gives(change, TCA_ARED_WQ) ||
	    (ared_touches(change, TCA_ARED_WQ) && !ared_names(change, TCA_ARED_BURST)))
		c->burst = 0;
	if (c->burst)
		c->derived |= TC_ARED_BIT(TCA_ARED_WQ);

	/* To cake, flows is one of the isolations; and its overhead is of the IP packet. */
	if (ared_gives(change, TCA_ARED_FLOWS) && c->flows &&
	    !ared_names(change, TCA_ARED_ISOLATION))
		c->derived |= TC_ARED_BIT(TCA_ARED_ISOLATION);
	if (!ared_names(change, TCA_ARED_RAW) && ared_touches(change, TCA_ARED_OVERHEAD))
		c->raw = 0;
}

/* Before Linux 6.2 a message to netlink must be a constant, so each pair has its own. */
#define ARED_ONE_QUEUE(word) {								\
	ARED_MSG(word " needs a queue for each flow, and cannot hold with noflows"),	\
	ARED_MSG(word " needs a queue for each flow, and cannot hold with a child qdisc") }
#define ARED_NOT_FENG(rule)	\
	ARED_MSG("alpha and beta need adapt feng, and cannot hold with adapt " rule \
		 "; \"auto alpha,beta\" takes them back")

static inline const char *ared_one_queue_conflict(const struct ared_config *c)
{
	static const char *const hosts[__TC_ARED_ISOLATE_MAX][2] = {
		[TC_ARED_ISOLATE_NONE]		= ARED_ONE_QUEUE("flowblind"),
		[TC_ARED_ISOLATE_SRC]		= ARED_ONE_QUEUE("srchost"),
		[TC_ARED_ISOLATE_DST]		= ARED_ONE_QUEUE("dsthost"),
		[TC_ARED_ISOLATE_PAIRS]		= ARED_ONE_QUEUE("hosts"),
		[TC_ARED_ISOLATE_DUAL_SRC]	= ARED_ONE_QUEUE("dual-srchost"),
		[TC_ARED_ISOLATE_DUAL_DST]	= ARED_ONE_QUEUE("dual-dsthost"),
		[TC_ARED_ISOLATE_TRIPLE]	= ARED_ONE_QUEUE("triple-isolate"),
	};
	static const char *const classes[__TC_ARED_DIFFSERV_MAX][2] = {
		[TC_ARED_DIFFSERV3]		= ARED_ONE_QUEUE("diffserv3"),
		[TC_ARED_DIFFSERV4]		= ARED_ONE_QUEUE("diffserv4"),
		[TC_ARED_DIFFSERV8]		= ARED_ONE_QUEUE("diffserv8"),
		[TC_ARED_PRECEDENCE]		= ARED_ONE_QUEUE("precedence"),
	};
	static const char *const nat[] = ARED_ONE_QUEUE("nat");
	static const char *const fwmark[] = ARED_ONE_QUEUE("fwmark");
	static const char *const ack_filter[] = ARED_ONE_QUEUE("ack-filter");
	static const char *const rwnd[] = ARED_ONE_QUEUE("rwnd");

	switch (ared_needs_flows(c)) {
	case TCA_ARED_ISOLATION:
		return hosts[c->isolation][c->child];
	case TCA_ARED_DIFFSERV:
		return classes[c->diffserv][c->child];
	case TCA_ARED_NAT:
		return nat[c->child];
	case TCA_ARED_FWMARK:
		return fwmark[c->child];
	case TCA_ARED_ACK_FILTER:
		return ack_filter[c->child];
	case TCA_ARED_RWND:
		return rwnd[c->child];
	}
	return NULL;
}

/* Why these settings leave no room for a child, or for noflows; or NULL. */
static inline const char *ared_queue_conflict(const struct ared_config *c)
{
	if (c->child && ared_given(c, TCA_ARED_FLOWS) && c->flows)
		return ARED_MSG("flows cannot hold with a child qdisc, which needs noflows");
	if (c->child && ared_given(c, TCA_ARED_MEMLIMIT))
		return ARED_MSG("memlimit cannot hold with a child qdisc, which keeps the packets");
	return c->child || !ared_wants_flows(c) ? ared_one_queue_conflict(c) : NULL;
}

static inline bool ared_max_is_below(const struct ared_config *c, u32 bytes)
{
	return ared_given(c, TCA_ARED_MAX) && !c->max_packets && c->max < bytes;
}

static inline const char *ared_size_conflict(const struct ared_config *c)
{
	u32 packet = ared_given(c, TCA_ARED_AVPKT) ? c->avpkt : ARED_GUESS_AVPKT;

	if (!ared_given(c, TCA_ARED_MAX))
		return NULL;
	if (ared_max_is_below(c, TC_ARED_PACKET_MIN))
		return ARED_MSG("max is in bytes, and needs at least 64; 15p would be packets");
	if (ared_given(c, TCA_ARED_MIN) && ared_size_of(c->min, c->min_packets, packet) >
					   ared_size_of(c->max, c->max_packets, packet))
		return ARED_MSG("min must not be above max");
	if (c->target != ARED_TARGET_US)
		return ARED_MSG("a target (or rtt) other than 4ms cannot hold with a given max");
	return NULL;
}

static inline const char *ared_rule_conflict(const struct ared_config *c,
					     const struct ared_change *change)
{
	static const char *const not_feng[__TC_ARED_ADAPT_MAX] = {
		[TC_ARED_ADAPT_AUTO]	= ARED_NOT_FENG("auto"),
		[TC_ARED_ADAPT_FLOYD]	= ARED_NOT_FENG("floyd"),
		[TC_ARED_ADAPT_OFF]	= ARED_NOT_FENG("off"),
	};

	if (c->alpha != ARED_ALPHA || c->beta != ARED_BETA ||
	    (ared_gives_factor(change) && !ared_is_dump(change)))
		return not_feng[c->adapt];
	return NULL;
}

/* Why what was asked for, now and before, cannot all hold; or NULL. */
static inline const char *ared_conflict(const struct ared_config *c,
					const struct ared_change *change)
{
	if (c->nodrop && !c->ecn)
		return ARED_MSG("nodrop needs ecn, and cannot hold with noecn");
	if (ared_gives(change, TCA_ARED_SHARED) && c->shared &&
	    ared_gives(change, TCA_ARED_RATE) && !c->rate && !ared_is_dump(change))
		return ARED_MSG("shared needs a rate, and cannot hold with norate or rate 0");
	return ared_size_conflict(c) ?: ared_rule_conflict(c, change) ?: ared_queue_conflict(c);
}

/* For what works, but may not be what was meant. cake takes the last two, so we must. */
static inline const char *ared_warning(const struct ared_config *c,
				       const struct ared_change *change)
{
	bool hostless = ared_given(c, TCA_ARED_ISOLATION) ? c->isolation <= TC_ARED_ISOLATE_NONE :
							    ared_given(c, TCA_ARED_FLOWS);

	if (ared_gives(change, TCA_ARED_LIMIT) && !c->limit_packets && c->limit < c->mtu)
		return ARED_MSG("limit is in bytes, and below the MTU: no full packet will pass");
	if (ared_is_dump(change))
		return NULL;
	if (ared_gives(change, TCA_ARED_MAX) && ared_max_is_below(c, c->mtu))
		return ARED_MSG("max is in bytes, and below the MTU; 15p would be packets");
	if (c->nat && hostless &&
	    (ared_gives(change, TCA_ARED_NAT) || ared_gives(change, TCA_ARED_FLOWS) ||
	     ared_gives(change, TCA_ARED_ISOLATION)))
		return ARED_MSG("nat finds hosts, which flows and flowblind do not tell apart");
	if (c->fwmark && ared_given(c, TCA_ARED_DIFFSERV) && c->diffserv == TC_ARED_BESTEFFORT &&
	    (ared_gives(change, TCA_ARED_FWMARK) || ared_gives(change, TCA_ARED_DIFFSERV)))
		return ARED_MSG("fwmark chooses a class, and besteffort has only one");
	return NULL;
}

static inline bool ared_refuse_change(struct ared_answer *answer, int attr, const char *why)
{
	*answer = (struct ared_answer){ .text = why, .attr = attr };
	return false;
}

/* Returns whether the change is taken. A refusal spoils @c, so that should be a copy. */
static inline bool ared_merge(struct ared_config *c, const struct ared_change *change,
			      struct ared_answer *answer)
{
	bool had_max_p = ared_given(c, TCA_ARED_MAX_P);
	u32 adapt = c->adapt;
	const char *why;
	int attr;

	for (attr = 0; attr <= TCA_ARED_ATTR_MAX; attr++)
		if (ared_names(change, attr) && ared_fields[attr].size &&
		    !ared_config_set(c, attr, change->value[attr]))
			return ared_refuse_change(answer, attr, ared_fields[attr].error);
	if (change->handed_back & ~TC_ARED_AUTO_MASK)
		return ared_refuse_change(answer, TCA_ARED_AUTO,
					  ARED_MSG("auto names a value that cannot be derived"));
	c->derived = (c->derived & ~change->named) | (change->handed_back & ARED_DERIVABLE);
	ared_imply(c, change);
	why = ared_conflict(c, change);
	if (why)
		return ared_refuse_change(answer, 0, why);

	*answer = (struct ared_answer){ .text = ared_warning(c, change) };
	if (ared_given(c, TCA_ARED_MAX_P)) {
		answer->restart = ared_names(change, TCA_ARED_MAX_P);
	} else {
		c->max_p = ARED_CONFIG_DEFAULT.max_p;
		answer->restart = had_max_p;
	}
	answer->restart |= c->adapt != adapt;
	return true;
}

#endif /* _ARED_MERGE_H */
