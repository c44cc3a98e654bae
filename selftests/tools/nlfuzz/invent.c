// SPDX-License-Identifier: GPL-2.0
/* Makes up options, mostly at the edges of what pkt_sched_ared.h allows. */
#include <stdlib.h>
#include <string.h>
#include <linux/netlink.h>

#include "nlfuzz.h"

static const struct range {
	u64 lo, hi;
} ranges[] = {
	[TCA_ARED_LIMIT]	= { 1, TC_ARED_BYTES_MAX },
	[TCA_ARED_MIN]		= { 0, TC_ARED_BYTES_MAX },
	[TCA_ARED_MAX]		= { 1, TC_ARED_BYTES_MAX },
	[TCA_ARED_TARGET]	= { 1, TC_ARED_TARGET_MAX },
	[TCA_ARED_ADAPT]	= { 0, __TC_ARED_ADAPT_MAX - 1 },
	[TCA_ARED_MAX_P]	= { 1, TC_ARED_PROB_ONE },
	[TCA_ARED_ALPHA]	= { TC_ARED_FACTOR_MIN, TC_ARED_FACTOR_MAX },
	[TCA_ARED_BETA]		= { TC_ARED_FACTOR_MIN, TC_ARED_FACTOR_MAX },
	[TCA_ARED_WQ]		= { TC_ARED_WQ_MIN, TC_ARED_PROB_ONE },
	[TCA_ARED_ECN]		= { 0, 1 },
	[TCA_ARED_GENTLE]	= { 0, 1 },
	[TCA_ARED_HARDDROP]	= { 0, 1 },
	[TCA_ARED_NODROP]	= { 0, 1 },
	[TCA_ARED_BANDWIDTH]	= { TC_ARED_BANDWIDTH_MIN, TC_ARED_BANDWIDTH_MAX },
	[TCA_ARED_AVPKT]	= { 1, TC_ARED_AVPKT_MAX },
	[TCA_ARED_BURST]	= { 1, TC_ARED_BURST_MAX },
	[TCA_ARED_AUTO]		= { 0, TC_ARED_AUTO_MASK },
	[TCA_ARED_FLOWS]	= { 0, 1 },
	[TCA_ARED_BUCKETS]	= { TC_ARED_BUCKETS_MIN, TC_ARED_BUCKETS_MAX },
	[TCA_ARED_RATE]		= { TC_ARED_RATE_MIN, TC_ARED_RATE_MAX },
	[TCA_ARED_OVERHEAD]	= { TC_ARED_OVERHEAD_MIN, TC_ARED_OVERHEAD_MAX },
	[TCA_ARED_MPU]		= { 0, TC_ARED_MPU_MAX },
	[TCA_ARED_FRAMING]	= { 0, __TC_ARED_FRAMING_MAX - 1 },
	[TCA_ARED_MEMLIMIT]	= { 1, TC_ARED_MEMLIMIT_MAX },
	[TCA_ARED_SPLIT_GSO]	= { 0, 1 },
	[TCA_ARED_ISOLATION]	= { 0, __TC_ARED_ISOLATE_MAX - 1 },
	[TCA_ARED_DIFFSERV]	= { 0, __TC_ARED_DIFFSERV_MAX - 1 },
	[TCA_ARED_NAT]		= { 0, 1 },
	[TCA_ARED_WASH]		= { 0, 1 },
	[TCA_ARED_ACK_FILTER]	= { 0, __TC_ARED_ACK_FILTER_MAX - 1 },
	[TCA_ARED_INGRESS]	= { 0, 1 },
	[TCA_ARED_FWMARK]	= { 0, TC_ARED_FWMARK_MAX },
	[TCA_ARED_RAW]		= { 0, 1 },
	[TCA_ARED_LINE_RATE]	= { TC_ARED_RATE_MIN, TC_ARED_RATE_MAX },
	[TCA_ARED_LINE_QUEUE]	= { 0, U32_MAX },
	[TCA_ARED_LINE_BASIS]	= { TC_ARED_BASIS_UNKNOWN, __TC_ARED_BASIS_MAX - 1 },
	[TCA_ARED_LINE_FLOWS]	= { 0, U32_MAX },
	[TCA_ARED_SHARED]	= { 0, 1 },
	[TCA_ARED_LIMIT_PACKETS ... TCA_ARED_MAX_PACKETS] = { 1, TC_ARED_PACKETS_MAX },
	[TCA_ARED_LINE_PROBE]	= { 0, __TC_ARED_PROBE_MAX - 1 },
	[TCA_ARED_RWND]		= { 0, 1 },
};

