/* SPDX-License-Identifier: GPL-2.0 */
/* The devices of this network namespace, and the lines that they serve. */
#ifndef CHECK_LINKS_H
#define CHECK_LINKS_H

#include <stdbool.h>
#include <stddef.h>
#include <net/if.h>

struct link {
	int ifindex;
	char name[IF_NAMESIZE];
	char kind[IF_NAMESIZE];		/* "veth", "loopback" and so on; empty for hardware */
	unsigned int mtu;
	int lower;			/* the device that it rests on, as a VLAN does; or 0 */
	unsigned long long received;	/* packets */
	bool is_ethernet, is_port, is_up;
	const struct link *line;	/* whose download it shapes; else itself */
};

struct links {
	struct link *all;		/* by ifindex; the caller's to free */
	size_t count;
};

#define for_each_link(l, list) \
	for (struct link *(l) = (list)->all; (l) < (list)->all + (list)->count; (l)++)

struct links get_links(void);

/* NULL if there is none. */
const struct link *find_link(const struct links *links, int ifindex);

static inline bool is_download(const struct link *link)
{
	return link->line != link;
}

/* Whether naming that device, or none with 0, asks for this one. */
static inline bool is_asked_for(const struct link *link, int ifindex)
{
	return !ifindex || ifindex == link->ifindex || ifindex == link->line->ifindex;
}

/* "upload" or "download"; NULL for an admin's own ifb, which may carry anything, and for a
 * download's device whose line has left the namespace.
 */
const char *direction_of(const struct link *link);

#endif
