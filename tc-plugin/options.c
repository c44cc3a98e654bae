// SPDX-License-Identifier: GPL-2.0
#include "options.h"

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

#define NUMBER(word, id, kind, from, to) \
	{ .name = word, .attr = TCA_ARED_##id, .quantity = &ared_##kind, .lo = from, .hi = to }
#define CHOICE(word, id, names, last) \
	{ .name = word, .attr = TCA_ARED_##id, .choices = names, .hi = last }
#define FLAG(word, id, off) \
	{ .name = word, .attr = TCA_ARED_##id, .opposite = off, .hi = 1 }

const struct parameter ared_parameters[] = {
	NUMBER("limit", LIMIT, size, 1, TC_ARED_BYTES_MAX),
	NUMBER("min", MIN, size, 0, TC_ARED_BYTES_MAX),
	NUMBER("max", MAX, size, 1, TC_ARED_BYTES_MAX),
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
	NUMBER("overhead", OVERHEAD, bytes, TC_ARED_OVERHEAD_MIN, TC_ARED_OVERHEAD_MAX),
	NUMBER("mpu", MPU, bytes, 0, TC_ARED_MPU_MAX),
	{ .name = "atm", .attr = TCA_ARED_FRAMING, .choices = framing_names,
	  .hi = __TC_ARED_FRAMING_MAX - 1, .bare = true },
	{}
};

const struct alias ared_aliases[] = {
	{ .name = "probability", .word = "max_p" },
	{ .name = "adaptive", .word = "adapt", .value = "floyd" },
	{ .name = "adaptative", .word = "adapt", .value = "floyd" },
	{ .name = "ewma", .word = "wq" },
	{ .name = "nonodrop", .word = "drop" },
	{}
};
