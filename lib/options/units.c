// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <linux/pkt_sched_ared.h>

#include "units.h"

#define KI	1024.0
#define MI	(KI * KI)
#define GI	(MI * KI)
#define TI	(GI * KI)

/* A double holds every integer up to here, far above any parameter's range. */
#define EXACT_MAX	9e15

/* Suffixes mean what tc(8) says they mean, in either case. Those that are shown
 * come largest first.
 */
const struct quantity ared_size = {
	.expected = "a size in bytes, such as 96000, 100k or 1m",
	.units = (const struct unit[]) {
		{ "Gb", GI, true }, { "Mb", MI, true }, { "Kb", KI, true }, { "b", 1, true },
		{ "g", GI, false }, { "m", MI, false }, { "k", KI, false }, { "", 1, false },
		{ "GiB", GI, false }, { "MiB", MI, false }, { "KiB", KI, false },
		{ "gbit", GI / 8, false }, { "mbit", MI / 8, false }, { "kbit", KI / 8, false },
		{}
	},
};

const struct quantity ared_packets = {
	.expected = "a whole number of packets, such as 15p",
	.units = (const struct unit[]) { { "p", 1, true }, {} },
	.whole = true,
};

const struct quantity ared_time = {
	.expected = "a time, such as 500us, 5ms or 1s",
	.units = (const struct unit[]) {
		{ "s", 1e6, true }, { "ms", 1e3, true }, { "us", 1, true },
		{ "sec", 1e6, false }, { "msec", 1e3, false }, { "usec", 1, false },
		{ "secs", 1e6, false }, { "msecs", 1e3, false }, { "usecs", 1, false },
		{ "", 1, false },
		{}
	},
};

const struct quantity ared_rate = {
	.expected = "a rate, such as 1500kbit, 100mbit or 10gbit",
	.units = (const struct unit[]) {
		{ "Tbit", 1e12 / 8, true }, { "Gbit", 1e9 / 8, true }, { "Mbit", 1e6 / 8, true },
		{ "Kbit", 1e3 / 8, true }, { "bit", 1.0 / 8, true }, { "", 1.0 / 8, false },
		{ "Tibit", TI / 8, false }, { "Gibit", GI / 8, false },
		{ "Mibit", MI / 8, false }, { "Kibit", KI / 8, false },
		{ "TBps", 1e12, false }, { "GBps", 1e9, false }, { "MBps", 1e6, false },
		{ "KBps", 1e3, false }, { "Bps", 1, false },
		{ "TiBps", TI, false }, { "GiBps", GI, false },
		{ "MiBps", MI, false }, { "KiBps", KI, false },
		{}
	},
};

const struct quantity ared_count = {
	.expected = "a whole number of packets, such as 20",
	.units = (const struct unit[]) { { "", 1, true }, {} },
	.whole = true,
};

const struct quantity ared_flows = {
	.expected = "a whole number of flows, such as 4096",
	.units = (const struct unit[]) { { "", 1, true }, {} },
	.whole = true,
};

const struct quantity ared_bytes = {
	.expected = "a whole number of bytes, such as 34",
	.units = (const struct unit[]) { { "", 1, true }, { "b", 1, false }, {} },
	.whole = true,
	.has_sign = true,
};

const struct quantity ared_probability = {
	.expected = "a fraction, such as 0.02 or 2%",
	.units = (const struct unit[]) {
		{ "", TC_ARED_PROB_ONE, false }, { "%", TC_ARED_PROB_ONE / 100, false }, {}
	},
	.one = TC_ARED_PROB_ONE,
};

const struct quantity ared_factor = {
	.expected = "a factor, such as 2 or 1.5",
	.units = (const struct unit[]) { { "", TC_ARED_FACTOR_ONE, false }, {} },
	.one = TC_ARED_FACTOR_ONE,
};

