// SPDX-License-Identifier: GPL-2.0
#include <linux/if_ether.h>
#include <linux/ppp_defs.h>
#include <netinet/icmp6.h>
#include <netinet/in.h>
#include <netinet/ip.h>
#include <netinet/ip_icmp.h>
#include <netinet/tcp.h>

#include "packet.h"

#define VLAN_SIZE	4
#define VLAN_ID_MASK	0xfff
#define PPPOE_SIZE	8
#define IPV4_SIZE	20
#define IPV6_SIZE	40
#define TCP_SIZE	20
#define ICMP_SIZE	8
#define SACK_BLOCK_SIZE	8

static u16 be16(const u8 *b)
{
	return b[0] << 8 | b[1];
}

static u32 be32(const u8 *b)
{
	return (u32)be16(b) << 16 | be16(b + 2);
}

static u64 mix(u64 hash, u32 word)
{
	hash = (hash ^ word) * 0x9e3779b97f4a7c15ULL;
	return hash ^ hash >> 29;
}

static u64 mix_address(u64 hash, const u8 *address, u32 size)
{
	for (u32 i = 0; i < size; i += 4)
		hash = mix(hash, be32(address + i));
	return hash;
}

static bool skip(struct capture *c, u32 size)
{
	if (size > c->size || size > c->len)
		return false;
	c->bytes += size;
	c->size -= size;
	c->len -= size;
	return true;
}

/* Moves the next tag into c->tag. */
static bool skip_tag(struct capture *c)
{
	if ((c->ethertype != ETH_P_8021Q && c->ethertype != ETH_P_8021AD) || !skip(c, VLAN_SIZE))
		return false;
	c->tag = be16(c->bytes - 4);
	c->ethertype = be16(c->bytes - 2);
	return true;
}

bool is_in_vlans(const struct capture *capture, const u16 vlans[PACKET_VLANS])
{
	struct capture c = *capture;

	for (int i = 0; i < PACKET_VLANS && vlans[i]; i++) {
		/* A tag with no VLAN only gives a priority. */
		while (!(c.tag & VLAN_ID_MASK))
			if (!skip_tag(&c))
				return false;
		if ((c.tag & VLAN_ID_MASK) != vlans[i])
			return false;
		c.tag = 0;
	}
	return true;
}

static bool skip_tags(struct capture *c)
{
	while (skip_tag(c))
		continue;
	if (c->ethertype != ETH_P_PPP_SES)
		return true;
	if (!skip(c, PPPOE_SIZE))
		return false;
	c->ethertype = be16(c->bytes - 2) == PPP_IP ? ETH_P_IP :
		       be16(c->bytes - 2) == PPP_IPV6 ? ETH_P_IPV6 : 0;
	return true;
}

/* Returns the protocol within, or -1. */
static int read_ip(struct capture *c, u64 key, struct packet *p)
{
	const u8 *ip = c->bytes, *source, *far;
	u32 header, len, size;
	int protocol;

	if (c->ethertype == ETH_P_IP && c->size >= IPV4_SIZE && ip[0] >> 4 == 4) {
		header = (ip[0] & 0xf) * 4;
		if (header < IPV4_SIZE)
			return -1;
		len = be16(ip + 2);
		p->ttl = ip[8];
		protocol = be16(ip + 6) & (IP_MF | IP_OFFMASK) ? IPPROTO_FRAGMENT : ip[9];
		source = ip + 12;
		size = sizeof(struct in_addr);
	} else if (c->ethertype == ETH_P_IPV6 && c->size >= IPV6_SIZE && ip[0] >> 4 == 6) {
		header = IPV6_SIZE;
		len = be16(ip + 4) ? be16(ip + 4) + header : 0;
		protocol = ip[6];
		p->ttl = ip[7];
		source = ip + 8;
		size = sizeof(struct in6_addr);
	} else {
		return -1;
	}
	/* A short frame is padded, and a packet that offloads have made very long says 0. */
	if (len)
		c->len = min(c->len, len);

	far = c->outgoing ? source + size : source;
	if (c->ethertype == ETH_P_IP)
		p->far = address_of_ipv4(far);
	else
		memcpy(&p->far, far, size);
	/* It would pass for that IPv4 host. */
	if (c->ethertype == ETH_P_IPV6 && is_ipv4(&p->far))
		return -1;
	key = mix_address(key, far, size);
	p->host = key;
	p->flow = mix_address(key, c->outgoing ? source : source + size, size);
	return skip(c, header) ? protocol : -1;
}

