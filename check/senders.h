/* SPDX-License-Identifier: GPL-2.0 */
/* How TCP is set up in this network namespace. */
#ifndef CHECK_SENDERS_H
#define CHECK_SENDERS_H

#include "checks.h"

struct senders {
	long tcp_ecn;			/* the sysctl; -1 if it cannot be read */
	bool asks;			/* for ECN, on every connection that it opens */
	bool some_route_asks;
	bool forwards;

	/* Our algorithms, as bits by their place in modules[]. */
	unsigned int by_default;
	unsigned int by_route;		/* on a route that does not ask for ECN itself */
	unsigned int by_socket;
};

struct senders get_senders(void);

static inline unsigned int module_bit(const struct module *m)
{
	return 1U << (m - modules);
}

#endif