_Static_assert(sizeof(ranges) / sizeof(*ranges) == __TCA_ARED_MAX, "an attribute has no range");

static bool one_in(int n)
{
	return rand() % n == 0;
}

/* Each number of digits is as likely as the next. */
static u64 any_size(void)
{
	return ((u64)rand() << 33 ^ (u64)rand() << 16 ^ rand()) >> rand() % 64;
}

bool in_range(int type, u64 value)
{
	if (type == TCA_ARED_AUTO)
		return !(value & ~(u64)TC_ARED_AUTO_MASK);
	if (type == TCA_ARED_OVERHEAD)
		return (s32)value >= TC_ARED_OVERHEAD_MIN && (s32)value <= TC_ARED_OVERHEAD_MAX;
	return (value >= ranges[type].lo && value <= ranges[type].hi) ||
	       (type == TCA_ARED_RATE && !value);
}

static u64 invent_value(int type)
{
	const struct range *r = &ranges[type];
	const u64 wild[] = { r->lo - 1, r->hi + 1, U64_MAX, 1ULL << 31, any_size() };

	if (one_in(12))
		return wild[rand() % 5];
	if (type == TCA_ARED_AUTO)
		return rand() & TC_ARED_AUTO_MASK;
	if (type == TCA_ARED_RATE && one_in(3))
		return 0;
	/* The largest tables take long to make. */
	if (type == TCA_ARED_BUCKETS && !one_in(100))
		return r->lo + any_size() % 1000;
	if (one_in(2))
		return one_in(2) ? r->lo : r->hi;
	return r->lo + any_size() % (r->hi - r->lo + 1);
}

static struct nlattr *put(struct options *o, int type, const void *data, int size)
{
	struct nlattr *a = (void *)(o->data + o->len);

	*a = (struct nlattr){ NLA_HDRLEN + size, type };
	memcpy(a + 1, data, size);
	o->len += NLA_ALIGN(a->nla_len);
	return a;
}

static int size_of(int type)
{
	if (type == TCA_ARED_BANDWIDTH || type == TCA_ARED_RATE || type == TCA_ARED_LINE_RATE)
		return sizeof(u64);
	return sizeof(u32);
}

/* Of two attributes of one type, the later counts. */
static void put_value(struct options *o, int type)
{
	u64 wide = invent_value(type);
	u32 narrow = wide;
	bool is_wide = size_of(type) == sizeof(wide);

	put(o, type, is_wide ? (void *)&wide : &narrow, size_of(type));
	o->value[type] = is_wide ? wide : narrow;
	o->present |= TC_ARED_BIT(type);
}

static void put_malformed(struct options *o, int type)
{
	static const u8 ones[64] = { 1, 0, 0, 0, 1 };
	int size = size_of(type);

	o->malformed = true;
	switch (rand() % 8) {
	case 0:
		put(o, type, ones, rand() % size);
		break;
	case 1:
		put(o, type, ones, size + 1 + rand() % 50);
		break;
	case 2:
		put(o, one_in(2) ? __TCA_ARED_MAX : __TCA_ARED_MAX + rand() % 16000, ones, size);
		break;
	case 3:
		put(o, TCA_ARED_UNSPEC, ones, size);
		break;
	case 4:
		put(o, type | NLA_F_NESTED, ones, size);
		break;
	case 5:
		put(o, type, ones, size)->nla_len = OPTIONS_MAX + rand() % 60000;
		break;
	case 6:
		put(o, type, ones, size)->nla_len = rand() % NLA_HDRLEN;
		break;
	default:
		o->not_nested = true;
	}
}

void invent(struct options *o)
{
	*o = (struct options){ .absent = one_in(50) };
	for (int n = o->absent ? 0 : rand() % 7; n; n--) {
		int type = TCA_ARED_LIMIT + rand() % (__TCA_ARED_MAX - TCA_ARED_LIMIT);

		if (one_in(15))
			put_malformed(o, type);
		else if (one_in(30))
			put(o, TCA_ARED_PAD, "", 0);
		else
			put_value(o, type);
	}
	for (int type = TCA_ARED_LIMIT; type < __TCA_ARED_MAX; type++)
		if (o->present & TC_ARED_BIT(type) && !in_range(type, o->value[type]))
			o->malformed = true;
}