const struct quantity ared_mask = {
	.expected = "a mask, such as 0xff00 or 15",
	.units = (const struct unit[]) { { "", 1, true }, {} },
	.is_mask = true,
};

const struct unit *find_unit(const struct quantity *q, const char *suffix)
{
	for (const struct unit *unit = q->units; unit->suffix; unit++)
		if (!strcasecmp(suffix, unit->suffix))
			return unit;
	return NULL;
}

bool is_unit(const char *word)
{
	return *word && (find_unit(&ared_size, word) || find_unit(&ared_time, word) ||
			 find_unit(&ared_rate, word) || find_unit(&ared_probability, word) ||
			 find_unit(&ared_packets, word));
}

static enum quantity_error parse_mask(const char *digits, __u64 *value)
{
	char *end;

	*value = strtoull(digits, &end, 0);
	return isdigit((unsigned char)*digits) && !*end ? QUANTITY_OK : QUANTITY_SYNTAX;
}

enum quantity_error quantity_parse(const struct quantity *q, const char *text, __u64 *value)
{
	const char *digits = text + (*text == '-' || *text == '+');
	const struct unit *unit;
	double number;
	char *suffix;

	if (strchr(text, ','))
		return QUANTITY_COMMA;
	if (q->is_mask)
		return parse_mask(digits, value) ?: *text == '-' ? QUANTITY_RANGE : QUANTITY_OK;
	/* strtod() alone would also take blanks, "nan", "inf" and hexadecimal. */
	if (!isdigit((unsigned char)digits[*digits == '.']) || !strncasecmp(digits, "0x", 2))
		return QUANTITY_SYNTAX;

	number = strtod(digits, &suffix);
	unit = find_unit(q, suffix);
	if (!unit)
		return isalpha((unsigned char)*suffix) ? QUANTITY_UNIT : QUANTITY_SYNTAX;

	number *= unit->scale;
	if ((*text == '-' && number && !q->has_sign) || number > EXACT_MAX)
		return QUANTITY_RANGE;
	*value = number + 0.5;
	if (q->whole && *value != number)
		return QUANTITY_SYNTAX;
	/* "min 0.2" means a share of the limit, not no bytes at all. */
	if (q == &ared_size && number > 0 && number < 1)
		return QUANTITY_SYNTAX;
	if (*text == '-')
		*value = -*value;
	return QUANTITY_OK;
}

static struct text format_decimal(__u64 value, __u32 one)
{
	struct text text = {};
	int len = snprintf(text.s, sizeof(text.s), "%llu", (unsigned long long)(value / one));
	__u64 rest = value % one;

	if (rest)
		text.s[len++] = '.';
	for (; rest; rest = rest * 10 % one)
		text.s[len++] = '0' + rest * 10 / one;
	return text;
}

/* In the largest unit that loses nothing. */
struct text quantity_format(const struct quantity *q, __u64 value)
{
	const struct unit *unit = q->units;
	struct text text;

	if (q->one)
		return format_decimal(value, q->one);

	if (q->is_mask) {
		snprintf(text.s, sizeof(text.s), "%#llx", (unsigned long long)value);
		return text;
	}
	if (q->has_sign) {
		snprintf(text.s, sizeof(text.s), "%lld", (long long)value);
		return text;
	}

	while (unit[1].shown && (!value || value % (__u64)unit->scale))
		unit++;
	/* A long double may be no more than a double, which would round a large counter. */
	if (unit->scale < 1)
		snprintf(text.s, sizeof(text.s), "%.0Lf%s", (long double)value / unit->scale,
			 unit->suffix);
	else
		snprintf(text.s, sizeof(text.s), "%llu%s",
			 (unsigned long long)(value / (__u64)unit->scale), unit->suffix);
	return text;
}

/* In netlink's units, but for decimals. */
struct text quantity_json(const struct quantity *q, __u64 value)
{
	return quantity_format(q->one || q->has_sign ? q : &ared_count, value);
}
