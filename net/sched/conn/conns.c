// SPDX-License-Identifier: GPL-2.0
/* A table's life, and whose entry a newcomer takes. */
#include <linux/rtnetlink.h>

#include "conns.h"

static LIST_HEAD(ared_tables);

/* Under RTNL. Returns the device's table, whose taps call @hook; or an ERR_PTR(). */
struct ared_conns *ared_conns_get(struct net_device *dev, nf_hookfn *hook)
{
	struct ared_conns *cs;
	int i, err;

	ASSERT_RTNL();
	list_for_each_entry(cs, &ared_tables, list) {
		if (cs->taps.dev == dev) {
			WRITE_ONCE(cs->users, cs->users + 1);
			return cs;
		}
	}
	cs = kvzalloc(sizeof(*cs), GFP_KERNEL_ACCOUNT | __GFP_NOWARN);
	if (!cs)
		return ERR_PTR(-ENOMEM);
	for (i = 0; i < ARED_SETS; i++)
		spin_lock_init(&cs->sets[i].lock);
	for (i = 0; i < TC_ARED_CONNECTIONS; i++) {
		ared_waiter_init(&cs->entries[i].waiter);
		ared_conn_retire(&cs->entries[i]);
	}
	err = ared_taps_start(&cs->taps, dev, hook);
	if (err) {
		kvfree(cs);
		return ERR_PTR(err);
	}
	cs->users = 1;
	list_add(&cs->list, &ared_tables);
	return cs;
}

void ared_conns_put(struct ared_conns *cs)
{
	ASSERT_RTNL();
	WRITE_ONCE(cs->users, cs->users - 1);
	if (cs->users)
		return;
	list_del(&cs->list);
	ared_taps_stop(&cs->taps);
	kvfree(cs);
}

/* Under the set's lock. The entry that has been needless the longest, now with @hash; or NULL. A
 * handshake is not kept, so a flood of them drives out no connection that has carried data.
 */
struct ared_conn *ared_conns_evict(struct ared_conns *cs, u32 hash)
{
	struct ared_conn *conn = &cs->entries[hash % ARED_SETS * ARED_WAYS];
	unsigned long age, oldest = 0, now = jiffies;
	int way, victim = -1;

	for (way = 0; way < ARED_WAYS; way++) {
		age = now - conn[way].kept_until;
		if (age >= oldest && age < -2UL * ARED_KEEP_JIFFIES && !conn[way].held) {
			oldest = age;
			victim = way;
		}
	}
	if (victim < 0)
		return NULL;
	ared_set_by_hash(cs, hash)->hashes[victim] = hash;
	return conn + victim;
}
