// SPDX-License-Identifier: GPL-2.0
/* Turns and victims, among flows whose packets are each of one size. */
#include "ared_fair.h"
#include "unit.h"

#define FLOWS	64
#define CREDIT	3000

static struct ared_fair fair;
static void *memory;

static struct flow {
	enum ared_age age;
	u32 len, queued;
	u64 sent;
} flows[FLOWS + 1];

/* The memory is just enough, so that the sanitizer sees any access beyond it. */
static void start(u64 now)
{
	free(memory);
	memory = calloc(1, ared_fair_size(FLOWS));
	ared_fair_init(&fair, memory, FLOWS);
	fair.now = now;
	fair.credit = ared_tag_of(CREDIT);
	for (u32 id = 1; id <= FLOWS; id++) {
		flows[id] = (struct flow){ .age = ARED_ESTABLISHED, .len = 1000 };
		ared_fair_forget(&fair, id);
	}
}

static void arrive(u32 id, u32 packets)
{
	struct flow *f = &flows[id];

	while (packets--) {
		if (f->queued++)
			ared_fair_append(&fair, id, f->age, f->len);
		else
			ared_fair_enter(&fair, id, f->age, f->len, f->len);
	}
}

static void take(u32 id, bool sent)
{
	struct flow *f = &flows[id];

	CHECK(f->queued);
	ared_fair_leave(&fair, id, f->age, f->len, f->queued-- * f->len);
	if (sent) {
		ared_fair_charge(&fair, id, f->age, f->len);
		f->sent += f->len;
	}
	if (f->queued)
		ared_fair_enter(&fair, id, f->age, f->len, f->queued * f->len);
}

static u32 depart(void)
{
	u32 id = ared_fair_next(&fair);

	take(id, true);
	return id;
}

static u32 victim_for(u32 id)
{
	return ared_fair_victim(&fair, id, flows[id].age, flows[id].queued, flows[id].len);
}

TEST(shares_are_equal_in_bytes_even_as_the_tags_wrap)
{
	const u64 starts[] = { 0, -ared_tag_of(100000), S64_MAX - ared_tag_of(100000) };

	for (int i = 0; i < 3; i++) {
		start(starts[i]);
		for (u32 id = 1; id <= FLOWS; id++) {
			flows[id].len = unit_between(64, 1500);
			arrive(id, 2);
		}
		while (flows[1].sent < 300000)
			arrive(depart(), 1);
		for (u32 id = 2; id <= FLOWS; id++)
			CHECK_NEAR(flows[id].sent, flows[1].sent, 1500);
	}
}

TEST(a_flow_that_is_always_new_to_the_queue_gains_nothing)
{
	start(0);
	arrive(1, 2);
	arrive(2, 1);
	for (int i = 0; i < 1000; i++)
		arrive(depart(), 1);
	CHECK_NEAR(flows[2].sent, flows[1].sent, 1000);
}

TEST(a_rested_flow_goes_first_but_only_with_its_credit)
{
	u32 ahead = 0;

	start(0);
	for (u32 id = 2; id <= FLOWS; id++)
		arrive(id, 100);
	for (int i = 0; i < 20 * (FLOWS - 1); i++)
		depart();
	CHECK(ared_fair_behind(&fair, 1));
	arrive(1, 10);
	while (depart() == 1)
		ahead += 1000;
	CHECK_NEAR(ahead, CREDIT + 500, 500);
}

TEST(no_surcharge_takes_a_flow_beyond_the_others)
{
	start(0);
	arrive(1, 1);
	depart();
	ared_fair_surcharge(&fair, 1, 10 * CREDIT);
	CHECK_EQ(fair.tag[1], fair.now);
	ared_fair_surcharge(&fair, 1, -500);
	CHECK_EQ(fair.now - fair.tag[1], ared_tag_of(500));
}

TEST(a_flood_of_young_flows_gets_half)
{
	start(0);
	arrive(1, 2);
	for (u32 id = 2; id <= FLOWS; id++) {
		flows[id] = (struct flow){ .age = ARED_YOUNG, .len = 100 };
		arrive(id, 1);
	}
	for (u64 bytes = 0; bytes < 2000000;) {
		u32 id = depart();

		bytes += flows[id].len;
		if (id > 1)
			ared_fair_forget(&fair, id);
		arrive(id, 1);
	}
	CHECK_NEAR(flows[1].sent, 1000000, ARED_YOUNG_BURST);
}

TEST(young_flows_owe_nothing_for_a_link_that_nobody_else_wanted)
{
	start(0);
	flows[2].age = ARED_YOUNG;
	arrive(2, 1000);
	while (!ared_fair_empty(&fair))
		depart();
	flows[3].age = ARED_YOUNG;
	arrive(1, 10);
	for (int i = 0; i < 5; i++)
		depart();
	arrive(3, 1);
	CHECK_EQ(depart(), 3);
}

TEST(the_flow_that_would_end_last_makes_room)
{
	start(0);
	arrive(1, 5);
	arrive(2, 9);
	arrive(3, 1);
	CHECK_EQ(victim_for(1), 2);
	CHECK_EQ(victim_for(2), 2);
	CHECK_EQ(victim_for(4), 2);
	flows[4].len = 20000;
	CHECK_EQ(victim_for(4), 4);
}

TEST(young_flows_make_room_once_they_hold_more_than_half)
{
	start(0);
	arrive(1, 10);
	for (u32 id = 2; id <= 12; id++) {
		flows[id].age = ARED_YOUNG;
		CHECK_EQ(victim_for(id), 1);
		arrive(id, 1);
	}
	CHECK_EQ(flows[victim_for(1)].age, ARED_YOUNG);
}

TEST(any_arrivals_drops_and_departures_keep_the_books)
{
	start(unit_between(0, U64_MAX));
	for (int step = 0; step < 50000; step++) {
		u32 id = unit_between(1, FLOWS), bytes[ARED_AGES] = {};

		if (!flows[id].queued)
			flows[id] = (struct flow){ unit_random() % 2, unit_any_size(1, 65536),
						   0, 0 };
		if (ared_fair_empty(&fair) || unit_random() % 2)
			arrive(id, 1);
		else if (unit_random() % 4)
			depart();
		else if (flows[victim_for(id)].queued)
			take(victim_for(id), false);
		else
			CHECK_EQ(victim_for(id), id);

		for (id = 1; id <= FLOWS; id++)
			bytes[flows[id].age] += flows[id].queued * flows[id].len;
		CHECK_EQ(fair.tier[ARED_ESTABLISHED].bytes, bytes[ARED_ESTABLISHED]);
		CHECK_EQ(fair.tier[ARED_YOUNG].bytes, bytes[ARED_YOUNG]);
		CHECK_EQ(ared_fair_empty(&fair), !bytes[0] && !bytes[1]);
	}
}
