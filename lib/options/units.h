/* SPDX-License-Identifier: GPL-2.0 */
/* Numbers with units, to and from text. tc's own helpers round when they print
 * and wrap when they read; here every value survives the round trip.
 */
#ifndef ARED_UNITS_H
#define ARED_UNITS_H

#include <stdbool.h>
#include <linux/types.h>

struct unit {
	const char *suffix;
	double scale;		/* netlink's units in one of these */
	bool shown;		/* used for printing too */
};

struct quantity {
	const char *expected;	/* for error messages: "a size, such as ..." */
	const struct unit *units;	/* ends with a NULL suffix */
	__u32 one;		/* a decimal's 1 in netlink's units; else 0 */
	bool whole;		/* refuses fractions rather than rounding them */
	bool has_sign;
	bool is_mask;		/* read in C's notation, and shown in hexadecimal */
};

extern const struct quantity ared_size, ared_packets, ared_time, ared_rate, ared_count;
extern const struct quantity ared_flows, ared_bytes, ared_probability, ared_factor, ared_mask;

enum quantity_error {
	QUANTITY_OK,
	QUANTITY_SYNTAX,
	QUANTITY_COMMA,
	QUANTITY_UNIT,
	QUANTITY_RANGE,		/* negative, or too large to hold */
};

/* Returned by value, so that several fit in one printf(). */
struct text {
	char s[32];
};

enum quantity_error quantity_parse(const struct quantity *q, const char *text, __u64 *value);
struct text quantity_format(const struct quantity *q, __u64 value);
struct text quantity_json(const struct quantity *q, __u64 value);
const struct unit *find_unit(const struct quantity *q, const char *suffix);
bool is_unit(const char *word);

#endif
