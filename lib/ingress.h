/* SPDX-License-Identifier: GPL-2.0 */
/* What a packet meets when it arrives at a device: tcx programs, and then filters. The first
 * that accepts it ends the search, so the service's own filter may never see it.
 */
#ifndef LIB_INGRESS_H
#define LIB_INGRESS_H

#include <stdbool.h>
#include <linux/types.h>

/* One that comes before the service's filter, and may accept packets. */
struct rival {
	__u32 priority;		/* of a filter */
	__u32 program;		/* the id of a tcx program */
	char name[96];
};

#define RIVALS_MAX	4

struct ingress {
	bool redirects;		/* the service's filter is there */
	int target;		/* the device to which it leads; 0 if that has gone */
	__u64 led;		/* the bytes that it has led there */
	struct rival rivals[RIVALS_MAX];
	unsigned int count;	/* of rivals, of which only the first are kept */
	bool takes_all;		/* one is known to accept every packet */
	bool tcx_hidden;	/* only root may list those programs */
};

/* False, with errno set, if the kernel refuses. */
bool read_ingress(int device, struct ingress *ingress);

#define RIVAL_NAMES_SIZE	512

/* As a list in a sentence; empty if there are none. */
const char *name_rivals(const struct ingress *ingress, char names[RIVAL_NAMES_SIZE]);

#endif
