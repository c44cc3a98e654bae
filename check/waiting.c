// SPDX-License-Identifier: GPL-2.0
/* Does a queue form in ared? That is judged by what waits in it, whatever is above
 * it: a shaper that is faster than the modem holds nothing back.
 */
#include <string.h>
#include <linux/pkt_sched.h>

#include "queue.h"

/* Fewer than these prove nothing. */
#define ENOUGH_PACKETS		1000
#define ENOUGH_PACKETS_NOW	20
#define ENOUGH_SIGNALS		3
/* A burst can draw a signal from a queue that is otherwise empty. */
#define PACKETS_PER_SIGNAL	10000

static bool is_busy(const struct activity *now)
{
	return now->packets >= ENOUGH_PACKETS_NOW;
}

static bool has_queue(const struct queue *queue)
{
	unsigned long long signals = marks(queue->q) + drops(queue->q);
	const struct activity *now = queue->now;

	if (2 * now->occupied > now->looks)
		return true;
	if (is_busy(now))
		return now->signals && now->occupied;
	return signals >= ENOUGH_SIGNALS &&
	       signals >= queue->q->stats.packets / PACKETS_PER_SIGNAL;
}

/* NULL if it takes more than one command. */
static const char *rate_command(const struct queue *queue, const struct qdisc *shaper)
{
	const struct qdisc *q = queue->q, *parent = parent_of(queue->list, q);

	/* To share one rate, every transmit queue would need a command. */
	if (!shaper && parent && strstr(parent->kind, "mq"))
		return str("tc qdisc replace dev %s root ared rate RATE", quoted(q->link->name));
	if (!shaper || shaper == q)
		return change_command(queue, "rate RATE");
	if (shaper == parent && !strcmp(shaper->kind, "htb"))
		return str("tc class change dev %s classid %x:%x htb rate RATE",
			   quoted(q->link->name), q->parent >> 16, TC_H_MIN(q->parent));
	return NULL;
}

static const char *evidence(const struct queue *queue)
{
	const struct activity *now = queue->now;

	if (is_busy(now))
		return str("is passing %s", rate_text(now->bytes / now->seconds));
	return str("has sent %llu packets", (unsigned long long)queue->q->stats.packets);
}

static const char *likely_cause(const struct queue *queue, const struct qdisc *shaper)
{
	if (shaper == queue->q)
		return str("its rate of %s is too high", rate_text(shaper->stats.rate));
	if (shaper)
		return str("the rate of %s %x: is too high", shaper->kind, shaper->handle >> 16);
	return "it needs a rate";
}

bool check_waiting(const struct queue *queue)
{
	const struct qdisc *q = queue->q, *shaper = find_shaper(queue);
	const char *why = shaper ? NULL : why_it_needs_a_rate(q->link);

	if (has_queue(queue))
		return false;

	if (why)
		report(WARNING, "no-queue", rate_command(queue, NULL),
		       "%s does nothing: %s, so no queue forms here. %s", queue->name, why,
		       "It needs a rate; put the path's in place of RATE.");
	else if (shaper && !q->stats.packets && shaper->stats.packets >= ENOUGH_PACKETS)
		report(NOTE, "bypassed", str("tc filter show dev %s", quoted(q->link->name)),
		       "%s has had none of the packets that %s has sent. %s", queue->name,
		       shaper->kind, "A filter, or the shaper's default class, has to lead to it.");
	else if (q->stats.packets < ENOUGH_PACKETS && !is_busy(queue->now))
		report(NOTE, "no-queue", NULL,
		       "%s %s, and no queue has formed in it yet. %s", queue->name, evidence(queue),
		       "Check again while the link is under load.");
	else
		report(NOTE, "no-queue", rate_command(queue, shaper),
		       "%s %s, and no queue forms in it. %s, and %s: %s", queue->name,
		       evidence(queue),
		       "If delay rises under load, the queue is further on, as in a modem",
		       likely_cause(queue, shaper),
		       "shape to a little less than that link's rate.");
	return true;
}
