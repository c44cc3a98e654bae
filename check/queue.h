/* SPDX-License-Identifier: GPL-2.0 */
/* One ared qdisc, with all that its checks look at. */
#ifndef CHECK_QUEUE_H
#define CHECK_QUEUE_H

#include "activity.h"
#include "checks.h"

struct queue {
	const struct qdisc *q;
	const struct qdiscs *list;
	const struct activity *now;
	const char *name;		/* to start a sentence with */
};

/* Each returns whether it has reported something. */

/* line.c */
bool check_line(const struct queue *queue);

/* waiting.c */
bool check_waiting(const struct queue *queue);

/* losses.c */
bool check_limit(const struct queue *queue);
bool check_thresholds(const struct queue *queue);
bool check_overflow(const struct queue *queue);
bool check_marking(const struct queue *queue);

/* windows.c; an ok does not count */
bool check_windows(const struct queue *queue);

/* placement.c */
/* Why no queue forms on it without a shaper; NULL if one may. */
const char *why_it_needs_a_rate(const struct link *link);
const struct qdisc *find_shaper(const struct queue *queue);
const char *service_file(const struct link *link);
const char *change_command(const struct queue *queue, const char *options);

#endif
