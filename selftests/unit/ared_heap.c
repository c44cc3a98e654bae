// SPDX-License-Identifier: GPL-2.0
/* The heap, against a search of everything in it. */
#include "tree/heap.h"
#include "unit.h"

#define NODES	40

static struct ared_heap_node nodes[NODES];

/* Returns how many nodes the tree has. */
static u32 check_tree(struct ared_heap_node *n)
{
	u32 count = 1;

	for (struct ared_heap_node **link = &n->child; *link; link = &(*link)->next) {
		CHECK((*link)->link == link);
		CHECK(!ared_before((*link)->key, n->key));
		count += check_tree(*link);
	}
	return count;
}

static void shuffle(u64 base, u64 spread)
{
	struct ared_heap heap = {};
	bool in[NODES] = {};
	u32 count = 0;

	for (int step = 0; step < 20000; step++) {
		u32 i = unit_between(0, NODES - 1);
		u64 key = base + unit_between(0, spread);

		if (count && unit_random() % 4 == 0)
			i = heap.top - nodes;
		if (in[i] && unit_random() % 2) {
			ared_heap_set_key(&heap, &nodes[i], key);
			CHECK_EQ(nodes[i].key, key);
		} else if (in[i]) {
			ared_heap_remove(&heap, &nodes[i]);
			in[i] = false;
			count--;
		} else {
			ared_heap_add(&heap, &nodes[i], key);
			in[i] = true;
			count++;
		}

		CHECK_EQ(heap.top ? check_tree(heap.top) : 0, count);
		for (i = 0; i < NODES; i++)
			CHECK(!in[i] || !ared_before(nodes[i].key, heap.top->key));
	}
}

TEST(the_least_is_on_top_after_any_changes)
{
	shuffle(0, 1000000);
}

TEST(also_where_many_keys_are_equal)
{
	shuffle(0, 3);
}

TEST(also_where_the_keys_wrap)
{
	shuffle(-500, 1000);
	shuffle(S64_MAX - 500, 1000);
}
