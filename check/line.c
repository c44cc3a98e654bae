// SPDX-License-Identifier: GPL-2.0
/* Where the service follows the line's rate: what has it found, and from what? */
#include "queue.h"

#include "service.h"

static const char *rate_of(const struct qdisc *q)
{
	return str("%.3g Mbit/s", q->rate * 8 / 1e6);
}

static const char *findings(const struct qdisc *q)
{
	const struct tc_ared_xstats *x = &q->xstats;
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

/* A download's shaper is on an ifb, which names the device. */
static const char *line_device(const struct link *link)
{
	return quoted(line_after(link->alias, SERVICE_ALIAS) ?: link->name);
}

bool check_line(const struct queue *queue)
{
	const struct qdisc *q = queue->q;
	const char *dev = line_device(queue->link);

	switch (q->xstats.line_basis) {
	case TC_ARED_BASIS_NONE:
		return false;
	case TC_ARED_BASIS_LAPSED:
		report(WARNING, "line-lapsed", str("ared-setup start %s", dev),
		       "%s no longer follows the line: the service has stopped. It shapes to %s.",
		       queue->name, rate_of(q));
		break;
	case TC_ARED_BASIS_UNKNOWN:
		report(NOTE, "line-unknown", NULL, "%s follows the line, %s", queue->name,
		       "which has not been full yet. Check again while it is under load.");
		break;
	case TC_ARED_BASIS_BLIND:
		report(NOTE, "line-blind", NULL, "%s holds its rate of %s: %s %s", queue->name,
		       rate_of(q), "there is traffic, but no TCP that can be timed.",
		       "If that is usual, set a probe: see ared-setup(8).");
		break;
	default:
		report(OK, "line", NULL, "%s follows the line. Its rate is %s, %s.", queue->name,
		       rate_of(q), findings(q));
	}
	return true;
}
