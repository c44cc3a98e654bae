// SPDX-License-Identifier: GPL-2.0
/* What keeps each module from unloading? The holders may be in any network
 * namespace, and rmmod says only "in use".
 */
#include <string.h>
#include <unistd.h>
#include <linux/ared.h>
#include <linux/pkt_sched.h>

#include "checks.h"
#include "netns.h"
#include "qdiscs.h"
#include "service.h"

/* These commands undo a working set-up, so nobody may take them for a repair. */
#define IF_YOU_WANT	"If you want to unload it:"

/* Beyond so many, a list would fill the screen. */
#define LIST_MOST	8

struct search {
	const struct module *module;
	long left;			/* references not yet accounted for */
	const char *list_sockets;	/* a command for all namespaces so far */
};

/* These return how many of the module's references they account for. */
static long report_default_qdisc(const struct module *m, const struct netns *ns)
{
	if (strcmp(read_line("/proc/sys/net/core/default_qdisc") ?: "", "ared"))
		return 0;
	report(NOTE, "in-use", str("%ssysctl -w net.core.default_qdisc=pfifo_fast", ns->enter),
	       "%s cannot be unloaded while it is the default qdisc. " IF_YOU_WANT, m->name);
	return 1;
}

/* Nothing goes until all are listed, or the listing would skip some. */
static const char *delete_all_command(const struct netns *ns)
{
	const char *wanted = "$2 ~ /^ared/ && $3 != \"0:\" && !root[$5]";
	const char *line = "\"qdisc del dev \" $5 (root[$5] ? \" root\" : \" parent \" $7) ORS";
	const char *script = str("%s { root[$5] = $6 == \"root\"; s = s %s } END { print s }",
				 wanted, line);

	return str("%stc qdisc show | awk '%s' | %stc -force -batch -", ns->enter, script,
		   ns->enter);
}

static long report_qdiscs(const struct module *m, const struct netns *ns)
{
	struct links links = get_links();
	struct qdiscs list = get_qdiscs(&links, 0);
	const char *devices = NULL, *fix = NULL, *deletions = NULL, *first = "";
	long count = 0, device_count = 0, deletable = 0;
	const struct link *last = NULL, *emptied = NULL;

	for_each_qdisc(q, &list) {
		if (!is_ared(q) && strcmp(q->kind, ARED_MQ_KIND))
			continue;
		count++;
		if (is_service_shaper(q->handle))
			first = "Stop the service first, or it sets them up again. ";
		/* The root is listed first, and takes the rest with it. */
		if (q->link == emptied)
			continue;
		if (q->parent == TC_H_ROOT)
			emptied = q->link;
		if (q->link != last && device_count++ < LIST_MOST)
			devices = append(devices, ", ", q->link->name);
		/* One that the kernel made by default has no handle, and cannot be deleted. */
		if (q->handle && deletable++ < LIST_MOST)
			deletions = append(deletions, "; ",
					   str("%stc qdisc del dev %s %s", ns->enter,
					       quoted(q->link->name), qdisc_place(q)));
		else if (!q->handle && q->link != last)
			fix = append(fix, "; ", str("%stc qdisc replace dev %s root pfifo_fast",
						    ns->enter, quoted(q->link->name)));
		last = q->link;
	}
	if (device_count > LIST_MOST)
		devices = str("%s and %ld more", devices, device_count - LIST_MOST);
	if (deletable > LIST_MOST)
		deletions = delete_all_command(ns);
	if (deletions)
		fix = fix ? append(deletions, "; ", fix) : deletions;
	if (count)
		report(NOTE, "in-use", fix, "%s cannot be unloaded while it is on %s%s. %s%s",
		       m->name, devices, ns->where, first, IF_YOU_WANT);
	return count;
}

/* A namespace may choose only what is allowed, and reno always is. */
static const char *stock_algorithm(void)
{
	const char *list = read_line("/proc/sys/net/ipv4/tcp_allowed_congestion_control");

	return strstr(str(" %s ", list ?: ""), " cubic ") ? "cubic" : "reno";
}

static long report_default_algorithm(const struct module *m, const struct netns *ns)
{
	if (strcmp(read_line(CONGESTION_CONTROL) ?: "", m->algorithm))
		return 0;
	report(NOTE, "in-use", str("%ssysctl -w net.ipv4.tcp_congestion_control=%s", ns->enter,
				   stock_algorithm()),
	       "%s cannot be unloaded while it is the default congestion control%s. %s",
	       m->name, ns->where, IF_YOU_WANT);
	return 1;
}

/* Listing the sockets would make the kernel load tcp_diag, so ss is left to do it. */
static void report_rest(const struct module *m, long count, const char *list_sockets)
{
	if (!m->algorithm) {
		report(NOTE, "in-use", geteuid() ? "sudo ared-check" : NULL,
		       "%s has %ld more users, in namespaces that cannot be seen from here.",
		       m->name, count);
		return;
	}
	report(NOTE, "in-use", str("{ %s; } | grep -w %s", list_sockets, m->algorithm),
	       "%s cannot be unloaded while sockets use it: %ld now, listeners included. %s%s",
	       m->name, count, geteuid() ? "Run as root to tell namespaces from sockets. " : "",
	       "To unload it, restart their programs, and wait for closed ones to finish sending:");
}

static void search_namespace(const struct netns *ns, void *arg)
{
	struct search *search = arg;
	const struct module *m = search->module;

	if (m->algorithm) {
		search->left -= report_default_algorithm(m, ns);
	} else {
		search->left -= report_default_qdisc(m, ns);
		search->left -= report_qdiscs(m, ns);
	}
	search->list_sockets = append(search->list_sockets, "; ", str("%sss -HOtanpi", ns->enter));
}

void check_holders(void)
{
	for_each_module(m) {
		struct search search = {
			.module = m,
			.left = read_number(str("/sys/module/%s/refcnt", m->name), 0),
		};

		if (search.left > 0)
			visit_namespaces(search_namespace, &search);
		if (search.left > 0)
			report_rest(m, search.left, search.list_sockets);
	}
}
