// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <stdlib.h>
#include <arpa/inet.h>

#include "exempt.h"

/* Each prefix may have quotes of its own. */
#define SEPARATORS	", \""
/* More than any prefix has, so that one which is cut short is refused. */
#define WORD_SIZE	64

/* Returns its family, or AF_UNSPEC. */
static int read_address(const char *text, struct in6_addr *address)
{
	struct in_addr ipv4;

	if (inet_pton(AF_INET, text, &ipv4) == 1) {
		*address = address_of_ipv4(&ipv4);
		return AF_INET;
	}
	return inet_pton(AF_INET6, text, address) == 1 ? AF_INET6 : AF_UNSPEC;
}

static bool read_length(const char *text, unsigned int most, unsigned int *length)
{
	size_t digits = strspn(text, "0123456789");

	if (!digits || digits > strlen("128") || text[digits])
		return false;
	*length = atoi(text);
	return *length <= most;
}

/* The length that @text stands for, or 0. Those shorter than 8 are also addresses in use. */
static int netmask_length(const char *text)
{
	struct in_addr mask;
	uint32_t hosts;

	if (inet_pton(AF_INET, text, &mask) != 1)
		return 0;
	hosts = ~ntohl(mask.s_addr);
	return hosts >> 24 || hosts & (hosts + 1) ? 0 : 32 - __builtin_popcount(hosts);
}

static bool refuse_netmask(const char *mask, struct mistake *m)
{
	return refuse(m, "%s is a netmask: write /%d straight after the network's address, %s",
		      mask, netmask_length(mask), "in the form 192.168.1.0/24");
}

static bool read_prefix(char *word, struct ared_prefix *prefix, struct mistake *m)
{
	const struct in6_addr any_ipv4 = address_of_ipv4(&(struct in_addr){});
	const char *text = strsep(&word, "/");
	char meant[INET6_ADDRSTRLEN];
	struct in6_addr address;
	int family = read_address(text, &address);
	unsigned int mapped = family == AF_INET ? MAPPED_BITS : 0, length = ADDRESS_BITS - mapped;

	if (family == AF_UNSPEC)
		return refuse(m, "exempt takes addresses and prefixes, such as %s, not \"%s\"; %s",
			      "192.168.1.0/24", text, "names are not looked up");
	if (!word && netmask_length(text))
		return refuse_netmask(text, m);
	if (word && netmask_length(word))
		return refuse_netmask(word, m);
	if (word && !read_length(word, length, &length))
		return refuse(m, "the length in %s/%s must be a number from 1 to %u", text, word,
			      ADDRESS_BITS - mapped);
	*prefix = prefix_of(&address, mapped + length);
	if (prefix->length <= MAPPED_BITS && prefix_holds(prefix, &any_ipv4))
		return refuse(m, "%s/%u would exempt the whole Internet: %s", text, length,
			      "name only what is on this side of the line");
	if (!memcmp(prefix->address, &address, sizeof(address)))
		return true;
	inet_ntop(family, prefix->address + mapped / 8, meant, sizeof(meant));
	return refuse(m, "%s/%u has host bits set: write %s/%u for the network, or %s for the host",
		      text, length, meant, length, text);
}

bool read_exempt(const char *text, struct prefixes *prefixes, struct mistake *m)
{
	prefixes->count = 0;
	while (*(text += strspn(text, SEPARATORS))) {
		int len = strcspn(text, SEPARATORS);
		char word[WORD_SIZE];

		if (prefixes->count == NAMED_PREFIXES_MAX)
			return refuse(m, "exempt takes at most %d prefixes", NAMED_PREFIXES_MAX);
		snprintf(word, sizeof(word), "%.*s", len, text);
		if (!read_prefix(word, &prefixes->all[prefixes->count++], m))
			return false;
		text += len;
	}
	return true;
}
