/* SPDX-License-Identifier: GPL-2.0 */
/* The devices of this network namespace. */
#ifndef CHECK_LINKS_H
#define CHECK_LINKS_H

#include <stdbool.h>

struct link {
	int ifindex;
	const char *name;
	const char *kind;	/* "veth", "loopback" and so on; empty for hardware */
	const char *alias;
	unsigned int mtu;
	int lower;		/* the device that it sends through, as a VLAN does; or 0 */
	bool is_ethernet, is_port;
	bool has_address;	/* an IP address that is more than link-local */
};

/* As they were at the first call. One that has gone has an ifindex of 0. */
const struct link *get_link(int ifindex);

/* Whether a PPPoE session runs over it, or over a VLAN on it. */
bool carries_pppoe(const struct link *link);

/* Whether anything shows that it carries plain IP: an address, a bridge, a VLAN with either. */
bool carries_ip(const struct link *link);

#endif
