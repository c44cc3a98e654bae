// SPDX-License-Identifier: GPL-2.0
/* The memory of the flows. The tables start small, and a work item fits them to their use,
 * so that no packet waits for an allocation.
 */
#include <linux/memcontrol.h>
#include <linux/rtnetlink.h>
#include <linux/sched/mm.h>

#include "tables.h"

/* The spare entries of an idle qdisc. */
static const u32 ared_spares[ARED_TABLES] = {
	[ARED_FLOW_TABLE] = 256, [ARED_HOST_TABLE] = 64, [ARED_PEER_TABLE] = 32,
};

/* How often a table that has grown is looked at. */
#define ARED_UPKEEP_JIFFIES	(4 * HZ)

static struct kmem_cache *ared_caches[ARED_TABLES] __ro_after_init;

int __init ared_memory_init(void)
{
	ared_caches[ARED_FLOW_TABLE] = KMEM_CACHE(ared_flow_entry, SLAB_ACCOUNT);
	ared_caches[ARED_HOST_TABLE] = KMEM_CACHE(ared_host_entry, SLAB_ACCOUNT);
	ared_caches[ARED_PEER_TABLE] = KMEM_CACHE(ared_pool_entry, SLAB_ACCOUNT);
	if (ared_caches[ARED_FLOW_TABLE] && ared_caches[ARED_HOST_TABLE] &&
	    ared_caches[ARED_PEER_TABLE])
		return 0;
	ared_memory_exit();
	return -ENOMEM;
}

void ared_memory_exit(void)
{
	int i;

	for (i = 0; i < ARED_TABLES; i++)
		kmem_cache_destroy(ared_caches[i]);
}

/* A step of all tables; see ared_table_prepare(). It fails only if a table would be left without
 * entries.
 */
static int ared_step_allocate(struct ared_flows *fl, struct ared_step *step)
{
	struct mem_cgroup *memcg = set_active_memcg(fl->memcg);
	int i, err = 0;

	step->failed = false;
	for (i = 0; i < ARED_TABLES; i++) {
		if (!ared_table_prepare(&fl->tables[i], step->most[i], &step->tables[i]))
			continue;
		step->failed = true;
		if (!fl->tables[i].size)
			err = -ENOMEM;
	}
	set_active_memcg(memcg);
	return err;
}

/* The first step towards the modes of @c. */
int ared_step_prepare(struct ared_flows *fl, const struct ared_config *c, struct ared_step *step)
{
	step->most[ARED_FLOW_TABLE] = c->buckets;
	step->most[ARED_HOST_TABLE] = ared_shares_by_host(c) ? c->buckets : 0;
	step->most[ARED_PEER_TABLE] = ared_shares_by_peer(c) ? c->buckets : 0;
	return ared_step_allocate(fl, step);
}

void ared_step_take(struct ared_flows *fl, struct ared_step *step)
{
	bool again = false, grown = false;
	u64 now = ktime_get_ns();
	int i;

	for (i = 0; i < ARED_TABLES; i++) {
		struct ared_table *t = &fl->tables[i];

		again |= ared_table_resize(t, step->most[i], &step->tables[i], now);
		grown |= t->size > min(t->least, t->most);
	}
	/* Without memory, packets must not keep the work spinning. */
	fl->hurried = again || step->failed;
	if (again && !step->failed)
		mod_delayed_work(system_long_wq, &fl->upkeep, 0);
	else if (step->failed || grown)
		queue_delayed_work(system_long_wq, &fl->upkeep, ARED_UPKEEP_JIFFIES);
}

void ared_step_finish(struct ared_flows *fl, struct ared_step *step)
{
	int i;

	for (i = 0; i < ARED_TABLES; i++)
		ared_table_finish(&fl->tables[i], &step->tables[i]);
}

/* As ared_table_claim(), and has the table grow if it is short of spares. */
struct ared_entry *ared_flows_claim(struct ared_flows *fl, int table, u32 hash, u8 class, u64 now)
{
	struct ared_entry *e = ared_table_claim(&fl->tables[table], hash, class, now);

	if (ared_table_is_low(&fl->tables[table]) && !fl->hurried) {
		fl->hurried = true;
		mod_delayed_work(system_long_wq, &fl->upkeep, 0);
	}
	return e;
}

/* Only RTNL tells which lock guards a qdisc. Its holder may be waiting for this work to end. */
static void ared_upkeep(struct work_struct *work)
{
	struct ared_flows *fl = container_of(work, struct ared_flows, upkeep.work);
	struct ared_step step;
	int i;

	if (!rtnl_trylock()) {
		queue_delayed_work(system_long_wq, &fl->upkeep, 1);
		return;
	}
	for (i = 0; i < ARED_TABLES; i++)
		step.most[i] = fl->tables[i].most;
	ared_step_allocate(fl, &step);
	sch_tree_lock(fl->sch);
	ared_step_take(fl, &step);
	sch_tree_unlock(fl->sch);
	ared_step_finish(fl, &step);
	rtnl_unlock();
}

/* No packet may be waiting. */
void ared_flows_set_classes(struct ared_flows *fl, u32 diffserv)
{
	u8 dscp;

	fl->sched.diffserv = ared_diffserv_of(diffserv);
	for (dscp = 0; dscp < ARED_DSCPS; dscp++)
		fl->class_of[dscp] = ared_diffserv_class(fl->sched.diffserv, dscp);
	memset(fl->counters, 0, sizeof(fl->counters));
}

/* Its tables have no entries until a step is taken. */
struct ared_flows *ared_flows_create(struct Qdisc *sch)
{
	struct ared_flows *fl = kzalloc(sizeof(*fl), GFP_KERNEL_ACCOUNT | __GFP_NOWARN);
	int i;

	if (!fl || ared_nat_init(&fl->nat)) {
		kfree(fl);
		return NULL;
	}
	fl->sch = sch;
	fl->memcg = get_mem_cgroup_from_mm(current->mm);
	INIT_DELAYED_WORK(&fl->upkeep, ared_upkeep);
	for (i = 0; i < ARED_TABLES; i++)
		ared_table_init(&fl->tables[i], ared_caches[i], ared_spares[i]);
	ared_flows_set_classes(fl, TC_ARED_BESTEFFORT);
	for (i = 0; i < ARED_SHARED_QUEUES; i++) {
		ared_flow_init(&fl->shared[i], 0);
		fl->shared[i].shared = true;
	}
	return fl;
}

/* Under RTNL, and out of the packets' reach. */
void ared_flows_destroy(struct ared_flows *fl)
{
	int i;

	if (!fl)
		return;
	cancel_delayed_work_sync(&fl->upkeep);
	for (i = 0; i < ARED_TABLES; i++)
		ared_table_destroy(&fl->tables[i]);
	ared_nat_destroy(&fl->nat);
	ared_nat6_destroy(&fl->nat6);
	mem_cgroup_put(fl->memcg);
	kfree(fl);
}

size_t ared_flows_bytes(const struct ared_flows *fl)
{
	size_t bytes = roundup_pow_of_two(sizeof(*fl)) + fl->nat.query->truesize;
	int i;

	for (i = 0; i < ARED_TABLES; i++)
		bytes += ared_table_bytes(&fl->tables[i]);
	return bytes;
}
