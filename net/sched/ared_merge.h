/* SPDX-License-Identifier: GPL-2.0 */
/* What a change makes of the settings, and which changes are refused. The tools compile this
 * too, so that they know the kernel's answer without asking.
 */
#ifndef _ARED_MERGE_H
#define _ARED_MERGE_H

#include "ared_config.h"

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

/* Whether a full account of @c has this attribute. */
static inline bool ared_config_has(const struct ared_config *c, int attr)
{
	return ared_fields[attr].size && (attr != TCA_ARED_BURST || c->burst);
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

static inline bool ared_gives(const struct ared_change *change, int attr)
{
	return change->named & ~change->handed_back & TC_ARED_BIT(attr);
}

static inline bool ared_touches(const struct ared_change *change, int attr)
{
	return (change->named | change->handed_back) & TC_ARED_BIT(attr);
}

/* Some parameters imply another that the change leaves out. */
static inline void ared_imply(struct ared_config *c, const struct ared_change *change)
{
	/* wq and burst set the same thing. */
	if (ared_gives(change, TCA_ARED_WQ) ||
	    (ared_touches(change, TCA_ARED_WQ) && !ared_names(change, TCA_ARED_BURST)))
		c->burst = 0;
	if (c->burst)
		c->derived |= TC_ARED_BIT(TCA_ARED_WQ);

	if (!ared_names(change, TCA_ARED_ADAPT) &&
	    (ared_names(change, TCA_ARED_ALPHA) || ared_names(change, TCA_ARED_BETA)))
		c->adapt = TC_ARED_ADAPT_FENG;

	/* To cake, flows is one of the isolations; and its overhead is of the IP packet. */
	if (!ared_names(change, TCA_ARED_ISOLATION) && ared_touches(change, TCA_ARED_FLOWS))
		c->derived |= TC_ARED_BIT(TCA_ARED_ISOLATION);
	if (!ared_names(change, TCA_ARED_RAW) && ared_touches(change, TCA_ARED_OVERHEAD))
		c->raw = 0;
}

/* Why these settings cannot all hold, or NULL. */
static inline const char *ared_conflict(const struct ared_config *c)
{
	if (ared_given(c, TCA_ARED_MIN) && ared_given(c, TCA_ARED_MAX) && c->min > c->max)
		return ARED_MSG("min must not be above max");
	if (c->child && c->flows && ared_given(c, TCA_ARED_FLOWS))
		return ARED_MSG("flows needs the child to be deleted");
	if (c->nodrop && !c->ecn)
		return ARED_MSG("nodrop needs ecn");
	return NULL;
}

/* For what works, but may not be what was meant. */
static inline const char *ared_warning(const struct ared_config *c,
				       const struct ared_change *change)
{
	if ((!ared_wants_flows(c) || c->child) &&
	    ((ared_gives(change, TCA_ARED_ISOLATION) && c->isolation) ||
	     (ared_gives(change, TCA_ARED_DIFFSERV) && c->diffserv) ||
	     (ared_gives(change, TCA_ARED_FWMARK) && c->fwmark) ||
	     (ared_gives(change, TCA_ARED_ACK_FILTER) && c->ack_filter)))
		return ARED_MSG("hosts, classes and ack-filter need flows, and do nothing in one queue");
	if (ared_gives(change, TCA_ARED_LIMIT) && c->limit < c->mtu)
		return ARED_MSG("limit is in bytes, and below the MTU: no full-sized packet will pass");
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
					  ARED_MSG("auto names a parameter that cannot be derived"));
	c->derived = (c->derived & ~change->named) | change->handed_back;
	ared_imply(c, change);
	why = ared_conflict(c);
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
