/* SPDX-License-Identifier: GPL-2.0 */
/* Hears of changes to devices and qdiscs. */
#ifndef SERVICE_EVENTS_H
#define SERVICE_EVENTS_H

#include "device.h"
#include "netlink/netlink.h"

struct events {
	struct mnl_socket *socket;
	const struct device *dev;
	int indices[3];		/* of the device, the download's and its port, as last seen; or 0 */
};

bool events_open(struct events *e, const struct device *dev);
/* Reads what has come, and sets @news if any of it may concern the device. */
bool events_read(struct events *e, bool *news);

#endif
