// SPDX-License-Identifier: GPL-2.0
/* Where the service follows the line's rate: what has it found, and from what? */
#include "queue.h"

static const char *rate_sentence(const struct qdisc *q)
{
	return q->stats.rate ? str("It shapes to %s.", rate_text(q->stats.rate)) :
			       "It is not shaping.";
}

static const char *findings(const struct qdisc *q)
{
	const struct tc_ared_xstats *x = &q->stats.xstats;
	const char *queue = str("and the line's queue is %.1f ms", x->line_queue / 1e3);

	switch (x->line_basis) {
	case TC_ARED_BASIS_TCP:
		return str("%s, by the delays of %u TCP flow%s", queue, x->line_flows,
			   x->line_flows == 1 ? "" : "s");
	case TC_ARED_BASIS_PROBE:
		return str("%s, by the probe's pings", queue);
	case TC_ARED_BASIS_LOSS:
		return "since the line drops what is beyond that, and has no queue";
	default:
		return "which it holds while the line is not in full use";
	}
}

bool check_line(const struct queue *queue)
{
	const struct qdisc *q = queue->q;
	__u32 basis = q->stats.xstats.line_basis;
	__u64 rate = q->stats.rate;

	if (basis == TC_ARED_BASIS_NONE)
		return false;

	if (basis == TC_ARED_BASIS_LAPSED)
		report(WARNING, "line-lapsed",
		       str("ared-setup start %s", quoted(q->link->line->name)),
		       "%s no longer follows the line: the service has stopped. %s", queue->name,
		       rate_sentence(q));
	else if (basis == TC_ARED_BASIS_BLIND)
		report(NOTE, "line-blind", NULL, "%s %s: %s %s", queue->name,
		       rate ? str("holds its rate of %s", rate_text(rate)) : "is not shaping",
		       "there is traffic, but no TCP that can be timed.",
		       "If that is usual, set a probe: see ared-setup(8).");
	else if (basis == TC_ARED_BASIS_UNKNOWN || !rate)
		report(NOTE, "line-unknown", NULL,
		       "%s follows the line, which has not been full yet. %s %s", queue->name,
		       rate_sentence(q), "Check again while the line is under load.");
	else
		report(OK, "line", NULL, "%s follows the line. Its rate is %s, %s.", queue->name,
		       rate_text(rate), findings(q));
	return true;
}
