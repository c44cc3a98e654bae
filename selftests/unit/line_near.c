// SPDX-License-Identifier: GPL-2.0
/* Which hosts are on this side of the line. */
#include "measure/near.c"
#include "unit.h"

#define MS	1000LL

static struct near near;

static struct packet from(u32 host, u8 ttl)
{
	return (struct packet){ .far = address_of_ipv4(&host), .ttl = ttl };
}

static bool is_near_after(struct packet p, s64 rtt, s64 line_rtt, s64 time)
{
	near_see(&near, &p, rtt, line_rtt, time);
	return near_has(&near, &p.far);
}

TEST(it_takes_few_routers_and_a_short_round_trip)
{
	near = (struct near){};
	CHECK(is_near_after(from(1, 64), MS, 0, MS));
	CHECK(is_near_after(from(2, 127), 4 * MS, 10 * MS, MS));
	CHECK(!is_near_after(from(3, 62), MS, 10 * MS, MS));
	CHECK(!is_near_after(from(4, 63), 6 * MS, 10 * MS, MS));
	CHECK(!is_near_after(from(5, 63), 4 * MS, 0, MS));
}

TEST(a_host_that_was_quick_only_beside_a_queue_is_dropped)
{
	const struct packet p = from(1, 63);

	near = (struct near){};
	CHECK(is_near_after(p, 30 * MS, 200 * MS, MS));
	CHECK(is_near_after(from(2, 64), MS, 20 * MS, 2 * MS));
	CHECK(!near_has(&near, &p.far));
}

TEST(a_host_behind_a_queue_stands_in_for_the_line_until_that_is_known)
{
	const struct packet p = from(1, 63);
	s64 time = MS;

	near = (struct near){};
	CHECK(is_near_after(p, MS, 0, time));
	for (; time < 2000 * MS; time += 10 * MS)
		CHECK_EQ(is_near_after(p, 50 * MS, 0, time), time < 1010 * MS);
	CHECK(!is_near_after(p, MS, 0, time));
	CHECK(is_near_after(p, 50 * MS, 10 * MS, time));
}

TEST(the_longest_unheard_makes_room)
{
	struct near_list list;

	near = (struct near){};
	for (u32 host = 1; host < 200; host++) {
		CHECK(is_near_after(from(host, 64), MS, 0, host * MS));
		CHECK(is_near_after(from(1, 64), 5 * MS, 10 * MS, host * MS));
	}
	near_list(&near, &list);
	CHECK_EQ(list.count, NEAR_HOSTS);
}
