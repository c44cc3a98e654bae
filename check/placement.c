// SPDX-License-Identifier: GPL-2.0
/* What is around an ared qdisc: the device, a shaper, the service that made it. */
#include <stdlib.h>
#include <string.h>

#include "queue.h"
#include "service.h"

static bool is_one_of(const char *word, const char *list)
{
	return strstr(list, str(" %s ", word));
}

/* Drivers of Wi-Fi and of modems have no kind, nor has DSA before Linux 6.1. */
static const char *type_in_sysfs(const struct link *link)
{
	const char *text = read_file(str("/sys/class/net/%s/uevent", link->name), NULL) ?: "";

	/* After nsenter, sysfs still shows the devices of the namespace that mounted it. */
	if (atoi(line_after(text, "IFINDEX=") ?: "") != link->ifindex)
		return "";
	return line_after(text, "DEVTYPE=") ?: "";
}

const char *why_it_needs_a_rate(const struct link *link)
{
	const char *kind = link->kind, *type = type_in_sysfs(link);

	if (!strcmp(kind, "dsa") || !strcmp(type, "dsa"))
		return "a DSA port's packets wait in the switch";
	if (!strcmp(kind, "ppp"))
		return "PPPoE, like PPP in a tunnel, passes each packet on at once";
	if (!strcmp(type, "wlan"))
		return "Wi-Fi's packets wait in the driver";
	if (!strcmp(type, "wwan"))
		return "a mobile modem's packets wait in the modem";
	/* Hardware stops its queue when it is full. Of the other devices, only these do. */
	if (!*kind || is_one_of(kind, " tun can ipoib "))
		return NULL;
	if (is_download(link))
		return "what arrives is passed on at once";
	return str("%s devices send at once", kind);
}

static bool holds_packets_back(const struct qdisc *q)
{
	return option(q, TCA_ARED_RATE) ||
	       is_one_of(q->kind, " htb tbf hfsc cbq cbs taprio netem cake fq plug ");
}

/* Itself, above it, or below it: either way the packets wait inside ared. */
const struct qdisc *find_shaper(const struct queue *queue)
{
	for (const struct qdisc *q = queue->q; q; q = parent_of(queue->list, q))
		if (holds_packets_back(q))
			return q;
	for (const struct qdisc *q = queue->q; q; q = child_of(queue->list, q))
		if (holds_packets_back(q))
			return q;
	return NULL;
}

const char *service_file(const struct link *link)
{
	const char *path = str("/etc/ared/%s.conf", link->line->name);

	return exists(path) ? path : NULL;
}

/* Unlike "change", "replace" also takes a qdisc that the kernel made by default. */
const char *change_command(const struct queue *queue, const char *options)
{
	const struct qdisc *q = queue->q;
	const char *file = is_service_shaper(q->handle) ? service_file(q->link) : NULL;

	return str("tc qdisc %s dev %s %s ared %s%s", q->handle ? "change" : "replace",
		   quoted(q->link->name), qdisc_place(q), options,
		   file ? str("  # and in %s, to keep it", file) : "");
}
