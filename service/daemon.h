/* SPDX-License-Identifier: GPL-2.0 */
/* The owner of a device. A command that finds none is the owner itself, for one order. A daemon
 * stays: it obeys the other commands, repairs the set-up, and steers the rates that are auto.
 */
#ifndef SERVICE_DAEMON_H
#define SERVICE_DAEMON_H

#include "control/autorate.h"
#include "link/events.h"
#include "link/upkeep.h"
#include "orders.h"

struct daemon {
	struct upkeep upkeep;
	bool follows;			/* else it stays only while a rate is auto */
	bool started;
	bool leaves;

	int folder, control, signals;
	struct events events;
	s64 look_at;

	struct autorate *autorate;
	struct site steered;
	bool told_unsteered;
};

/* @folder is the device's state, and is locked. */
void daemon_init(struct daemon *d, const struct device *dev, int folder);
bool daemon_obey(struct daemon *d, const struct order *order);

/* From here on, no order, event or signal is missed. */
bool daemon_listen(struct daemon *d);
/* Returns false after a failure, and true when it is ended or no longer needed. */
bool daemon_run(struct daemon *d);

#endif
