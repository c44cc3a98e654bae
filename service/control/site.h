/* SPDX-License-Identifier: GPL-2.0 */
/* Where a line is watched, and where it is shaped. */
#ifndef SERVICE_SITE_H
#define SERVICE_SITE_H

#include "link/kernel.h"
#include "way.h"

struct shaper {
	int device;		/* its index, or 0 if there is none */
	uint32_t handle;	/* of the root qdisc */
};

/* It has no padding, so that two can be compared. */
struct site {
	int device;		/* the one that faces the line */
	int tap;		/* where the download is taken: there it has not been shaped yet */
	uint16_t vlans[ARED_VLANS_MAX];	/* that the line's packets have there */
	struct shaper shapers[WAYS];
};

/* With no shapers yet. @ifb may have no index. */
static inline struct site site_of(const struct link *link, const struct link *ifb)
{
	return (struct site){
		.device = link->index,
		.tap = ifb->port ?: link->index,
		.vlans = { ifb->vlans[0], ifb->vlans[1] },
	};
}

#endif
