/* SPDX-License-Identifier: GPL-2.0 */
/* Reading a packet's headers, and changing the DS field. */
#ifndef _ARED_HEADERS_H
#define _ARED_HEADERS_H

#include <linux/skbuff.h>

/* What tells a flow. */
struct ared_tuple {
	u32 addresses[8];	/* the source, and right after it the destination */
	u8 address_len;		/* 4 or 16; with 0, the first word tells what there is */
	u8 protocol;
	__be16 ports[2] __aligned(4);
	int transport;		/* the offset of that header; 0 in a fragment */
};

struct ared_headers {
	__be16 ethertype;	/* after any VLAN tags */
	int network;		/* the offset of that header */
	u8 dsfield;		/* of the outermost IP header, or 0 */
	struct ared_tuple tuple;	/* within IP in IP and GRE, but not within UDP */
};

void ared_headers_init(void);
void ared_read_headers(const struct sk_buff *skb, struct ared_headers *h);
u32 ared_hash(const void *data, size_t len);
u32 ared_flow_hash(const struct sk_buff *skb, const struct ared_headers *h);
bool ared_is_handshake(const struct sk_buff *skb);
bool ared_mark(struct sk_buff *skb);
void ared_wash(struct sk_buff *skb, const struct ared_headers *h);

#endif /* _ARED_HEADERS_H */
