// SPDX-License-Identifier: GPL-2.0
/* Do connections ask for ECN: here, and wherever our algorithms are chosen? A new
 * namespace inherits the algorithm, but not tcp_ecn.
 */
#include <string.h>

#include "netns.h"
#include "senders.h"

#define SUBTCP	"/sys/module/tcp_subtcp/parameters/"

static bool subtcp_heeds_delay(void)
{
	const char *delay = read_line(SUBTCP "delay") ?: "0";

	return !strcmp(read_line(SUBTCP "increase") ?: "", "fair") && !strchr("0N", *delay);
}

/* What the algorithm loses without ECN, or NULL if it gets by. */
static const char *harm(const struct module *m)
{
	if (!strcmp(m->algorithm, "ecnab"))
		return "Without marks, ecnab does no better than Reno.";
	if (!strcmp(m->algorithm, "subtcp") && !subtcp_heeds_delay())
		return "subtcp needs marks, unless it has increase=fair and a delay of 1 or 2.";
	return NULL;
}

/* Where one route asks, the admin has seen to it, and the rest may be on purpose. */
static const char *how_chosen(const struct senders *s, const struct module *m)
{
	if (s->by_default & module_bit(m) && !s->some_route_asks)
		return "as the default";
	if (s->by_route & module_bit(m))
		return "by a route";
	if (s->by_socket & module_bit(m) && !s->some_route_asks)
		return "by a program";
	return NULL;
}

static void check_namespace(const struct netns *ns, void *arg)
{
	const char *fix = str("%ssysctl -w net.ipv4.tcp_ecn=1", ns->enter);
	struct senders s = get_senders();
	bool reported = false;

	if (s.tcp_ecn < 0)
		return;
	for_each_module(m) {
		const char *how = s.asks ? NULL : how_chosen(&s, m);

		if (!how)
			continue;
		report(harm(m) ? WARNING : NOTE, "ecn-not-requested", fix,
		       "%s is chosen %s%s, and TCP does not ask for ECN (tcp_ecn is %ld). %s",
		       m->algorithm, how, ns->where, s.tcp_ecn,
		       harm(m) ?: "ECN would help, but it works without.");
		reported = true;
	}

	if (reported || !ns->is_ours)
		return;
	if (s.asks)
		report(OK, "ecn", NULL, "TCP asks for ECN.");
	else if (s.some_route_asks)
		report(OK, "ecn", NULL, "TCP asks for ECN on the routes with \"features ecn\".");
	else
		report(NOTE, "ecn-not-requested", fix,
		       "This machine's own connections do not ask for ECN (tcp_ecn is %ld). %s%s",
		       s.tcp_ecn, "It is not needed, but lets a mark take the place of a drop.",
		       s.forwards ? " For what it forwards, the end hosts decide." : "");
}

void check_ecn(void)
{
	visit_namespaces(check_namespace, NULL);
}
