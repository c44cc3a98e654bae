/* SPDX-License-Identifier: GPL-2.0 */
/* The busiest hosts of an ared qdisc, which it lists as classes. */
#ifndef CHECK_HOSTS_H
#define CHECK_HOSTS_H

#include <netinet/in.h>

#include "qdiscs.h"

/* With all of its DiffServ classes together. */
struct host {
	char address[INET6_ADDRSTRLEN];	/* empty if it has none */
	unsigned long long rate;	/* bytes per second, as they arrive */
	unsigned long long bytes, backlog;
};

struct hosts {
	struct host all[TC_ARED_HOSTS_SHOWN];	/* the busiest first */
	size_t count;
};

struct hosts get_hosts(const struct qdisc *q);

#endif
