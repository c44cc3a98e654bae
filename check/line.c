// SPDX-License-Identifier: GPL-2.0
/* Where the service follows the line's rate: what has it found, and can that be vouched for? */
#include "queue.h"

static const char *rate_sentence(const struct qdisc *q)
{
	return q->stats.rate ? str("It shapes to %s.", rate_text(q->stats.rate)) :
			       "It is not shaping.";
}

/* NULL unless the rate rests on a queue that is known to be the line's. */
static const char *grounds(const struct tc_ared_xstats *x)
{
	const char *queue = str("and the line's queue is %.1f ms", x->line_queue / 1e3);

	switch (x->line_basis) {
	case TC_ARED_BASIS_TCP:
		return str("%s, by the delays of %u TCP flow%s", queue, x->line_flows,
			   x->line_flows == 1 ? "" : "s");
	case TC_ARED_BASIS_PROBE:
		return str("%s, by the probe's pings", queue);
	case TC_ARED_BASIS_IDLE:
		return "which it holds while the line is not in full use";
	default:
		return NULL;
	}
}

/* What would make the probes work. NULL if nothing is known to be amiss with them. */
static const char *probe_advice(__u32 probe)
{
	switch (probe) {
	case TC_ARED_PROBE_OFF:
		return "Remove \"probe = off\" from the settings, so that pings can time the line";
	case TC_ARED_PROBE_UNANSWERED:
		return str("Too few probes are answered. Set \"probe =\" to a host %s",
			   "beyond the line that answers pings, other than any that it names now");
	case TC_ARED_PROBE_UNSENT:
		return str("The probes cannot be sent, and the service's log says why. %s",
			   "Let echo requests out, and see that the device has a route");
	default:
		return NULL;
	}
}

/* @otherwise is the advice where the probes work. A shaper with no rate has no upper bound. */
static const char *advice(const struct qdisc *q, const char *otherwise)
{
	return str("%s %s; or set a fixed rate%s.", rate_sentence(q),
		   probe_advice(q->stats.xstats.line_probe) ?: otherwise,
		   q->stats.rate ? "" : ", or an upper bound");
}

static void report_unvouched(const struct queue *queue)
{
	const struct qdisc *q = queue->q;
	const char *log = q->stats.xstats.line_probe != TC_ARED_PROBE_UNSENT ? NULL :
			  str("journalctl -u ared@%s", quoted(q->link->line->name));

	switch (q->stats.xstats.line_basis) {
	case TC_ARED_BASIS_PEER:
		report(NOTE, "line-peer", log, "%s has its rate from %s, and gives it up %s. %s",
		       queue->name, "the delays of one or two far hosts that no hop confirms",
		       "when other traffic comes",
		       advice(q, "Check again while several hosts load the line"));
		break;
	case TC_ARED_BASIS_BLIND:
		report(NOTE, "line-blind", log, "%s has traffic that cannot be timed, so %s. %s",
		       queue->name, "its rate rises until nothing is held back",
		       advice(q, "Check again once the load has lasted some seconds"));
		break;
	case TC_ARED_BASIS_LOSS:
		report(NOTE, "line-loss", log, "%s has a provisional ceiling, since %s. %s",
		       queue->name, "the line loses packets with no queue, as behind a policer",
		       advice(q, "Check the line for faults"));
		break;
	default:
		report(NOTE, "line-unknown", log,
		       "%s follows the line, which has not been full yet. %s", queue->name,
		       advice(q, "Check again while the line is under load"));
	}
}

bool check_line(const struct queue *queue)
{
	const struct qdisc *q = queue->q;
	const struct tc_ared_xstats *x = &q->stats.xstats;

	if (x->line_basis == TC_ARED_BASIS_NONE)
		return false;

	if (x->line_basis == TC_ARED_BASIS_LAPSED)
		report(WARNING, "line-lapsed",
		       str("ared-setup start %s", quoted(q->link->line->name)),
		       "%s no longer follows the line: the service has stopped. %s", queue->name,
		       rate_sentence(q));
	else if (q->stats.rate && grounds(x))
		report(OK, "line", NULL, "%s follows the line. Its rate is %s, %s.", queue->name,
		       rate_text(q->stats.rate), grounds(x));
	else
		report_unvouched(queue);
	return true;
}
