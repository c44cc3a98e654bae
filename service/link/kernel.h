/* SPDX-License-Identifier: GPL-2.0 */
/* Devices and qdiscs, over rtnetlink. Each change is one request, so none is ever half made. */
#ifndef SERVICE_KERNEL_H
#define SERVICE_KERNEL_H

#include <stdbool.h>
#include <stdint.h>
#include <net/if.h>
#include <linux/ared.h>

#include "options/options.h"

struct link {
	int index;		/* 0 if there is no such device */
	char name[IF_NAMESIZE];
	char kind[IF_NAMESIZE];
	char alias[64];
	unsigned int mtu;
	unsigned int queues;	/* to transmit on, with those that ethtool has turned off */
	bool up;

	/* Of a device of the kind ARED_LINK_KIND. */
	int line;		/* the device whose download it has */
	int port;		/* the lower device where it takes that, or 0 */
	uint16_t vlans[ARED_VLANS_MAX];	/* there; 0 for none */
};

struct qdiscs {
	char root[IF_NAMESIZE];	/* its kind */
	uint32_t handle;	/* the root's */
	bool ours;
	bool spread;		/* it is our root for several queues */
	bool grafted;		/* one of our shapers has been given a child */
	unsigned int sharers;	/* its children that share the rate */
	uint64_t rate;		/* of ours, in bytes a second */
};

/* Whether sch_ared is loaded, or can be, and is of this release or a later one. */
bool has_module(void);

/* That a device is not there is no failure. */
bool link_by_name(const char *name, struct link *link);
bool link_by_index(int index, struct link *link);
/* The device that has @link's download, whoever has made it. */
bool ifb_of(const struct link *link, struct link *ifb);
bool read_qdiscs(const struct link *link, struct qdiscs *qdiscs);

/* It is down, and takes no packet yet. */
bool add_ifb(const char *name, const struct link *link, unsigned int queues, struct link *ifb);
bool bring_up(const struct link *ifb, unsigned int mtu);
bool delete_link(const struct link *link);

/* Makes or changes our root qdisc: one ared, or with @spread one for each queue. */
bool set_root(const struct link *link, bool spread, const struct options *options);
bool delete_root(const struct link *link);
/* It need not be there. */
void delete_ingress_filter(const struct link *link, unsigned int priority);

#endif
