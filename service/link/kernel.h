/* SPDX-License-Identifier: GPL-2.0 */
/* Devices, qdiscs and filters, over netlink. Only ared's options are left to tc. */
#ifndef SERVICE_KERNEL_H
#define SERVICE_KERNEL_H

#include <stdbool.h>
#include <stdint.h>
#include <net/if.h>

struct link {
	int index;		/* 0 if there is no such device */
	char name[IF_NAMESIZE];
	char alias[256];
	unsigned int mtu;
	unsigned int queues;	/* to transmit on, with those that ethtool has turned off */
	bool up;
};

struct qdiscs {
	char root[IF_NAMESIZE];	/* its kind */
	uint32_t handle;	/* the root's */
	bool ours;		/* a shaper, or an mq */
	bool spread;		/* it is the mq */
	unsigned int sharers;	/* its children that are ours, and share the rate */
	uint64_t rate;		/* of ours, in bytes a second */
	bool hook;		/* there is a clsact or an ingress qdisc */
	bool clsact;
};

/* That a device is not there is no failure. */
bool link_by_name(const char *name, struct link *link);
bool link_by_index(int index, struct link *link);
bool read_qdiscs(const struct link *link, struct qdiscs *qdiscs);
/* On either side of its clsact qdisc. True if it cannot be told. */
bool has_filters(const struct link *link);

bool add_ifb(const char *name, const char *alias, unsigned int queues, struct link *ifb);
bool bring_up(const struct link *link, unsigned int mtu);
bool delete_link(const struct link *link);

bool delete_root(const struct link *link);
bool add_clsact(const struct link *link);
bool delete_clsact(const struct link *link);

/* The filter that leads all that arrives to an ifb. */
bool add_redirect(const struct link *link, const struct link *ifb);
void delete_redirect(const struct link *link);

#endif
