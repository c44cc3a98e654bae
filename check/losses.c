// SPDX-License-Identifier: GPL-2.0
/* Does ared lose packets that it need not lose? */
#include <net/ethernet.h>

#include "queue.h"
#include "senders.h"

#define ENOUGH_DROPS	10
#define FEW_PACKETS	3
#define IN_BYTES	"A bare number is bytes; 15p would be 15 packets."

bool check_limit(const struct queue *queue)
{
	const struct qdisc *q = queue->q;
	unsigned int packet = q->link->mtu + (q->link->is_ethernet ? ETH_HLEN : 0);
	unsigned int limit = q->stats.limit;

	if (!is_given(q, TCA_ARED_LIMIT) || limit >= FEW_PACKETS * packet)
		return false;
	report(limit < packet ? ERROR : WARNING, "limit-too-small",
	       change_command(queue, "limit auto"),
	       "%s has a limit of %u bytes, which holds %s packets of the MTU, %u. %s",
	       queue->name, limit, limit < packet ? "no" : "too few", q->link->mtu, IN_BYTES);
	return true;
}

/* A min of 0 is one of red's habits, and no slip. */
bool check_thresholds(const struct queue *queue)
{
	const struct qdisc *q = queue->q;
	unsigned int min = q->stats.min, max = q->stats.max, packet = q->link->mtu;

	if (is_given(q, TCA_ARED_AVPKT) && option(q, TCA_ARED_AVPKT) < packet)
		packet = option(q, TCA_ARED_AVPKT);

	if (is_given(q, TCA_ARED_MAX) && max < packet)
		report(WARNING, "threshold-too-small", change_command(queue, "min auto max auto"),
		       "%s has a max of %u bytes, less than one packet of %u. %s %s", queue->name,
		       max, packet, "Any queue at all draws signals, so the link idles.", IN_BYTES);
	else if (is_given(q, TCA_ARED_MIN) && min && min < packet)
		report(NOTE, "threshold-too-small", change_command(queue, "min auto"),
		       "%s has a min of %u bytes, less than one packet of %u. %s", queue->name, min,
		       packet, IN_BYTES);
	else
		return false;
	return true;
}

bool check_overflow(const struct queue *queue)
{
	const struct qdisc *q = queue->q, *child = child_of(queue->list, q);
	unsigned long long lost = q->stats.xstats.overflow_drops, sent = q->stats.packets;
	unsigned int doubled = min(2 * q->stats.limit, TC_ARED_BYTES_MAX);
	const char *cause = "Either flows start in a crowd, or some sender does not slow down.";
	enum severity severity = WARNING;
	const char *fix = NULL;

	if (lost < ENOUGH_DROPS || lost <= sent / 100)
		return false;

	if (is_given(q, TCA_ARED_LIMIT)) {
		fix = change_command(queue, str("limit %u", doubled));
		cause = "Either its limit is too small, or the senders do not slow down.";
	} else if (option(q, TCA_ARED_FLOWS)) {
		severity = NOTE;
		cause = str("%s The loss falls on the flows that send the most.", cause);
	}
	if (is_given(q, TCA_ARED_MEMLIMIT) && !child)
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
	unsigned long long dropped = stats_picked_drops(&q->stats);
	const char *fix = NULL, *why;

	if (!option(q, TCA_ARED_ECN) || marks(q) || dropped < ENOUGH_DROPS)
		return false;

	why = why_no_ecn(q->link->line, &fix);
	report(NOTE, "ecn-not-seen", fix, "%s has dropped %llu packets and marked none. %s %s",
	       queue->name, dropped, why,
	       "Drops work too, and are all that traffic other than TCP may understand.");
	return true;
}
