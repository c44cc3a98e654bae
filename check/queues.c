// SPDX-License-Identifier: GPL-2.0
/* Is there an ared, and is each one doing its work? */
#include "queue.h"

/* Fewer packets than these say nothing of where they go. */
#define ENOUGH_PACKETS	30

static bool check_child(const struct queue *queue)
{
	const struct qdisc *child = queue->q;

	while (child && !child->delays)
		child = child_of(queue->list, child);
	if (!child)
		return false;
	report(WARNING, "child-delays",
	       str("tc qdisc del dev %s %s", quoted(queue->q->link->name), qdisc_place(child)),
	       "%s has netem %x: as its child, and takes the packets in that delay for a queue. %s",
	       queue->name, child->handle >> 16,
	       "It signals too soon, and the link idles. Put the delay on another device.");
	return true;
}

/* By all the device's queues together. */
static unsigned long long packets_met(const struct queue *queue)
{
	const struct activity *all = queue->now - (queue->q - queue->list->all);
	unsigned long long met = 0;

	for_each_qdisc(q, queue->list) {
		const struct activity *a = &all[q - queue->list->all];

		if (q->link == queue->q->link)
			met += a->packets + a->exempt + a->signals;
	}
	return met;
}

static bool check_diverted(const struct queue *queue)
{
	unsigned long long received = queue->now->received, met = packets_met(queue);

	if (received < ENOUGH_PACKETS || 2 * met >= received)
		return false;
	report(WARNING, "download-bypassed",
	       str("tc filter show dev %s ingress", quoted(queue->q->link->line->name)),
	       "%s has met only %llu of the %llu packets that have just arrived. %s %s",
	       queue->name, met, received, "A filter or program redirects or drops the rest first.",
	       "If that leads to an old ifb, delete it.");
	return true;
}

static bool check_reached(const struct queue *queue)
{
	const struct link *link = queue->q->link;

	if (!is_download(link))
		return false;
	if (link->is_up)
		return check_diverted(queue);
	report(WARNING, "download-bypassed", str("ip link set dev %s up", quoted(link->name)),
	       "%s does nothing: %s is down, so what arrives is not shaped.", queue->name,
	       link->name);
	return true;
}

static void check_queue(const struct queue *queue)
{
	const struct qdisc *q = queue->q;
	bool reported;

	/* Each would explain whatever else is amiss. */
	if (check_reached(queue) || check_limit(queue) || check_child(queue))
		return;
	/* Advice on a rate is of no use where the rate is found. */
	reported = check_line(queue) || check_waiting(queue);
	reported |= check_thresholds(queue);
	reported |= check_windows(queue);
	reported |= check_marking(queue);
	reported |= check_overflow(queue);
	if (!reported)
		report(OK, "qdisc", NULL, "%s has sent %llu packets, marked %llu and dropped %llu.",
		       queue->name, (unsigned long long)q->stats.packets, marks(q),
		       drops(q));
}

static void report_none(const struct link *link)
{
	const char *file = service_file(link), *line = quoted(link->line->name);
	const char *why = why_it_needs_a_rate(link);

	if (file)
		report(ERROR, "no-qdisc",
		       str("ared-setup check %s && systemctl restart ared@%s", line, line),
		       "%s has no ared qdisc, though there is %s.", link->name, file);
	else
		report(ERROR, "no-qdisc",
		       str("tc qdisc replace dev %s root ared rate RATE", quoted(link->name)),
		       "%s has no ared qdisc. Put the path's rate in place of RATE. %s", link->name,
		       why ? str("It needs one: %s.", why) :
			     "If this is the slow link, it needs none.");
}

/* The list holds the qdiscs of that line alone. */
static void check_directions(const struct link *line, const struct qdiscs *list)
{
	bool upload = false, download = false;

	if (is_download(line) || !direction_of(line))
		return;
	for_each_qdisc(q, list)
		if (is_ared(q))
			*(is_download(q->link) ? &download : &upload) = true;
	if (upload != download)
		report(NOTE, "one-direction", NULL, "ared is on the %s of %s, and not on its %s.",
		       upload ? "upload" : "download", line->name, upload ? "download" : "upload");
}

static void check_each(const struct qdiscs *list, const struct activity *activity)
{
	for_each_qdisc(q, list) {
		const char *direction = direction_of(q->link), *subject;

		if (!is_ared(q))
			continue;
		subject = str("%s%s%s (%s)", q->link->line->name, direction ? "'s " : "",
			      direction ?: "", qdisc_place(q));
		report_about(q->link, subject);
		check_queue(&(struct queue){
			.q = q,
			.list = list,
			.now = &activity[q - list->all],
			.name = str("ared on %s", subject),
		});
	}
	report_about(NULL, NULL);
}

void check_queues(int ifindex)
{
	struct links links = get_links();
	struct qdiscs list = get_qdiscs(&links, ifindex);
	const struct link *named = find_link(&links, ifindex);
	bool has_ared = false;

	for_each_qdisc(q, &list) {
		if (q->is_too_old) {
			report_old_module();
			return;
		}
		has_ared |= is_ared(q);
	}

	if (has_ared)
		check_each(&list, observe(&links, &list, ifindex));
	if (has_ared && named)
		check_directions(named, &list);
	else if (named)
		report_none(named);
	else if (!has_ared)
		report(NOTE, "no-qdisc", NULL, "No device has an ared qdisc.");
}
