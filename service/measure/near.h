/* SPDX-License-Identifier: GPL-2.0 */
/* The hosts on this side of the line: at most one router away, and much quicker to answer than
 * anything beyond it. Times are in microseconds.
 */
#ifndef SERVICE_NEAR_H
#define SERVICE_NEAR_H

#include "packet.h"

#define NEAR_HOSTS	64

struct near_list {
	u32 count;
	struct in6_addr hosts[NEAR_HOSTS];
};

struct near_host {
	struct in6_addr address;
	s64 seen;
	s64 least;		/* of its round trips */
	s64 slow_since;		/* 0 if its last round trip was short */
	bool behind_queue;	/* so it stands in for the line, while no other is known */
};

struct near {
	struct near_host hosts[NEAR_HOSTS];
	u32 count;
	s64 quick;		/* a round trip of less has not crossed the line */
};

/* By the TTL of a packet that has arrived. */
bool near_is_close(const struct packet *p);
bool near_has(const struct near *n, const struct in6_addr *address);
/* @p ends a round trip of at most @rtt. @line_rtt is the line's own, or 0. */
void near_see(struct near *n, const struct packet *p, s64 rtt, s64 line_rtt, s64 time);
void near_list(const struct near *n, struct near_list *list);

#endif
