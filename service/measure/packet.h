/* SPDX-License-Identifier: GPL-2.0 */
/* What the headers of an IP packet say. */
#ifndef SERVICE_PACKET_H
#define SERVICE_PACKET_H

#include <ared/fixed.h>

#include "probe_format.h"

/* Two VLAN tags, PPPoE, IPv6 and the longest TCP header. */
#define PACKET_HEADERS	116
#define PACKET_VLANS	2
/* Longer packets are data, and the rest mostly ACKs. */
#define SMALL_PACKET	600

enum packet_kind {
	PACKET_OPAQUE,		/* it cannot be timed */
	PACKET_TCP,
	PACKET_PROBE,		/* one of ours, on its way out */
	PACKET_ECHO,		/* the answer of the host that it was sent to */
	PACKET_EXPIRED,		/* a router's answer to some ping whose TTL has run out */
};

struct packet {
	enum packet_kind kind;
	u32 len;
	struct in6_addr far;	/* the far end's address */
	u32 host;		/* a hash of that */
	u8 ttl;

	/* Of TCP. */
	u64 flow;		/* a hash of both ends, the same in both directions */
	u32 payload;		/* bytes; SYN and FIN count as one */
	u32 end;		/* the sequence number that follows it */
	u32 acked;		/* the highest that it acknowledges, selectively or not */
	u32 tsval, tsecr;
	bool syn, acks, sacks, stamped;

	u32 probe;		/* a probe's id and number, in it and in its answers */
};

struct packet_keys {
	u64 hash;		/* keeps others from choosing the hashes */
	u32 cookie;		/* of the probes */
};

struct capture {
	const u8 *bytes;	/* from the end of the link's header */
	u32 size;		/* of those */
	u32 len;		/* of the whole packet */
	u16 ethertype;
	u16 tag;		/* the outer VLAN tag, if the device has taken it off; else 0 */
	bool outgoing;
};

/* Whether its outer tags name these VLANs, up to the first that is 0. */
bool is_in_vlans(const struct capture *capture, const u16 vlans[PACKET_VLANS]);
/* False if it is not IP. */
bool parse_packet(const struct capture *capture, const struct packet_keys *keys, struct packet *p);

#endif
