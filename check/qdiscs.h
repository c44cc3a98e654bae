/* SPDX-License-Identifier: GPL-2.0 */
/* The qdiscs of this network namespace. */
#ifndef CHECK_QDISCS_H
#define CHECK_QDISCS_H

#include "links.h"
#include "options/options.h"
#include "stats/stats.h"

struct qdisc {
	const struct link *link;
	char kind[IF_NAMESIZE];
	__u32 handle, parent;
	struct stats stats;		/* of another kind: what was sent, and what waits */
	bool delays;			/* a netem with a delay */

	/* For ared alone. */
	struct options options;
	bool is_too_old;		/* its module, to send all the statistics */
	bool may_be_orphan;		/* the service leased its rate, and may have died since */
};

struct qdiscs {
	struct qdisc *all;		/* the caller's to free */
	size_t count;
};

#define for_each_qdisc(q, list) \
	for (struct qdisc *(q) = (list)->all; (q) < (list)->all + (list)->count; (q)++)

/* Of both directions of one device, or of all if ifindex is 0. They point into links. */
struct qdiscs get_qdiscs(const struct links *links, int ifindex);

/* Only ared's, and each with its statistics. */
struct qdiscs get_areds(const struct links *links, int ifindex);

bool is_ared(const struct qdisc *q);
const struct qdisc *parent_of(const struct qdiscs *list, const struct qdisc *child);
const struct qdisc *child_of(const struct qdiscs *list, const struct qdisc *parent);

/* The same qdisc in an earlier list; if it has been made since, one that has counted nothing
 * and has no link.
 */
const struct qdisc *earlier(const struct qdiscs *before, const struct qdisc *q);

/* Its handle; without one, its parent's class. */
struct text qdisc_name(const struct qdisc *q);

/* "root", or "parent 1:2", as tc takes it. */
const char *qdisc_place(const struct qdisc *q);

/* The value in force. */
static inline __u64 option(const struct qdisc *q, int attr)
{
	return q->options.value[attr];
}

static inline bool is_given(const struct qdisc *q, int attr)
{
	return !is_derived(&q->options, attr);
}

static inline unsigned long long marks(const struct qdisc *q)
{
	return stats_marks(&q->stats);
}

static inline unsigned long long drops(const struct qdisc *q)
{
	return stats_drops(&q->stats);
}

#endif
