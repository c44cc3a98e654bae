// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <string.h>
#include <linux/gen_stats.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>

#include "netlink/netlink.h"
#include "qdiscs.h"
#include "util.h"

_Static_assert(TCA_ARED_ATTR_MAX < ATTR_TYPES, "an attribute would go unseen");

struct query {
	int ifindex;
	struct qdiscs list;
};

bool is_ared(const struct qdisc *q)
{
	return !strcmp(q->kind, "ared");
}

static void read_counters(struct qdisc *q, const struct attrs *stats)
{
	struct gnet_stats_basic basic = {};
	struct gnet_stats_queue queue = {};

	attr_struct(stats->of[TCA_STATS_BASIC], &basic, sizeof(basic));
	attr_struct(stats->of[TCA_STATS_QUEUE], &queue, sizeof(queue));
	q->bytes = basic.bytes;
	q->packets = attr_u64(stats->of[TCA_STATS_PKT64]) ?: basic.packets;
	q->backlog = queue.backlog;
	q->qlen = queue.qlen;
}

static void read_ared(struct qdisc *q, const struct nlattr *nest, const struct attrs *stats)
{
	struct attrs options = nested(nest);
	__u32 derived = attr_u32(options.of[TCA_ARED_AUTO]);
	__u32 isolation = attr_u32(options.of[TCA_ARED_ISOLATION]);

	if (q->handle || q->parent == TC_H_ROOT)
		snprintf(q->name, sizeof(q->name), "%x:", q->handle >> 16);
	else
		snprintf(q->name, sizeof(q->name), "%x:%x", q->parent >> 16, TC_H_MIN(q->parent));

	q->limit = attr_u32(options.of[TCA_ARED_LIMIT]);
	q->min = attr_u32(options.of[TCA_ARED_MIN]);
	q->max = attr_u32(options.of[TCA_ARED_MAX]);
	q->rate = attr_u64(options.of[TCA_ARED_RATE]);
	q->ecn = attr_u32(options.of[TCA_ARED_ECN]);
	q->flows = attr_u32(options.of[TCA_ARED_FLOWS]);
	q->by_host = q->flows && isolation != TC_ARED_ISOLATE_FLOWS &&
		     isolation != TC_ARED_ISOLATE_NONE;
	q->limit_given = !(derived & TC_ARED_BIT(TCA_ARED_LIMIT));
	q->memlimit_given = options.of[TCA_ARED_MEMLIMIT] &&
			    !(derived & TC_ARED_BIT(TCA_ARED_MEMLIMIT));
	/* Every module sends all that comes before active_flows. */
	q->has_xstats = attr_struct(stats->of[TCA_STATS_APP], &q->xstats, sizeof(q->xstats)) >=
			offsetof(struct tc_ared_xstats, active_flows);
	q->rate = q->xstats.line_rate ?: q->rate;
	if (q->xstats.class_count > TC_ARED_CLASSES_MAX)
		q->xstats.class_count = TC_ARED_CLASSES_MAX;
}

static void read_netem(struct qdisc *q, const struct nlattr *options)
{
	struct tc_netem_qopt netem = {};

	attr_struct(options, &netem, sizeof(netem));
	q->delays = netem.latency;
}

static void add_qdisc(const void *header, const struct attrs *attrs, void *arg)
{
	struct attrs stats = nested(attrs->of[TCA_STATS2]);
	const struct tcmsg *tcm = header;
	struct qdisc q = {
		.ifindex = tcm->tcm_ifindex,
		.handle = tcm->tcm_handle,
		.parent = tcm->tcm_parent,
	};
	struct query *query = arg;
	struct qdiscs *list = &query->list;

	if (query->ifindex && q.ifindex != query->ifindex)
		return;

	snprintf(q.kind, sizeof(q.kind), "%s", attr_string(attrs->of[TCA_KIND]));
	read_counters(&q, &stats);
	if (is_ared(&q)) {
		if (!if_indextoname(q.ifindex, q.dev))
			return;		/* it has just gone */
		read_ared(&q, attrs->of[TCA_OPTIONS], &stats);
	} else if (!strcmp(q.kind, "netem")) {
		read_netem(&q, attrs->of[TCA_OPTIONS]);
	}

	list->all = resize(list->all, (list->count + 1) * sizeof(q));
	list->all[list->count++] = q;
}

struct qdiscs get_qdiscs(int ifindex)
{
	struct query query = { .ifindex = ifindex };

	dump(RTM_GETQDISC, sizeof(struct tcmsg), add_qdisc, &query);
	return query.list;
}

struct qdiscs get_areds(int ifindex)
{
	struct qdiscs list = get_qdiscs(ifindex);
	size_t kept = 0;

	for_each_qdisc(q, &list) {
		if (!is_ared(q))
			continue;
		if (!q->has_xstats)
			die("ared on %s sends no statistics that this version can read", q->dev);
		list.all[kept++] = *q;
	}
	list.count = kept;
	return list;
}

static bool is_parent(const struct qdisc *parent, const struct qdisc *child)
{
	return parent != child && parent->ifindex == child->ifindex &&
	       child->parent != TC_H_ROOT && parent->handle == TC_H_MAJ(child->parent) &&
	       (parent->handle || parent->parent == TC_H_ROOT);
}

const struct qdisc *parent_of(const struct qdiscs *list, const struct qdisc *child)
{
	for_each_qdisc(q, list)
		if (is_parent(q, child))
			return q;
	return NULL;
}

const struct qdisc *child_of(const struct qdiscs *list, const struct qdisc *parent)
{
	for_each_qdisc(q, list)
		if (is_parent(parent, q))
			return q;
	return NULL;
}

const struct qdisc *earlier(const struct qdiscs *before, const struct qdisc *q)
{
	static const struct qdisc fresh;

	for_each_qdisc(old, before)
		if (old->ifindex == q->ifindex && old->handle == q->handle &&
		    old->parent == q->parent && old->bytes <= q->bytes &&
		    marks(old) <= marks(q) && drops(old) <= drops(q))
			return old;
	return &fresh;
}

const char *class_name(const struct qdisc *q, const struct tc_ared_class_stats *class)
{
	static const char *const numbers[TC_ARED_CLASSES_MAX] = {
		"1", "2", "3", "4", "5", "6", "7", "8"
	};
	static const char *const names[] = {
		[TC_ARED_CLASS_BULK]		= "bulk",
		[TC_ARED_CLASS_BEST_EFFORT]	= "best_effort",
		[TC_ARED_CLASS_VIDEO]		= "video",
		[TC_ARED_CLASS_VOICE]		= "voice",
	};

	if (class->name < COUNT(names) && names[class->name])
		return names[class->name];
	return numbers[class - q->xstats.classes];
}

const char *qdisc_place(const struct qdisc *q)
{
	if (q->parent == TC_H_ROOT)
		return "root";
	return str("parent %x:%x", TC_H_MAJ(q->parent) >> 16, TC_H_MIN(q->parent));
}
