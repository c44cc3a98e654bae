// SPDX-License-Identifier: GPL-2.0
/* The frames, byte by byte. */
#include <err.h>
#include <string.h>

#include "frames.h"

#define SMALL	200
#define EF	0xb8

const struct kind kinds[] = {
	{ "udp",		"4u",	.fate = DROPPED },
	{ "ect",		"*4u",	.fate = MARKED },
	{ "big",		"*4u",	.fate = MARKED, 1514 },
	{ "ect6",		"*6u",	.fate = MARKED },
	{ "udp6",		"6u",	.fate = DROPPED },
	{ "ack",		"4t",	.fate = DROPPED },
	{ "ack6",		"6t",	.fate = DROPPED },
	{ "bare-ack",		"4a",	.fate = DROPPED },
	{ "voice",		"*eu",	.fate = MARKED },
	{ "syn",		"4s",	.fate = SPARED },
	{ "syn6",		"6s",	.fate = SPARED },
	{ "not-ip",		"x",	.fate = DROPPED },
	{ "vlan",		"q*4u",	.fate = MARKED },
	{ "vlan-udp",		"q4u",	.fate = DROPPED },
	{ "vlan-syn",		"q4s",	.fate = SPARED },
	{ "qinq",		"Qq*4u", .fate = MARKED },
	{ "qinq6",		"Qq*6u", .fate = MARKED },
	{ "qinq-udp",		"Qq4u",	.fate = DROPPED },
	{ "qinq-syn",		"Qq4s",	.fate = SPARED },
	{ "qinq-not-ip",	"Qqx",	.fate = DROPPED },
	{ "ip-options",		"*ou",	.fate = MARKED },
	{ "ip-options-syn",	"os",	.fate = SPARED },
	{ "fragment",		"*fu",	.fate = MARKED },
	{ "fragment-like-syn",	"fs",	.fate = DROPPED },
	{ "extensions",		"*6hdu", .fate = MARKED },
	{ "extensions-syn",	"6hds",	.fate = SPARED },
	{ "fragment6-like-syn",	"6Fs",	.fate = DROPPED },
	{ "ipip",		"*4*4u", .fate = MARKED },
	{ "ipip-inner-ect",	"4*4u",	.fate = DROPPED },
	{ "gre",		"*4g*6t", .fate = MARKED },
	{ "6in4-syn",		"46s",	.fate = SPARED },
	{ "pppoe",		"p*4u",	.fate = MARKED },
	{ "pppoe6",		"qP*6u", .fate = MARKED },
	{ "pppoe-udp",		"p4u",	.fate = DROPPED },
	{ "pppoe-syn",		"Qqp4s", .fate = SPARED },
	{ "pppoe-ack",		"Qqp4t", .fate = DROPPED },
	{ "pppoe-ack6",		"P6t",	.fate = DROPPED },
	{ "pppoe-not-ip",	"lx",	.fate = DROPPED },
	{ "qinq-ack",		"Qq4t",	.fate = DROPPED },
	{ "qinq-pppoe",		"Qqp*4u", .fate = MARKED },
	{ "vxlan",		"*4v*4u", .fate = MARKED },
	{ "vxlan6",		"*6v*6u", .fate = MARKED },
	{ "vxlan-not-ip",	"4vx",	.fate = DROPPED },
	{ "geneve",		"*4n*4t", .fate = MARKED },
	{ "jumbo",		"*4u",	.fate = MARKED, 9000 },
	{ "paged",		"*4u",	.fate = MARKED, 9000, 42 },
	{ "paged-header",	"*4u",	.fate = MARKED, 9000, 14 },
	{ "paged-pppoe",	"P*6u",	.fate = MARKED, 9000, 14 },
	{ "paged-syn",		"4s",	.fate = UNHARMED, 9000, 14 },
	{ "gso",		"*4t",	.fate = MARKED, 60000, 54, 1448 },
	{ "gso6",		"*6t",	.fate = MARKED, 20000, 74, 1428 },
	{ "gso-small",		"*4t",	.fate = MARKED, 60054, 54, 100 },
	{ "gso-tiny",		"*4t",	.fate = MARKED, 5000, 54, 8 },
	{ "gso-not-ect",	"4t",	.fate = DROPPED, 20000, 54, 1448 },
	{ "gso-syn",		"4s",	.fate = DROPPED, 20000, 54, 1448 },
};

