/* SPDX-License-Identifier: GPL-2.0 */
/* Hears of changes to devices, qdiscs and filters. */
#ifndef SERVICE_MONITOR_H
#define SERVICE_MONITOR_H

#include "device.h"
#include "netlink/netlink.h"

struct monitor {
	struct mnl_socket *socket;
	const struct device *dev;
	int index, ifb;		/* as last seen; 0 for none */
};

bool monitor_open(struct monitor *m, const struct device *dev);
/* Reads what has come, and sets @news if any of it may concern the device. */
bool monitor_read(struct monitor *m, bool *news);

#endif
