/* SPDX-License-Identifier: GPL-2.0 */
/* An address of either family. IPv4's are mapped, as in ::ffff:192.0.2.1. */
#ifndef SERVICE_ADDRESS_H
#define SERVICE_ADDRESS_H

#include <netinet/in.h>
#include <stdbool.h>
#include <string.h>

static inline struct in6_addr address_of_ipv4(const void *bytes)
{
	struct in6_addr address = { .s6_addr = { [10] = 0xff, [11] = 0xff } };

	memcpy(address.s6_addr + 12, bytes, sizeof(struct in_addr));
	return address;
}

static inline bool is_ipv4(const struct in6_addr *address)
{
	return IN6_IS_ADDR_V4MAPPED(address);
}

static inline bool is_same_address(const struct in6_addr *a, const struct in6_addr *b)
{
	return !memcmp(a, b, sizeof(*a));
}

#endif