const int kind_count = sizeof(kinds) / sizeof(*kinds);

/* How the layer before names each one: as an EtherType, and as an IP protocol. */
static const struct layer {
	u16 ethertype;
	u8 protocol, len;
} layers[128] = {
	['x'] = { 0x88b5, 0, 0 },	/* not IP */
	['q'] = { 0x8100, 0, 4 },	/* 802.1Q */
	['Q'] = { 0x88a8, 0, 4 },	/* 802.1ad */
	['4'] = { 0x0800, 4, 20 },
	['o'] = { 0x0800, 4, 28 },	/* IPv4 with options */
	['e'] = { 0x0800, 4, 20 },	/* IPv4 marked EF */
	['f'] = { 0x0800, 4, 20 },	/* a later fragment of IPv4 */
	['6'] = { 0x86dd, 41, 40 },
	['h'] = { 0, 0, 8 },		/* hop-by-hop options */
	['d'] = { 0, 60, 8 },		/* destination options */
	['F'] = { 0, 44, 8 },		/* a later fragment of IPv6 */
	['g'] = { 0, 47, 4 },		/* GRE */
	['p'] = { 0x8864, 0, 8 },	/* PPPoE, for IPv4 */
	['P'] = { 0x8864, 0, 8 },	/* and for IPv6 */
	['l'] = { 0x8864, 0, 8 },	/* and for LCP */
	['v'] = { 0, 17, 30 },		/* UDP, VXLAN and Ethernet */
	['n'] = { 0, 17, 34 },		/* UDP, Geneve with an option, and Ethernet */
	['u'] = { 0, 17, 8 },
	['t'] = { 0, 6, 20 },
	['a'] = { 0, 6, 44 },		/* TCP with timestamps, SACK and no data */
	['s'] = { 0, 6, 20 },		/* TCP with SYN */
};

int find_kind(const char *name)
{
	for (int kind = 0; kind < kind_count; kind++)
		if (!strcmp(name, kinds[kind].name))
			return kind;
	errx(2, "no such kind of frame: %s", name);
}

void put16(u8 *at, u16 value)
{
	at[0] = value >> 8;
	at[1] = value;
}

static void sum_ipv4(u8 *ip)
{
	u32 sum = 0;

	put16(ip + 10, 0);
	for (int i = 0; i < (ip[0] & 15) * 4; i += 2)
		sum += ip[i] << 8 | ip[i + 1];
	put16(ip + 10, ~(sum % 0xffff));
}

/* @rest is the bytes from @at to the frame's end. Addresses are for documentation. */
static void put_layer(u8 *at, char id, const struct layer *next, int rest, bool ect)
{
	switch (id) {
	case 'q':
	case 'Q':
		/* Taken for an IPv4 or IPv6 header, this tag would read as ECN-capable. */
		put16(at, 0x022);
		put16(at + 2, next->ethertype);
		break;
	case '4':
	case 'e':
	case 'o':
	case 'f':
		put16(at, (0x40 | layers[(int)id].len / 4) << 8 | (id == 'e') * EF | ect << 1);
		put16(at + 2, rest);
		put16(at + 6, id == 'f' ? 100 : 0);
		put16(at + 8, 64 << 8 | next->protocol);
		memcpy(at + 12, (u8[]){ 192, 0, 2, 1, 192, 0, 2, 2 }, 8);
		sum_ipv4(at);
		break;
	case '6':
		put16(at, 0x6000 | ect << 5);
		put16(at + 4, rest - 40);
		put16(at + 6, next->protocol << 8 | 64);
		memcpy(at + 8, (u8[]){ 0x20, 0x01, 0x0d, 0xb8, 0, 1 }, 6);
		memcpy(at + 24, (u8[]){ 0x20, 0x01, 0x0d, 0xb8, 0, 2 }, 6);
		break;
	case 'F':
		put16(at + 2, 800);
		/* fallthrough */
	case 'h':
	case 'd':
		at[0] = next->protocol;
		break;
	case 'g':
		put16(at + 2, next->ethertype);
		break;
	case 'p':
	case 'P':
	case 'l':
		put16(at, 0x1100);
		put16(at + 2, 1);
		put16(at + 4, rest - 6);
		put16(at + 6, id == 'p' ? 0x21 : id == 'P' ? 0x57 : 0xc021);
		break;
	case 'v':
	case 'n':
		put16(at + 2, id == 'v' ? 4789 : 6081);
		put16(at + 4, rest);
		put16(at + 8, id == 'v' ? 0x0800 : 0x0100);
		put16(at + 10, id == 'v' ? 0 : 0x6558);
		put16(at + layers[(int)id].len - 2, next->ethertype);
		break;
	case 'u':
		put16(at + 4, rest);
		break;
	case 'a':
		put16(at + 12, 11 << 12 | 0x10);
		memcpy(at + 20, (u8[]){ 1, 1, 8, 10, [12] = 1, 1, 5, 10, 1, [20] = 2 }, 21);
		break;
	case 't':
	case 's':
		put16(at + 12, 5 << 12 | (id == 's' ? 0x02 : 0x10));
		break;
	}
}

