// SPDX-License-Identifier: GPL-2.0
/* Talks to a shaper by generic netlink. HANDLE is its root's major number, in hex.
 *
 *	shaper DEV HANDLE read		prints what the service reads, as JSON
 *	shaper DEV HANDLE lease RATE BASIS PROBE [QUEUE]	it holds until a packet leaves
 *	shaper DEV HANDLE found HOST...	as the service sends found hosts for an upload
 *	shaper DEV HANDLE toggle HOST...	those and none in turn, for ever, whatever fails
 *	shaper DEV HANDLE raw BYTES PREFIX	so many bytes of that one over and over, unchecked
 *	shaper DEV HANDLE fuzz ROUNDS		made-up sets: only the sound must be accepted
 *
 * A host or a prefix is IPv6, or mapped. A refusal is printed.
 */
#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <arpa/inet.h>
#include <net/if.h>

#include "control/exempt.h"

static struct module module;
static struct shaper shaper;
static struct ared_prefix set[ARED_PREFIXES_MAX + 2];

static struct in6_addr address_of(const char *text)
{
	struct in6_addr address;

	if (inet_pton(AF_INET6, text, &address) != 1)
		errx(2, "not an address: %s", text);
	return address;
}

static bool send_set(size_t size)
{
	struct nlmsghdr *message = shaper_message(&module, ARED_CMD_EXEMPT, &shaper);

	mnl_attr_put(message, ARED_A_PREFIXES, size, set);
	return try_on(module.socket, message, 0, NULL, NULL);
}

static bool print_counters(void)
{
	struct counters c;

	return read_shaper(&module, &shaper, &c) &&
	       printf("{\"bytes\":%llu,\"drops\":%llu,\"waiting\":%d}\n",
		      (unsigned long long)c.bytes, (unsigned long long)c.drops, c.waiting);
}

static bool lease(char **args)
{
	return send_lease(&module, &shaper, &(struct lease){
		.rate = atoll(args[0]),
		.usual = atoll(args[0]),
		.basis = atoi(args[1]),
		.probe = atoi(args[2]),
		.queue = args[3] ? atoi(args[3]) : 0,
		.idle = true,
	});
}

static bool send_found(int count, char **hosts)
{
	static const struct prefixes none;
	struct in6_addr found[count + 1];

	for (int i = 0; i < count; i++)
		found[i] = address_of(hosts[i]);
	return send_exempt(&module, &shaper, UPLOAD, &none, found, count);
}

static void toggle(int count, char **hosts)
{
	for (;;) {
		send_found(0, hosts);
		send_found(count, hosts);
		usleep(1000);
	}
}

static bool send_raw(size_t size, char *text)
{
	struct in6_addr address = address_of(strsep(&text, "/"));

	if (!text || size > sizeof(set))
		errx(2, "no length, or too many bytes");
	for (size_t i = 0; i < sizeof(set) / sizeof(*set); i++) {
		memcpy(set[i].address, &address, sizeof(address));
		set[i].length = strtoul(text, NULL, 0);
	}
	return send_set(size);
}

/* Returns whether it is sound. */
static bool invent(struct ared_prefix *prefix, bool spoil)
{
	const struct in6_addr any_ipv4 = address_of("::ffff:0.0.0.0");
	struct in6_addr address = any_ipv4;
	bool ipv4 = rand() % 2;

	for (int i = ipv4 ? MAPPED_BITS / 8 : 0; i < 16; i++)
		address.s6_addr[i] = rand() % 2 ? 0xff : 1 + rand() % 10;
	*prefix = prefix_of(&address, ADDRESS_BITS - rand() % (ipv4 ? 32 : 120));
	if (!spoil)
		return true;
	prefix->length = rand() % 4 ? rand() % 140U : -(unsigned int)rand();
	memcpy(&address, prefix->address, sizeof(address));
	return prefix->length <= ADDRESS_BITS && prefix_holds(prefix, &address) &&
	       (prefix->length > MAPPED_BITS || !prefix_holds(prefix, &any_ipv4));
}

static bool fuzz(int rounds)
{
	srand(atoi(getenv("ARED_SEED") ?: "1"));
	for (int round = 0; round < rounds; round++) {
		int count = rand() % 8 ? rand() % 10 : ARED_PREFIXES_MAX + 1 - rand() % 3;
		int spoilt = rand() % (2 * count + 1), extra = rand() % 16 ? 0 : 1 + rand() % 19;
		bool sound = count <= ARED_PREFIXES_MAX && !extra;

		for (int i = 0; i < count; i++)
			sound &= invent(&set[i], i == spoilt);
		if (sound != send_set(count * sizeof(*set) + extra))
			errx(1, "round %d: %s", round, sound ? refusal() : "a bad set was taken");
	}
	return true;
}

static bool run(const char *command, int count, char **args)
{
	if (!strcmp(command, "read"))
		return print_counters();
	if (!strcmp(command, "lease") && (count == 3 || count == 4))
		return lease(args);
	if (!strcmp(command, "found"))
		return send_found(count, args);
	if (!strcmp(command, "toggle"))
		toggle(count, args);
	if (!strcmp(command, "raw") && count == 2)
		return send_raw(atoi(args[0]), args[1]);
	if (!strcmp(command, "fuzz") && count == 1)
		return fuzz(atoi(args[0]));
	errx(2, "no such command: %s", command);
}

int main(int argc, char **argv)
{
	if (argc < 4)
		errx(2, "Usage: shaper DEV HANDLE read|lease|found|toggle|raw|fuzz [ARGUMENT...]");
	shaper = (struct shaper){ if_nametoindex(argv[1]), strtoul(argv[2], NULL, 16) << 16 };
	if (!open_module(&module) || !run(argv[3], argc - 4, argv + 4))
		errx(1, "%s", refusal());
	return 0;
}
