// SPDX-License-Identifier: GPL-2.0
/* cake's words that stand for other settings, and how to tell a line that was
 * written for cake.
 */
#include <ctype.h>
#include <string.h>

#include "cake.h"

/* cake aims for a wait of 5 % of the round trip. */
#define RTT_PER_TARGET	20

const struct cake_path cake_paths[] = {
	{ "datacentre", 100 },
	{ "lan", 1000 },
	{ "metro", 10000 },
	{ "regional", 30000 },
	{ "internet", 100000 },
	{ "oceanic", 300000 },
	{ "satellite", 1000000 },
	{ "interplanetary", 1000000000 },
	{}
};

#define LINK(word, bytes, cells, least) \
	{ .name = word, .overhead = bytes, .framing = cells, .mpu = least }
#define ADSL(word, bytes)	LINK(word, bytes, TC_ARED_FRAMING_ATM, CAKE_KEEP)
#define VDSL(word, bytes)	LINK(word, bytes, TC_ARED_FRAMING_PTM, CAKE_KEEP)

const struct cake_link cake_links[] = {
	{ "raw", 0, TC_ARED_FRAMING_NONE, CAKE_KEEP, true },
	{ "conservative", 48, TC_ARED_FRAMING_ATM, CAKE_KEEP, true },
	ADSL("ipoa-vcmux", 8),
	ADSL("ipoa-llcsnap", 16),
	ADSL("bridged-vcmux", 24),
	ADSL("bridged-llcsnap", 32),
	ADSL("pppoa-vcmux", 10),
	ADSL("pppoa-llc", 14),
	ADSL("pppoe-vcmux", 32),
	ADSL("pppoe-llcsnap", 40),
	VDSL("pppoe-ptm", 30),
	VDSL("bridged-ptm", 22),
	LINK("docsis", 18, TC_ARED_FRAMING_NONE, 64),
	LINK("ethernet", 38, CAKE_KEEP, 84),
	LINK("ether-vlan", 4, CAKE_KEEP, CAKE_KEEP),
	{}
};

void cake_set_rtt(struct options *o, __u64 rtt)
{
	__u64 target = rtt / RTT_PER_TARGET ?: 1;

	set_value(o, TCA_ARED_TARGET, target < TC_ARED_TARGET_MAX ? target : TC_ARED_TARGET_MAX);
}

static void set_link(struct options *o, const struct cake_link *link)
{
	bool adds = !link->starts_over && is_present(o, TCA_ARED_OVERHEAD);

	set_value(o, TCA_ARED_OVERHEAD, (adds ? o->value[TCA_ARED_OVERHEAD] : 0) + link->overhead);
	if (link->framing != CAKE_KEEP)
		set_value(o, TCA_ARED_FRAMING, link->framing);
	if (link->mpu != CAKE_KEEP)
		set_value(o, TCA_ARED_MPU, link->mpu);
	if (!strcmp(link->name, "raw"))
		set_value(o, TCA_ARED_RAW, 1);
}

bool cake_shorthand(struct options *o, const char *word)
{
	for (const struct cake_path *path = cake_paths; path->name; path++) {
		if (!strcmp(word, path->name)) {
			cake_set_rtt(o, path->rtt);
			return true;
		}
	}
	for (const struct cake_link *link = cake_links; link->name; link++) {
		if (!strcmp(word, link->name)) {
			set_link(o, link);
			return true;
		}
	}
	/* It does nothing in cake either. */
	return !strcmp(word, "via-ethernet");
}

static bool is_from_cake(const char *word)
{
	const struct parameter *p = find_parameter(word);
	struct options unused = {};

	return cake_shorthand(&unused, word) || !strcmp(word, "rtt") ||
	       !strcmp(word, "unlimited") ||
	       (p && p->attr >= TCA_ARED_MEMLIMIT && p->attr <= TCA_ARED_RAW);
}

bool is_cake_line(int argc, char **argv)
{
	for (int i = 0; i < argc; i++)
		if (is_from_cake(argv[i]) && !(i && !strcmp(argv[i - 1], "auto")))
			return true;
	return false;
}

/* Of a word that is not from cake: whether it is a number, or one that both have. */
static bool suits_cake_too(const char *word)
{
	static const char *const shared[] = {
		"bandwidth", "flows", "overhead", "mpu", "atm", "ptm", "noatm"
	};

	for (size_t i = 0; i < sizeof(shared) / sizeof(*shared); i++)
		if (!strcmp(word, shared[i]))
			return true;
	return !isalpha((unsigned char)*word);
}

bool cake_bandwidth_meant(int argc, char **argv, const struct options *o, bool is_child)
{
	if (!is_present(o, TCA_ARED_BANDWIDTH) || is_present(o, TCA_ARED_RATE))
		return false;
	if (is_cake_line(argc, argv))
		return true;
	for (int i = 0; i < argc; i++)
		if (!suits_cake_too(argv[i]))
			return false;
	/* Under a shaper, bandwidth is the way to tell its rate. */
	return !is_child;
}
