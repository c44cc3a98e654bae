/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/* What sch_ared offers beside the qdisc: a kind of link, and a generic netlink family.
 * Attributes and commands are only ever appended.
 */
#ifndef _UAPI_LINUX_ARED_H
#define _UAPI_LINUX_ARED_H

#include <linux/types.h>

/* A root qdisc with an ared for each transmit queue, which all get its TCA_OPTIONS. Their handles
 * follow its own.
 */
#define ARED_MQ_KIND		"ared_mq"

/* While a link of this kind is up, what arrives on its IFLA_LINK passes through its qdisc. */
#define ARED_LINK_KIND		"ared"

/* In IFLA_INFO_DATA, and only dumped. They are there while a flowtable on a lower device
 * would take the line's packets round IFLA_LINK.
 */
enum {
	IFLA_ARED_UNSPEC,
	IFLA_ARED_PORT,		/* u32, the index of the lower device that has most of them */
	IFLA_ARED_VLANS,	/* u16[ARED_VLANS_MAX], theirs there, the outer first; 0 for none */
	__IFLA_ARED_MAX
};

#define ARED_VLANS_MAX		2

/* No command takes RTNL or sends an event. */
#define ARED_GENL_NAME		"ared"
#define ARED_GENL_VERSION	1

/* A shaper is the ared at the root of a device, or all of those that are right below the root.
 * It is named by IFINDEX and HANDLE. While the device is down, only ARED_CMD_EXEMPT finds it;
 * the others give ENOENT.
 */
enum {
	ARED_CMD_UNSPEC,
	ARED_CMD_GET_SHAPER,	/* gives BYTES, DROPS, QLEN and RATE */
	ARED_CMD_LEASE,		/* takes LEASE and perhaps IDLE; needs CAP_NET_ADMIN */
	ARED_CMD_EXEMPT,	/* takes PREFIXES and perhaps SOURCE; needs CAP_NET_ADMIN */
	__ARED_CMD_MAX
};

enum {
	ARED_A_UNSPEC,
	ARED_A_PAD,
	ARED_A_IFINDEX,		/* u32 */
	ARED_A_HANDLE,		/* u32, of the root qdisc */
	ARED_A_BYTES,		/* u64, a shaper's wire_bytes */
	ARED_A_DROPS,		/* u64, packets */
	ARED_A_QLEN,		/* u32, packets */
	ARED_A_RATE,		/* u64, bytes per second that hold without a lease */
	ARED_A_LEASE,		/* nested: TCA_ARED_RATE and TCA_ARED_LINE_* */
	ARED_A_IDLE,		/* flag: the lease starts to run when a packet next leaves */
	ARED_A_PREFIXES,	/* struct ared_prefix[], in any order; none if it is absent */
	ARED_A_SOURCE,		/* flag: they are matched with the source, not the destination */
	__ARED_A_MAX
};

/* ARED_CMD_EXEMPT replaces all of a shaper's prefixes. A packet that matches one, by its outermost
 * IP header, is not shaped, and is in none of BYTES, DROPS and QLEN. After ENOMEM some of the
 * shaper's queues may have the old ones still.
 */
#define ARED_PREFIXES_MAX	320

/* IPv4's are mapped: 192.0.2.0/24 is ::ffff:192.0.2.0/120. None may hold all of IPv4. */
struct ared_prefix {
	__u8	address[16];	/* 0 beyond the length */
	__u32	length;		/* bits */
};

#endif /* _UAPI_LINUX_ARED_H */
