// SPDX-License-Identifier: GPL-2.0
/* Where the service follows the line's rate: what has it found, and can that be vouched for? */
#include <unistd.h>

#include "queue.h"
#include "service.h"

/* Far more than the service lets stand, even while it tries a higher rate. */
#define LONG_QUEUE_US	200000

static const char *rate_sentence(const struct qdisc *q)
{
	return q->stats.rate ? str("It shapes to %s.", rate_text(q->stats.rate)) :
			       "It is not shaping.";
}

/* The lease's rate swings about the line's, and may rest above it. The qdisc's own is steady. */
static const char *rates_sentence(const struct qdisc *q)
{
	const char *now = str("It shapes to %s at the moment", rate_text(q->stats.rate));
	__u64 usual = option(q, TCA_ARED_RATE);

	if (usual == SERVICE_RATE_OPEN)
		return str("%s.", now);
	return str("%s; its usual rate is %s, a little below what the line has proved to carry.",
		   now, rate_text(usual));
}

/* NULL unless the rate rests on a queue that is known to be the line's. */
static const char *grounds(const struct tc_ared_xstats *x)
{
	const char *queue = str("The line's queue is %.1f ms", x->line_queue / 1e3);

	switch (x->line_basis) {
	case TC_ARED_BASIS_TCP:
		return str("%s, by the delays of %u TCP flow%s", queue, x->line_flows,
			   x->line_flows == 1 ? "" : "s");
	case TC_ARED_BASIS_PROBE:
		return str("%s, by the probe's pings", queue);
	case TC_ARED_BASIS_IDLE:
		return "The line is not in full use";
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
		return str("Too few probes are answered. Set \"probe =\" to a host that %s",
			   "answers pings and lies beyond the line, which the modem does not");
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

/* A download's shaper is behind the line, and can only ask the senders to slow down. */
static void report_long_queue(const struct queue *queue)
{
	const struct qdisc *q = queue->q;
	const char *help = is_download(q->link) ?
		"a sender does not slow down for drops: stop it, or limit it at its own end" :
		"other traffic shares the line, or the lower bound is too high: mend that";

	report(WARNING, "line-queue", NULL,
	       "%s has not kept the queue out of the line, where packets wait %.0f ms. %s %s %s.",
	       queue->name, q->stats.xstats.line_queue / 1e3, rate_sentence(q),
	       "If that lasts,", help);
}

static bool has_long_queue(const struct tc_ared_xstats *x)
{
	return (x->line_basis == TC_ARED_BASIS_TCP || x->line_basis == TC_ARED_BASIS_PROBE) &&
	       x->line_queue > LONG_QUEUE_US;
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
	else if (has_long_queue(x))
		report_long_queue(queue);
	else if (q->may_be_orphan && x->line_basis == TC_ARED_BASIS_IDLE)
		report(NOTE, "line-idle", geteuid() ? "sudo ared-check" : NULL,
		       "%s is idle, and only %s/%s, which cannot be read, shows %s. %s",
		       queue->name, service_run_dir(), q->link->line->name,
		       "whether the service still runs", rate_sentence(q));
	else if (q->stats.rate && grounds(x))
		report(OK, "line", NULL, "%s follows the line. %s %s.", queue->name,
		       rates_sentence(q), grounds(x));
	else
		report_unvouched(queue);
	return true;
}
