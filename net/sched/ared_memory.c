// SPDX-License-Identifier: GPL-2.0
/* The memory of the flows. The tables start small, and a work item fits them to their use,
 * so that no packet waits for an allocation.
 */
#include <linux/memcontrol.h>
#include <linux/rtnetlink.h>
#include <linux/sched/mm.h>

#include "ared_flows.h"

/* The spare entries of an idle qdisc. */
#define ARED_SPARE_FLOWS	256
#define ARED_SPARE_HOSTS	64
/* How often a table that has grown is looked at. */
#define ARED_UPKEEP_JIFFIES	(4 * HZ)

static struct kmem_cache *ared_flow_cache __ro_after_init, *ared_host_cache __ro_after_init;

int __init ared_memory_init(void)
{
	ared_flow_cache = KMEM_CACHE(ared_flow_entry, SLAB_ACCOUNT);
	ared_host_cache = KMEM_CACHE(ared_host_entry, SLAB_ACCOUNT);
	if (ared_flow_cache && ared_host_cache)
		return 0;
	ared_memory_exit();
	return -ENOMEM;
}

void ared_memory_exit(void)
{
	kmem_cache_destroy(ared_flow_cache);
	kmem_cache_destroy(ared_host_cache);
}

static u32 ared_most_hosts(const struct ared_config *c)
{
	return ared_shares_by_host(c) ? c->buckets : 0;
}

/* A step of both tables, towards the settings in force @c; see ared_table_prepare(). It fails
 * only if a table would be left without entries.
 */
int ared_step_prepare(struct ared_flows *fl, const struct ared_config *c, struct ared_step *step)
{
	struct mem_cgroup *memcg = set_active_memcg(fl->memcg);
	bool no_flows = ared_table_prepare(&fl->flow_table, c->buckets, &step->flows);
	bool no_hosts = ared_table_prepare(&fl->host_table, ared_most_hosts(c), &step->hosts);

	set_active_memcg(memcg);
	step->failed = no_flows || no_hosts;
	if ((no_flows && !fl->flow_table.size) || (no_hosts && !fl->host_table.size))
		return -ENOMEM;
	return 0;
}

static bool ared_table_has_grown(const struct ared_table *t)
{
	return t->size > min(t->least, t->most);
}

void ared_step_take(struct ared_flows *fl, const struct ared_config *c, struct ared_step *step)
{
	u64 now = ktime_get_ns();
	bool again = ared_table_resize(&fl->flow_table, c->buckets, &step->flows, now);

	again |= ared_table_resize(&fl->host_table, ared_most_hosts(c), &step->hosts, now);
	/* Without memory, packets must not keep the work spinning. */
	fl->hurried = again || step->failed;
	if (again && !step->failed)
		mod_delayed_work(system_long_wq, &fl->upkeep, 0);
	else if (step->failed || ared_table_has_grown(&fl->flow_table) ||
		 ared_table_has_grown(&fl->host_table))
		queue_delayed_work(system_long_wq, &fl->upkeep, ARED_UPKEEP_JIFFIES);
}

void ared_step_finish(struct ared_flows *fl, struct ared_step *step)
{
	ared_table_finish(&fl->flow_table, &step->flows);
	ared_table_finish(&fl->host_table, &step->hosts);
}

/* A table is short of spares. */
void ared_flows_hurry(struct ared_flows *fl)
{
	if (fl->hurried)
		return;
	fl->hurried = true;
	mod_delayed_work(system_long_wq, &fl->upkeep, 0);
}

/* Only RTNL tells which lock guards a qdisc. Its holder may be waiting for this work to end. */
static void ared_upkeep(struct work_struct *work)
{
	struct ared_flows *fl = container_of(work, struct ared_flows, upkeep.work);
	struct ared_sched_data *q = qdisc_priv(fl->sch);
	struct ared_config config;
	struct ared_step step;

	if (!rtnl_trylock()) {
		queue_delayed_work(system_long_wq, &fl->upkeep, 1);
		return;
	}
	config = q->law.asked;
	ared_derive_modes(&config);
	ared_step_prepare(fl, &config, &step);
	sch_tree_lock(fl->sch);
	ared_step_take(fl, &config, &step);
	sch_tree_unlock(fl->sch);
	ared_step_finish(fl, &step);
	rtnl_unlock();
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
	ared_table_init(&fl->flow_table, ared_flow_cache, ARED_SPARE_FLOWS);
	ared_table_init(&fl->host_table, ared_host_cache, ARED_SPARE_HOSTS);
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
	if (!fl)
		return;
	cancel_delayed_work_sync(&fl->upkeep);
	ared_table_destroy(&fl->flow_table);
	ared_table_destroy(&fl->host_table);
	ared_nat_destroy(&fl->nat);
	mem_cgroup_put(fl->memcg);
	kfree(fl);
}

size_t ared_flows_bytes(const struct ared_flows *fl)
{
	return roundup_pow_of_two(sizeof(*fl)) + fl->nat.query->truesize +
	       ared_table_bytes(&fl->flow_table) + ared_table_bytes(&fl->host_table);
}
