// SPDX-License-Identifier: GPL-2.0
/* Whose answers the hops heed. */
#include "measure/hops.c"
#include "unit.h"

static struct hops hops;

static struct packet packet_of(u8 first_byte, u8 ttl, enum packet_kind kind)
{
	const u8 address[] = { first_byte, 0, 0, 1 };

	return (struct packet){ .far = address_of_ipv4(address), .ttl = ttl, .kind = kind };
}

static s64 answer(u8 from, enum packet_kind kind)
{
	const struct packet p = packet_of(from, 60, kind);

	return hops_see_answer(&hops, &p, false, 11000, 0);
}

static void probe(u8 to, u8 ttl)
{
	const struct packet p = packet_of(to, ttl, PACKET_PROBE);

	hops_init(&hops, &(struct probe_setting){});
	hops_see_probe(&hops, &p, 1000, 0);
}

TEST(only_the_host_that_was_pinged_can_answer)
{
	probe(10, PROBE_TTL);
	CHECK_EQ(answer(11, PACKET_ECHO), 0);
	CHECK_EQ(answer(10, PACKET_ECHO), 10000);
}

TEST(no_group_or_loopback_address_becomes_a_hop)
{
	probe(10, 2);
	answer(224, PACKET_EXPIRED);
	CHECK(!hops_answer(&hops));
	probe(10, 2);
	answer(127, PACKET_EXPIRED);
	CHECK(!hops_answer(&hops));
	probe(10, 2);
	answer(11, PACKET_EXPIRED);
	CHECK(hops_answer(&hops));
}
