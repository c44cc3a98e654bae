// SPDX-License-Identifier: GPL-2.0
/* Is there an ared, and is each one doing its work? */
#include "queue.h"

static bool check_child(const struct queue *queue)
{
	const struct qdisc *child = queue->q;

	while (child && !child->delays)
		child = child_of(queue->list, child);
	if (!child)
		return false;
	report(WARNING, "child-delays",
	       str("tc qdisc del dev %s %s", quoted(queue->q->dev), qdisc_place(child)),
	       "%s has netem %x: as its child, and takes the packets in that delay for a queue. %s",
	       queue->name, child->handle >> 16,
	       "It signals too soon, and the link idles. Put the delay on another device.");
	return true;
}

static void check_queue(const struct queue *queue)
{
	const struct qdisc *q = queue->q;
	bool reported;

	/* Either would explain whatever else is amiss. */
	if (check_limit(queue) || check_child(queue))
		return;
	/* Advice on a rate is of no use where the rate is found. */
	reported = check_line(queue) || check_waiting(queue);
	reported |= check_marking(queue);
	reported |= check_overflow(queue);
	if (!reported)
		report(OK, "qdisc", NULL, "%s has sent %llu packets, marked %llu and dropped %llu.",
		       queue->name, (unsigned long long)q->packets, marks(q), drops(q));
}

static void report_none(const struct link *link)
{
	const char *file = service_file(link), *dev = quoted(link->name);

	if (file)
		report(ERROR, "no-qdisc",
		       str("ared-setup check %s && systemctl restart ared@%s", dev, dev),
		       "%s has no ared qdisc, though there is %s.", link->name, file);
	else
		report(ERROR, "no-qdisc", str("tc qdisc replace dev %s root ared rate RATE", dev),
		       "%s has no ared qdisc. Put the path's rate in place of RATE.%s", link->name,
		       never_pushes_back(link) ? "" : " If this is the slow link, it needs none.");
}

static bool has_ared(const struct qdiscs *list)
{
	for_each_qdisc(q, list)
		if (is_ared(q))
			return true;
	return false;
}

void check_queues(int ifindex)
{
	struct qdiscs list = get_qdiscs(ifindex);
	const struct activity *activity;

	if (!has_ared(&list)) {
		if (ifindex)
			report_none(get_link(ifindex));
		else
			report(NOTE, "no-qdisc", NULL, "No device has an ared qdisc.");
		return;
	}

	activity = observe(&list, ifindex);
	for_each_qdisc(q, &list) {
		const char *subject;

		if (!is_ared(q))
			continue;
		subject = str("%s (%s)", q->dev, qdisc_place(q));
		report_about(subject);
		check_queue(&(struct queue){
			.q = q,
			.list = &list,
			.link = get_link(q->ifindex),
			.now = &activity[q - list.all],
			.name = str("ared on %s", subject),
		});
	}
	report_about(NULL);
}