static const struct layer *first_layer(const char *ids)
{
	return &layers[(int)ids[*ids == '*']];
}

/* A kind's layers are letters from the table above; "*" makes the next ECN-capable.
 * A @len of 0 is the kind's own.
 */
void frame_build(struct frame *f, int kind, int len)
{
	const struct kind *k = &kinds[kind];
	int at = 14, last = 0;

	f->len = len ?: k->len ?: SMALL;
	f->ip = 0;
	f->ip6 = 0;
	f->tunnel = 0;
	memset(f->data, 0, f->len);
	memcpy(f->data, (u8[]){ 2, 0, 0, 0, 0, 1, 2, 0xa2, 0xed, 0, 0, kind }, 12);
	put16(f->data + 12, first_layer(k->layers)->ethertype);

	for (const char *id = k->layers; *id; id++) {
		bool ect = *id == '*';

		id += ect;
		if (!f->ip && strchr("4eof6", *id))
			f->ip = at;
		if (*id == '6')
			f->ip6 = at;
		if (strchr("vn", *id))
			f->tunnel = at;
		put_layer(f->data + at, *id, first_layer(id + 1), f->len - at, ect);
		last = at;
		at += layers[(int)*id].len;
	}

	if (strchr(k->layers, 'a')) {
		frame_end_packet(f, at);
		sum_ipv4(f->data + f->ip);
	}

	f->ports = last;
	f->payload = at;
	f->vnet = (struct virtio_net_hdr){ .hdr_len = k->linear ?: f->len,
					   .gso_size = k->gso_size };
	if (k->gso_size) {
		f->vnet.gso_type = f->data[f->ip] >> 4 == 4 ? VIRTIO_NET_HDR_GSO_TCPV4 :
							      VIRTIO_NET_HDR_GSO_TCPV6;
		f->vnet.flags = VIRTIO_NET_HDR_F_NEEDS_CSUM;
		f->vnet.csum_start = last;
		f->vnet.csum_offset = 16;
	}
}

/* Ends the outermost IP packet at the offset @end. Its checksum is then due. */
void frame_end_packet(struct frame *f, int end)
{
	bool ipv6 = f->data[f->ip] >> 4 == 6;

	put16(f->data + f->ip + (ipv6 ? 4 : 2), end - f->ip - (ipv6 ? 40 : 0));
}

/* Makes the outermost IP header's destination a multicast group. Its checksum is then due. */
void frame_to_group(struct frame *f)
{
	if (f->data[f->ip] >> 4 == 6)
		put16(f->data + f->ip + 24, 0xff3e);
	else
		put16(f->data + f->ip + 16, 0xe9fc);
}

/* Sets the ends of the outermost IP header's addresses, and its DS field unless @tos < 0. */
void frame_address(struct frame *f, u16 src, u16 dst, int tos)
{
	u8 *ip = f->data + f->ip;
	bool ipv6 = ip[0] >> 4 == 6;

	if (!f->ip)
		return;
	put16(ip + (ipv6 ? 22 : 14), src);
	put16(ip + (ipv6 ? 38 : 18), dst);
	if (tos >= 0)
		put16(ip, ipv6 ? 0x6000 | tos << 4 : ip[0] << 8 | tos);
	if (!ipv6)
		sum_ipv4(ip);
}

/* What a router may do to the frame, and no more. */
void frame_mark(struct frame *f)
{
	u8 *ip = f->data + f->ip;

	if (!f->ip)
		return;
	if (ip[0] >> 4 == 6) {
		ip[1] |= ip[1] & 0x30 ? 0x30 : 0;
	} else if (ip[1] & 3) {
		ip[1] |= 3;
		sum_ipv4(ip);
	}
}
