// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <string.h>
#include <linux/gen_stats.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>

#include "owner.h"
#include "qdiscs.h"
#include "service.h"
#include "text.h"
#include "util.h"

struct query {
	const struct links *links;
	int ifindex;
	struct qdiscs list;
};

bool is_ared(const struct qdisc *q)
{
	return !strcmp(q->kind, "ared");
}

static void read_counters(struct stats *s, const struct attrs *stats)
{
	struct gnet_stats_basic basic = {};
	struct gnet_stats_queue queue = {};

	attr_struct(stats->of[TCA_STATS_BASIC], &basic, sizeof(basic));
	attr_struct(stats->of[TCA_STATS_QUEUE], &queue, sizeof(queue));
	s->bytes = basic.bytes;
	s->packets = attr_u64(stats->of[TCA_STATS_PKT64]) ?: basic.packets;
	s->backlog = queue.backlog;
	s->qlen = queue.qlen;
}

static __u64 shaping_rate(const struct qdisc *q)
{
	const struct tc_ared_xstats *x = &q->stats.xstats;
	__u64 rate = x->line_rate ?: option(q, TCA_ARED_RATE);

	return x->line_basis != TC_ARED_BASIS_NONE && rate == SERVICE_RATE_OPEN ? 0 : rate;
}

static void verify_lease(struct qdisc *q)
{
	struct tc_ared_xstats *x = &q->stats.xstats;
	enum owner owner;

	if (!x->line_rate || !is_service_shaper(q->handle))
		return;
	owner = find_owner(q->link->line);
	q->may_be_orphan = owner == OWNER_UNKNOWN;
	if (owner == OWNER_GONE)
		x->line_basis = TC_ARED_BASIS_LAPSED;
}

static void read_ared(struct qdisc *q, const struct nlattr *options, const struct nlattr *xstats)
{
	struct stats *s = &q->stats;

	q->is_too_old = !options || !xstats || !stats_read(s, mnl_attr_get_payload(xstats),
							   mnl_attr_get_payload_len(xstats));
	if (q->is_too_old)
		return;
	q->options = options_get(mnl_attr_get_payload(options), mnl_attr_get_payload_len(options));
	s->min = option(q, TCA_ARED_MIN);
	s->max = option(q, TCA_ARED_MAX);
	s->limit = option(q, TCA_ARED_LIMIT);
	s->rate = shaping_rate(q);
	verify_lease(q);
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
	struct query *query = arg;
	struct qdiscs *list = &query->list;
	struct qdisc q = {
		.link = find_link(query->links, tcm->tcm_ifindex),
		.handle = tcm->tcm_handle,
		.parent = tcm->tcm_parent,
	};

	/* Its device may have come after the links were read. */
	if (!q.link || !is_asked_for(q.link, query->ifindex))
		return;

	snprintf(q.kind, sizeof(q.kind), "%s", attr_string(attrs->of[TCA_KIND]));
	read_counters(&q.stats, &stats);
	if (is_ared(&q))
		read_ared(&q, attrs->of[TCA_OPTIONS], stats.of[TCA_STATS_APP]);
	else if (!strcmp(q.kind, "netem"))
		read_netem(&q, attrs->of[TCA_OPTIONS]);

	list->all = resize(list->all, (list->count + 1) * sizeof(q));
	list->all[list->count++] = q;
}

struct qdiscs get_qdiscs(const struct links *links, int ifindex)
{
	struct query query = { .links = links, .ifindex = ifindex };

	dump(RTM_GETQDISC, sizeof(struct tcmsg), add_qdisc, &query);
	return query.list;
}

struct qdiscs get_areds(const struct links *links, int ifindex)
{
	struct qdiscs list = get_qdiscs(links, ifindex);
	size_t kept = 0;

	for_each_qdisc(q, &list) {
		if (q->is_too_old)
			die(OLD_MODULE_TEXT);
		if (is_ared(q))
			list.all[kept++] = *q;
	}
	list.count = kept;
	return list;
}

static bool is_parent(const struct qdisc *parent, const struct qdisc *child)
{
	return parent != child && parent->link == child->link &&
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
		if (old->link->ifindex == q->link->ifindex && old->handle == q->handle &&
		    old->parent == q->parent && old->stats.bytes <= q->stats.bytes &&
		    marks(old) <= marks(q) && drops(old) <= drops(q))
			return old;
	return &fresh;
}

struct text qdisc_name(const struct qdisc *q)
{
	struct text name;

	if (q->handle || q->parent == TC_H_ROOT)
		snprintf(name.s, sizeof(name.s), "%x:", q->handle >> 16);
	else
		snprintf(name.s, sizeof(name.s), "%x:%x", q->parent >> 16, TC_H_MIN(q->parent));
	return name;
}

const char *qdisc_place(const struct qdisc *q)
{
	if (q->parent == TC_H_ROOT)
		return "root";
	return str("parent %x:%x", TC_H_MAJ(q->parent) >> 16, TC_H_MIN(q->parent));
}
