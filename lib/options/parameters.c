// SPDX-License-Identifier: GPL-2.0
#include <string.h>

#include "parameters.h"

static const char *const adapt_names[__TC_ARED_ADAPT_MAX] = {
	[TC_ARED_ADAPT_AUTO]	= "auto",
	[TC_ARED_ADAPT_FENG]	= "feng",
	[TC_ARED_ADAPT_FLOYD]	= "floyd",
	[TC_ARED_ADAPT_OFF]	= "off",
};

static const char *const framing_names[__TC_ARED_FRAMING_MAX] = {
	[TC_ARED_FRAMING_NONE]	= "noatm",
	[TC_ARED_FRAMING_ATM]	= "atm",
	[TC_ARED_FRAMING_PTM]	= "ptm",
};

/* The word "flows" is a parameter of its own, which implies that isolation. */
static const char *const isolation_names[__TC_ARED_ISOLATE_MAX] = {
	[TC_ARED_ISOLATE_FLOWS]		= "flows",
	[TC_ARED_ISOLATE_NONE]		= "flowblind",
	[TC_ARED_ISOLATE_SRC]		= "srchost",
	[TC_ARED_ISOLATE_DST]		= "dsthost",
	[TC_ARED_ISOLATE_PAIRS]		= "hosts",
	[TC_ARED_ISOLATE_DUAL_SRC]	= "dual-srchost",
	[TC_ARED_ISOLATE_DUAL_DST]	= "dual-dsthost",
	[TC_ARED_ISOLATE_TRIPLE]	= "triple-isolate",
};

static const char *const diffserv_names[__TC_ARED_DIFFSERV_MAX] = {
	[TC_ARED_BESTEFFORT]	= "besteffort",
	[TC_ARED_DIFFSERV3]	= "diffserv3",
	[TC_ARED_DIFFSERV4]	= "diffserv4",
	[TC_ARED_DIFFSERV8]	= "diffserv8",
	[TC_ARED_PRECEDENCE]	= "precedence",
};

static const char *const ack_filter_names[__TC_ARED_ACK_FILTER_MAX] = {
	[TC_ARED_ACK_FILTER_OFF]	= "no-ack-filter",
	[TC_ARED_ACK_FILTER_ON]		= "ack-filter",
	[TC_ARED_ACK_FILTER_AGGRESSIVE]	= "ack-filter-aggressive",
};

