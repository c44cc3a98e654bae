/* SPDX-License-Identifier: GPL-2.0 */
/* What the headers of a TCP segment or of a ping say. */
#ifndef SERVICE_PACKET_H
#define SERVICE_PACKET_H

#include <ared/fixed.h>

/* Two VLAN tags, PPPoE, IPv6 and the longest TCP header. */
#define PACKET_HEADERS	116
#define PACKET_VLANS	2
/* Longer packets are data, and the rest mostly ACKs. */
#define SMALL_PACKET	600

struct packet {
	u64 flow;		/* a hash of both ends, the same in both directions */
	u32 host;		/* a hash of the far end's address */
	u32 payload;		/* bytes; SYN and FIN count as one */
	u32 end;		/* the sequence number that follows it */
	u32 acked;		/* the highest that it acknowledges, selectively or not */
	u32 tsval, tsecr;	/* of a ping: its number, in the request and in the reply */
	u16 ping_id;
	bool ping, syn, acks, sacks, stamped;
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
/* False for anything else. @key keeps others from choosing the hashes. */
bool parse_packet(const struct capture *capture, u64 key, struct packet *p);

#endif
