/* SPDX-License-Identifier: GPL-2.0 */
/* What each qdisc is doing now. Its counters tell only what it has ever done. */
#ifndef CHECK_ACTIVITY_H
#define CHECK_ACTIVITY_H

#include "qdiscs.h"

struct activity {
	double seconds;
	unsigned long long packets, bytes;	/* of the line */
	unsigned long long exempt;	/* packets */
	unsigned long long signals;	/* marks and drops */
	unsigned long long received;	/* packets, by the line's own device */
	unsigned int looks;
	unsigned int occupied;		/* the looks that found a packet waiting */
};

/* An element for each in the list. It takes a second if there is traffic. */
const struct activity *observe(const struct links *links, const struct qdiscs *list, int ifindex);

#endif