static void read_option(const u8 *option, u32 size, struct packet *p)
{
	if (option[0] == TCPOPT_TIMESTAMP && size == TCPOLEN_TIMESTAMP) {
		p->stamped = true;
		p->tsval = be32(option + 2);
		p->tsecr = be32(option + 6);
	} else if (option[0] == TCPOPT_SACK) {
		p->sacks = true;
		for (u32 end = 2 + SACK_BLOCK_SIZE; end <= size; end += SACK_BLOCK_SIZE)
			if ((s32)(be32(option + end - 4) - p->acked) > 0)
				p->acked = be32(option + end - 4);
	}
}

static bool read_tcp(struct capture *c, struct packet *p)
{
	const u8 *tcp = c->bytes;
	u32 header;

	if (c->size < TCP_SIZE)
		return false;
	header = (tcp[12] >> 4) * 4;
	if (header < TCP_SIZE || tcp[13] & TH_RST || !skip(c, header))
		return false;

	p->flow = mix(p->flow, c->outgoing ? be32(tcp) : (u32)be16(tcp + 2) << 16 | be16(tcp));
	p->syn = tcp[13] & TH_SYN;
	p->acks = tcp[13] & TH_ACK;
	p->payload = c->len + p->syn + !!(tcp[13] & TH_FIN);
	p->end = be32(tcp + 4) + p->payload;
	p->acked = be32(tcp + 8);

	for (u32 at = TCP_SIZE, size; at + 1 < header && tcp[at] != TCPOPT_EOL; at += size) {
		size = 1;
		if (tcp[at] == TCPOPT_NOP)
			continue;
		size = tcp[at + 1];
		if (size < 2 || at + size > header)
			break;
		read_option(tcp + at, size, p);
	}
	return true;
}

struct icmp_types {
	int protocol;
	u8 request, reply, expired;
};

static const struct icmp_types icmp = { IPPROTO_ICMP, ICMP_ECHO, ICMP_ECHOREPLY,
					ICMP_TIME_EXCEEDED };
static const struct icmp_types icmp6 = { IPPROTO_ICMPV6, ICMP6_ECHO_REQUEST, ICMP6_ECHO_REPLY,
					 ICMP6_TIME_EXCEEDED };

static bool read_echo(struct capture *c, u8 type, struct packet *p)
{
	if (c->size < ICMP_SIZE || c->bytes[0] != type)
		return false;
	p->probe = be32(c->bytes + 4);
	return skip(c, ICMP_SIZE);
}

/* A router need not quote a ping as far as its cookie. */
static enum packet_kind read_icmp(struct capture *c, const struct icmp_types *types, u32 cookie,
				  struct packet *p)
{
	struct packet quoted;

	if (!c->outgoing && read_echo(c, types->expired, p))
		return read_ip(c, 0, &quoted) == types->protocol &&
		       read_echo(c, types->request, p) ? PACKET_EXPIRED : PACKET_OPAQUE;
	if (!read_echo(c, c->outgoing ? types->request : types->reply, p) ||
	    c->size < sizeof(cookie) || be32(c->bytes) != cookie)
		return PACKET_OPAQUE;
	return c->outgoing ? PACKET_PROBE : PACKET_ECHO;
}

bool parse_packet(const struct capture *capture, const struct packet_keys *keys, struct packet *p)
{
	struct capture c = *capture;
	int protocol;

	*p = (struct packet){ .len = c.len };
	protocol = skip_tags(&c) ? read_ip(&c, keys->hash, p) : -1;
	if (protocol == IPPROTO_TCP && read_tcp(&c, p))
		p->kind = PACKET_TCP;
	else if (protocol == IPPROTO_ICMP || protocol == IPPROTO_ICMPV6)
		p->kind = read_icmp(&c, protocol == IPPROTO_ICMP ? &icmp : &icmp6, keys->cookie, p);
	return protocol >= 0;
}
