/* SPDX-License-Identifier: GPL-2.0 */
/* The tables of flows, hosts and peers. */
#ifndef _ARED_TABLES_H
#define _ARED_TABLES_H

#include <linux/workqueue.h>

#include "../conn/data.h"
#include "../tree/skb.h"
#include "nat.h"
#include "nat6.h"
#include "recent.h"
#include "table.h"

/* For flows that find no entry. */
#define ARED_SHARED_QUEUES	16

/* On a 64-bit machine it is five parts of 32 bytes, so that none straddles a cache line. A search
 * of a chain reads only the first, and one of a heap the fourth. The last is for drops.
 */
struct ared_flow_entry {
	struct ared_entry entry;
	struct ared_flow flow;
} __aligned(32);

/* sparse lays the struct out in another way. */
#if BITS_PER_LONG == 64 && !defined(__CHECKER__)
static_assert(offsetof(struct ared_flow_entry, flow.member.turn) == 96);
static_assert(sizeof(struct ared_flow_entry) == 160);
#endif

/* A peer's whole entry, and the start of a host's. */
struct ared_pool_entry {
	struct ared_entry entry;
	struct ared_host host;
};

struct ared_host_entry {
	struct ared_pool_entry pool;
	struct ared_load load;
	struct ared_address address;
};

struct ared_class_counters {
	struct ared_waits waits;
	u64 bytes, marks, drops;
};

enum { ARED_FLOW_TABLE, ARED_HOST_TABLE, ARED_PEER_TABLE, ARED_TABLES };

struct ared_flows {
	struct ared_table tables[ARED_TABLES];
	struct ared_sched sched;
	u8 class_of[ARED_DSCPS];
	struct ared_class_counters counters[TC_ARED_CLASSES_MAX];
	struct ared_flow shared[ARED_SHARED_QUEUES];
	struct ared_nat nat;
	struct ared_nat6 nat6;
	struct ared_steering *steering;	/* under rwnd */

	struct Qdisc *sch;
	struct delayed_work upkeep;
	struct mem_cgroup *memcg;	/* of whoever made the qdisc */
	bool hurried;			/* upkeep is due at once, or has just failed */
};

/* The memory for a step of all tables. */
struct ared_step {
	struct ared_resize tables[ARED_TABLES];
	u32 most[ARED_TABLES];		/* entries */
	bool failed;
};

static inline bool ared_flows_waiting(const struct ared_flows *fl)
{
	return fl && fl->sched.waiting;
}

static inline bool ared_shares_by_host(const struct ared_config *c)
{
	return c->isolation != TC_ARED_ISOLATE_FLOWS && c->isolation != TC_ARED_ISOLATE_NONE &&
	       c->isolation != TC_ARED_ISOLATE_PAIRS;
}

static inline bool ared_shares_by_peer(const struct ared_config *c)
{
	return c->isolation == TC_ARED_ISOLATE_DUAL_SRC || c->isolation == TC_ARED_ISOLATE_DUAL_DST;
}

static inline struct ared_class_counters *ared_counters_of(struct ared_flows *fl, u8 class)
{
	return &fl->counters[ared_class_shown(&fl->sched, class)];
}

static inline struct ared_entry *ared_host_entry(struct ared_host *host)
{
	return &container_of(host, struct ared_pool_entry, host)->entry;
}

int ared_memory_init(void);
void ared_memory_exit(void);
struct ared_flows *ared_flows_create(struct Qdisc *sch);
void ared_flows_destroy(struct ared_flows *fl);
void ared_flows_set_classes(struct ared_flows *fl, u32 diffserv);
size_t ared_flows_bytes(const struct ared_flows *fl);
int ared_step_prepare(struct ared_flows *fl, const struct ared_config *c, struct ared_step *step);
void ared_step_take(struct ared_flows *fl, struct ared_step *step);
void ared_step_finish(struct ared_flows *fl, struct ared_step *step);
struct ared_entry *ared_flows_claim(struct ared_flows *fl, int table, u32 hash, u8 class, u64 now);

#endif /* _ARED_TABLES_H */
