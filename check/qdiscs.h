/* SPDX-License-Identifier: GPL-2.0 */
/* The qdiscs of this network namespace. */
#ifndef CHECK_QDISCS_H
#define CHECK_QDISCS_H

#include <stdbool.h>
#include <stddef.h>
#include <net/if.h>
#include <linux/pkt_sched_ared.h>

struct qdisc {
	int ifindex;
	char kind[IF_NAMESIZE];
	__u32 handle, parent;
	__u64 bytes, packets;		/* sent */
	__u32 backlog, qlen;		/* bytes, and packets */
	bool delays;			/* a netem with a delay */

	/* For ared alone; 0 where the module does not send them. */
	char dev[IF_NAMESIZE];
	char name[12];			/* its handle; without one, its parent */
	__u32 limit, min, max;
	__u64 rate;			/* in force */
	bool limit_given, memlimit_given, ecn, flows;
	bool by_host;			/* it may list hosts */
	bool has_xstats;
	struct tc_ared_xstats xstats;
};

struct qdiscs {
	struct qdisc *all;		/* the caller's to free */
	size_t count;
};

#define for_each_qdisc(q, list) \
	for (const struct qdisc *(q) = (list)->all; (q) < (list)->all + (list)->count; (q)++)

#define for_each_class(class, q)						\
	for (const struct tc_ared_class_stats *(class) = (q)->xstats.classes;	\
	     (class) < (q)->xstats.classes + (q)->xstats.class_count; (class)++)

/* Of one device, or of all if ifindex is 0. */
struct qdiscs get_qdiscs(int ifindex);

/* Only ared's, and each with its statistics. */
struct qdiscs get_areds(int ifindex);

bool is_ared(const struct qdisc *q);
const struct qdisc *parent_of(const struct qdiscs *list, const struct qdisc *child);
const struct qdisc *child_of(const struct qdiscs *list, const struct qdisc *parent);

/* The same qdisc in an earlier list; if it has been made since, one that has counted nothing. */
const struct qdisc *earlier(const struct qdiscs *before, const struct qdisc *q);

/* As tc shows it. */
const char *class_name(const struct qdisc *q, const struct tc_ared_class_stats *class);

/* "root", or "parent 1:2", as tc takes it. */
const char *qdisc_place(const struct qdisc *q);

static inline unsigned long long marks(const struct qdisc *q)
{
	return q->xstats.early_marks + q->xstats.forced_marks;
}

/* Those that are meant as signals. */
static inline unsigned long long picked_drops(const struct qdisc *q)
{
	return q->xstats.early_drops + q->xstats.forced_drops;
}

static inline unsigned long long drops(const struct qdisc *q)
{
	return picked_drops(q) + q->xstats.overflow_drops;
}

static inline double cur_max_p(const struct qdisc *q)
{
	return (double)q->xstats.cur_max_p / TC_ARED_PROB_ONE;
}

#endif
