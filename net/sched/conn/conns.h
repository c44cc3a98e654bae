/* SPDX-License-Identifier: GPL-2.0 */
/* A device's TCP connections, by the whole tuple of their data. All its qdiscs share the table,
 * since an ACK does not tell which of them it is for.
 *
 * A set's lock guards its entries. It is taken inside a qdisc's lock, and outside a gate's.
 */
#ifndef _ARED_CONN_CONNS_H
#define _ARED_CONN_CONNS_H

#include <linux/pkt_sched_ared.h>

#include "../packet/headers.h"
#include "burst.h"
#include "counts.h"
#include "gate.h"
#include "taps.h"
#include "track.h"
#include "window.h"

#define ARED_WAYS		8
#define ARED_SETS		(TC_ARED_CONNECTIONS / ARED_WAYS)

struct ared_conn {
	struct ared_tuple tuple;
	struct ared_track track;
	struct ared_window window;
	struct ared_steering *steering;	/* of the qdisc that sends its data, or NULL */
	unsigned long kept_until;	/* jiffies */
	u32 syn_us;			/* when the last SYN passed; 0 once the path is timed */
	struct ared_counted counted;
	u16 header_len;			/* of its data packets */

	/* ACKs that wait at the gate, oldest first. */
	u8 held_count;
	bool holds_copy;		/* of one that has left the window closed */
	u32 held_us, held_ack;		/* since when, and the last one's number */
	u32 in_line_us;			/* since when it has waited for this turn */
	struct sk_buff *held;

	/* These outlast the connection. */
	struct ared_waiter waiter;
	u8 generation;
};

struct ared_set {
	spinlock_t lock;		/* see above */
	u32 hashes[ARED_WAYS];
};

struct ared_conns {
	struct ared_taps taps;
	struct ared_burst burst;	/* of the receivers' SYNs, which come a round trip sooner */
	u32 users;			/* this and the list change under RTNL */
	struct list_head list;
	struct ared_set sets[ARED_SETS];
	struct ared_conn entries[TC_ARED_CONNECTIONS];
};

struct ared_conns *ared_conns_get(struct net_device *dev, nf_hookfn *hook);
void ared_conns_put(struct ared_conns *cs);
struct ared_conn *ared_conns_evict(struct ared_conns *cs, u32 hash);

static inline struct ared_set *ared_set_by_hash(struct ared_conns *cs, u32 hash)
{
	return &cs->sets[hash % ARED_SETS];
}

static inline struct ared_set *ared_set_of(struct ared_conns *cs, const struct ared_conn *conn)
{
	return &cs->sets[(conn - cs->entries) / ARED_WAYS];
}

/* Under the set's lock. */
static inline struct ared_conn *ared_conn_find(struct ared_conns *cs, const struct ared_tuple *t,
					       u32 hash)
{
	struct ared_conn *conn = &cs->entries[hash % ARED_SETS * ARED_WAYS];
	const struct ared_set *set = ared_set_by_hash(cs, hash);
	int way;

	for (way = 0; way < ARED_WAYS; way++)
		if (set->hashes[way] == hash && ared_same_tuple(&conn[way].tuple, t))
			return &conn[way];
	return NULL;
}

/* It has carried data, and is not given to another for a while. */
#define ARED_KEEP_JIFFIES	(60 * HZ)

static inline void ared_conn_keep(struct ared_conn *conn)
{
	conn->kept_until = jiffies + ARED_KEEP_JIFFIES;
}

/* Its entry is the first to go. */
static inline void ared_conn_retire(struct ared_conn *conn)
{
	conn->kept_until = jiffies - MAX_JIFFY_OFFSET;
}

#endif /* _ARED_CONN_CONNS_H */