#define NUMBER(word, id, kind, from, to) \
	{ .name = word, .attr = TCA_ARED_##id, .quantity = &ared_##kind, .lo = from, .hi = to }
#define SIZE(word, id, from) \
	{ .name = word, .attr = TCA_ARED_##id, .quantity = &ared_size, .lo = from, \
	  .hi = TC_ARED_BYTES_MAX, .packets = TCA_ARED_##id##_PACKETS }
#define CHOICE(word, id, names, last) \
	{ .name = word, .attr = TCA_ARED_##id, .choices = names, .hi = last }
#define BARE(word, id, names, count) \
	{ .name = word, .attr = TCA_ARED_##id, .choices = names, .hi = (count) - 1, .bare = true }
#define FLAG(word, id, off) \
	{ .name = word, .attr = TCA_ARED_##id, .opposite = off, .hi = 1 }

const struct parameter ared_parameters[] = {
	SIZE("limit", LIMIT, 1),
	SIZE("min", MIN, 0),
	SIZE("max", MAX, 1),
	NUMBER("target", TARGET, time, 1, TC_ARED_TARGET_MAX),
	CHOICE("adapt", ADAPT, adapt_names, __TC_ARED_ADAPT_MAX - 1),
	NUMBER("max_p", MAX_P, probability, 1, TC_ARED_PROB_ONE),
	NUMBER("alpha", ALPHA, factor, TC_ARED_FACTOR_MIN, TC_ARED_FACTOR_MAX),
	NUMBER("beta", BETA, factor, TC_ARED_FACTOR_MIN, TC_ARED_FACTOR_MAX),
	NUMBER("wq", WQ, probability, TC_ARED_WQ_MIN, TC_ARED_PROB_ONE),
	FLAG("ecn", ECN, "noecn"),
	FLAG("gentle", GENTLE, "nogentle"),
	FLAG("harddrop", HARDDROP, "noharddrop"),
	FLAG("nodrop", NODROP, "drop"),
	NUMBER("bandwidth", BANDWIDTH, rate, TC_ARED_BANDWIDTH_MIN, TC_ARED_BANDWIDTH_MAX),
	NUMBER("avpkt", AVPKT, size, 1, TC_ARED_AVPKT_MAX),
	NUMBER("burst", BURST, count, 1, TC_ARED_BURST_MAX),
	FLAG("flows", FLOWS, "noflows"),
	NUMBER("buckets", BUCKETS, flows, TC_ARED_BUCKETS_MIN, TC_ARED_BUCKETS_MAX),
	{ .name = "rate", .attr = TCA_ARED_RATE, .quantity = &ared_rate,
	  .lo = TC_ARED_RATE_MIN, .hi = TC_ARED_RATE_MAX, .opposite = "norate" },
	FLAG("raw", RAW, NULL),
	NUMBER("overhead", OVERHEAD, bytes, TC_ARED_OVERHEAD_MIN, TC_ARED_OVERHEAD_MAX),
	NUMBER("mpu", MPU, bytes, 0, TC_ARED_MPU_MAX),
	BARE("atm", FRAMING, framing_names, __TC_ARED_FRAMING_MAX),
	BARE("isolation", ISOLATION, isolation_names, __TC_ARED_ISOLATE_MAX),
	BARE("diffserv", DIFFSERV, diffserv_names, __TC_ARED_DIFFSERV_MAX),
	FLAG("nat", NAT, "nonat"),
	FLAG("wash", WASH, "nowash"),
	FLAG("ingress", INGRESS, "egress"),
	BARE("ack-filter", ACK_FILTER, ack_filter_names, __TC_ARED_ACK_FILTER_MAX),
	FLAG("split-gso", SPLIT_GSO, "no-split-gso"),
	NUMBER("memlimit", MEMLIMIT, size, 1, TC_ARED_MEMLIMIT_MAX),
	NUMBER("fwmark", FWMARK, mask, 0, TC_ARED_FWMARK_MAX),
	FLAG("shared", SHARED, "noshared"),
	FLAG("rwnd", RWND, "norwnd"),
	{}
};

const struct alias ared_aliases[] = {
	{ .name = "probability", .word = "max_p" },
	{ .name = "adaptive", .word = "adapt", .value = "floyd" },
	{ .name = "adaptative", .word = "adapt", .value = "floyd" },
	{ .name = "ewma", .word = "wq" },
	{ .name = "nonodrop", .word = "drop" },
	{ .name = "unlimited", .word = "norate" },
	{ .name = "diffserv", .word = "diffserv4" },
	{}
};

const struct alias *find_alias(const char *word)
{
	for (const struct alias *alias = ared_aliases; alias->name; alias++)
		if (!strcmp(word, alias->name))
			return alias;
	return NULL;
}

int find_choice(const struct parameter *p, const char *word)
{
	for (int i = 0; i <= (int)p->hi; i++)
		if (!strcmp(word, p->choices[i]))
			return i;
	return -1;
}

bool is_opposite(const struct parameter *p, const char *word)
{
	return p->opposite && !strcmp(word, p->opposite);
}

const struct parameter *find_parameter(const char *word)
{
	const struct alias *alias = find_alias(word);

	if (alias)
		word = alias->word;
	for_each_parameter(p)
		if (!strcmp(word, p->name) || is_opposite(p, word) ||
		    (p->bare && find_choice(p, word) >= 0))
			return p;
	return NULL;
}

struct text choice_name(const struct parameter *p, __u64 value)
{
	struct text text;

	if (value <= p->hi)
		snprintf(text.s, sizeof(text.s), "%s", p->choices[value]);
	else
		snprintf(text.s, sizeof(text.s), "unknown(%u)", (unsigned int)value);
	return text;
}
