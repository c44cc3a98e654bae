// SPDX-License-Identifier: GPL-2.0
/* The heap, against a search of everything in it. */
#include "ared_heap.h"
#include "unit.h"

#define IDS	40

static u64 key[IDS + 1];
static u32 place[IDS + 1], item[2][IDS + 1];

/* @in says which heap has each number, counting from 1. */
static void check_heap(const struct ared_heap *h, const int *in, int which)
{
	u32 members = 0;

	for (u32 id = 1; id <= IDS; id++) {
		if (in[id] != which)
			continue;
		members++;
		CHECK(place[id] >= 1 && place[id] <= h->len && h->item[place[id]] == id);
		CHECK(!ared_before(key[id], ared_heap_least(h)));
		CHECK(place[id] == 1 || !ared_before(key[id], key[h->item[place[id] / 2]]));
	}
	CHECK_EQ(h->len, members);
}

static void shuffle(u64 base, u64 spread)
{
	struct ared_heap heaps[] = { { key, place, item[0], 0 }, { key, place, item[1], 0 } };
	int in[IDS + 1] = {};

	for (int step = 0; step < 20000; step++) {
		u32 id = unit_between(1, IDS);

		if (!in[id]) {
			in[id] = unit_between(1, 2);
			ared_heap_add(&heaps[in[id] - 1], id, base + unit_between(0, spread));
		} else if (unit_random() % 2) {
			ared_heap_lower_key(&heaps[in[id] - 1], id, unit_between(0, spread / 4));
		} else {
			ared_heap_remove(&heaps[in[id] - 1], id);
			in[id] = 0;
		}
		check_heap(&heaps[0], in, 1);
		check_heap(&heaps[1], in, 2);
	}
}

TEST(two_heaps_that_share_their_keys_stay_in_order)
{
	shuffle(1 << 30, 1 << 20);
}

TEST(keys_may_tie)
{
	shuffle(1000, 4);
}

TEST(keys_may_wrap)
{
	shuffle(-500, 1000);
	shuffle(S64_MAX - 500, 1000);
}

TEST(a_full_heap_empties_least_first)
{
	struct ared_heap h = { key, place, item[0], 0 };

	for (u32 id = 1; id <= IDS; id++)
		ared_heap_add(&h, id, id * 7 % IDS);
	for (u64 least = 0; least < IDS; least++) {
		CHECK_EQ(ared_heap_least(&h), least);
		ared_heap_remove(&h, ared_heap_top(&h));
	}
	CHECK_EQ(h.len, 0);
}
