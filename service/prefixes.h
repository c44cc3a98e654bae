/* SPDX-License-Identifier: GPL-2.0 */
/* The prefixes that "exempt" names, mapped as in address.h. Plain data, with no pointer. */
#ifndef SERVICE_PREFIXES_H
#define SERVICE_PREFIXES_H

#include <linux/ared.h>

#include "address.h"

#define NAMED_PREFIXES_MAX	256
#define ADDRESS_BITS		128
/* Before an IPv4 address. */
#define MAPPED_BITS		96

struct prefixes {
	unsigned int count;
	struct ared_prefix all[NAMED_PREFIXES_MAX];
};

/* The prefix of that length which holds the address. */
static inline struct ared_prefix prefix_of(const struct in6_addr *address, unsigned int length)
{
	struct ared_prefix prefix = { .length = length };

	memcpy(prefix.address, address, length / 8);
	if (length % 8)
		prefix.address[length / 8] = address->s6_addr[length / 8] & (0xff00 >> length % 8);
	return prefix;
}

static inline bool prefix_holds(const struct ared_prefix *prefix, const struct in6_addr *address)
{
	const struct ared_prefix its = prefix_of(address, prefix->length);

	return !memcmp(its.address, prefix->address, sizeof(its.address));
}

static inline bool is_within(const struct prefixes *prefixes, const struct in6_addr *address)
{
	for (unsigned int i = 0; i < prefixes->count; i++)
		if (prefix_holds(&prefixes->all[i], address))
			return true;
	return false;
}

#endif
