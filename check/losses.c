// SPDX-License-Identifier: GPL-2.0
/* Does ared lose packets that it need not lose? */
#include <net/ethernet.h>

#include "queue.h"
#include "senders.h"

#define ENOUGH_DROPS	10
#define FEW_PACKETS	3

bool check_limit(const struct queue *queue)
{
	unsigned int packet = queue->link->mtu + (queue->link->is_ethernet ? ETH_HLEN : 0);
	const struct qdisc *q = queue->q;

	if (!q->limit_given || q->limit >= FEW_PACKETS * packet)
		return false;
	report(q->limit < packet ? ERROR : WARNING, "limit-too-small",
	       change_command(queue, "limit auto"),
	       "%s has a limit of %u bytes, which holds %s packets of the MTU, %u. %s",
	       queue->name, q->limit, q->limit < packet ? "no" : "too few", queue->link->mtu,
	       "The limit is in bytes, not in packets.");
	return true;
}

bool check_overflow(const struct queue *queue)
{
	const struct qdisc *q = queue->q, *child = child_of(queue->list, q);
	unsigned long long lost = q->xstats.overflow_drops, sent = q->packets;
	unsigned int doubled = q->limit > TC_ARED_BYTES_MAX / 2 ? TC_ARED_BYTES_MAX : 2 * q->limit;
	const char *cause = "Either flows start in a crowd, or some sender does not slow down.";
	enum severity severity = WARNING;
	const char *fix = NULL;

	if (lost < ENOUGH_DROPS || lost <= sent / 100)
		return false;

	if (q->limit_given) {
		fix = change_command(queue, str("limit %u", doubled));
		cause = "Either its limit is too small, or the senders do not slow down.";
	} else if (q->flows) {
		severity = NOTE;
		cause = str("%s The loss falls on the flows that send the most.", cause);
	}
	if (q->memlimit_given && !child)
		cause = str("%s Or its memlimit is too small.", cause);
	if (child)
		cause = str("%s Or its child, %s, has a smaller limit.", cause, child->kind);
	report(severity, "overflow", fix,
	       "%s has lost %llu packets to a full queue since it was made, and sent %llu. %s",
	       queue->name, lost, sent, cause);
	return true;
}

/* Only what is not ruled out, and no setting that is in place already. */
static const char *why_no_ecn(const struct link *link, const char **fix)
{
	struct senders here = get_senders();

	if (!carries_ip(link))
		return str("%s has no IP address, so it may carry PPPoE or the like, %s %s",
			   link->name, "inside which nothing can be marked.",
			   "If so, put ared on the ppp device instead.");
	if (here.forwards || link->is_port) {
		*fix = "sysctl net.ipv4.tcp_ecn  # on the hosts at both ends";
		return "Either the opening end does not ask for ECN, or the other refuses.";
	}
	if (here.asks || here.some_route_asks)
		return "This machine asks for ECN, so its peers refuse it, or do not ask.";
	*fix = "sysctl -w net.ipv4.tcp_ecn=1";
	return here.tcp_ecn ? "This machine does not ask for ECN, and nor do its clients." :
			      "This machine refuses ECN.";
}

bool check_marking(const struct queue *queue)
{
	const struct qdisc *q = queue->q;
	const char *fix = NULL, *why;

	if (!q->ecn || marks(q) || picked_drops(q) < ENOUGH_DROPS)
		return false;

	if (carries_pppoe(queue->link)) {
		report(WARNING, "ecn-hidden", NULL,
		       "%s has dropped %llu packets and marked none: %s %s", queue->name,
		       picked_drops(q), "nothing can be marked inside the PPPoE that it carries.",
		       "Put ared on the ppp device instead.");
		return true;
	}
	why = why_no_ecn(queue->link, &fix);
	report(NOTE, "ecn-not-seen", fix, "%s has dropped %llu packets and marked none. %s %s",
	       queue->name, picked_drops(q), why,
	       "Drops work too, and are all that traffic other than TCP may understand.");
	return true;
}
