// SPDX-License-Identifier: GPL-2.0
/* Binding a socket to the device is not enough. Where the rules do not lead it to the device's
 * table, IPv6 refuses, and IPv4 takes the target for a neighbour and ARPs for it in vain. So a
 * probe brings its own IP header, and is addressed to the gateway: the kernel then routes by
 * that, and the firewall and NAT see the probe as any other packet.
 *
 * A firewall that marks a packet has it routed again, by its header. So a probe has its table's
 * mark from the start, which mwan3 and its like leave alone.
 */
#include <errno.h>
#include <unistd.h>
#include <netinet/icmp6.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <netinet/ip_icmp.h>
#include <linux/filter.h>

#include "probe.h"

union packet {
	struct iphdr ipv4;
	struct ip6_hdr ipv6;
	u8 bytes[PROBE_BYTES];
};

union socket_address {
	struct sockaddr any;
	struct sockaddr_in ipv4;
	struct sockaddr_in6 ipv6;
};

/* ICMP's errors go to ICMP's sockets, and so never to these. */
static bool open_family(struct probe_family *f, int family, int device)
{
	struct sock_filter nothing = BPF_STMT(BPF_RET | BPF_K, 0);
	const struct sock_fprog deaf = { 1, &nothing };

	if (!nexthops_open(&f->hops, family, device))
		return false;
	f->fd = socket(family, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, IPPROTO_RAW);
	if (f->fd < 0)
		return errno == EAFNOSUPPORT;
	return !setsockopt(f->fd, SOL_SOCKET, SO_ATTACH_FILTER, &deaf, sizeof(deaf)) &&
	       !setsockopt(f->fd, SOL_SOCKET, SO_BINDTOIFINDEX, &device, sizeof(device));
}

static void close_family(struct probe_family *f)
{
	if (f->fd >= 0)
		close(f->fd);
	nexthops_close(&f->hops);
}

bool probe_open(struct probe *p, int device, u32 cookie)
{
	*p = (struct probe){ .open = true, .cookie = cookie, .ipv4.fd = -1, .ipv6.fd = -1 };
	if (open_family(&p->ipv4, AF_INET, device) && open_family(&p->ipv6, AF_INET6, device))
		return true;
	probe_close(p);
	return false;
}

void probe_close(struct probe *p)
{
	int error = errno;

	if (p->open) {
		close_family(&p->ipv4);
		close_family(&p->ipv6);
	}
	p->open = false;
	errno = error;
}

static u32 add_words(u32 sum, const u8 *bytes, size_t size)
{
	for (size_t i = 0; i < size; i += 2)
		sum += bytes[i] << 8 | bytes[i + 1];
	return sum;
}

/* After an IP header of @offset bytes. @sum is that of the pseudo-header. */
static void put_echo(union packet *packet, size_t offset, const struct probe *p, u8 type, u32 sum)
{
	struct icmphdr echo = {
		.type = type,
		.un.echo = { htons(p->cookie), htons(p->sequence + 1) },
	};
	const u32 cookie = htonl(p->cookie);

	memcpy(packet->bytes + offset, &echo, sizeof(echo));
	for (size_t at = offset + sizeof(echo); at < PROBE_BYTES; at += sizeof(cookie))
		memcpy(packet->bytes + at, &cookie, sizeof(cookie));
	sum = add_words(sum, packet->bytes + offset, PROBE_BYTES - offset);
	sum = (sum & U16_MAX) + (sum >> 16);
	echo.checksum = htons(~(sum + (sum >> 16)));
	memcpy(packet->bytes + offset, &echo, sizeof(echo));
}

/* The kernel fills in the id, the checksum, and a source that is 0. */
static void make_ipv4(union packet *packet, const struct probe *p, const struct in6_addr *from,
		      const struct in6_addr *to, u8 ttl)
{
	packet->ipv4 = (struct iphdr){
		.version = 4,
		.ihl = sizeof(struct iphdr) / 4,
		.tot_len = htons(PROBE_BYTES),
		.ttl = ttl,
		.protocol = IPPROTO_ICMP,
		.saddr = from->s6_addr32[3],
		.daddr = to->s6_addr32[3],
	};
	put_echo(packet, sizeof(struct iphdr), p, ICMP_ECHO, 0);
}

static void make_ipv6(union packet *packet, const struct probe *p, const struct in6_addr *from,
		      const struct in6_addr *to, u8 ttl)
{
	const u16 length = PROBE_BYTES - sizeof(struct ip6_hdr);
	u32 sum = add_words(length + IPPROTO_ICMPV6, from->s6_addr, sizeof(*from));

	packet->ipv6 = (struct ip6_hdr){
		.ip6_flow = htonl(6 << 28),
		.ip6_plen = htons(length),
		.ip6_nxt = IPPROTO_ICMPV6,
		.ip6_hlim = ttl,
		.ip6_src = *from,
		.ip6_dst = *to,
	};
	put_echo(packet, sizeof(struct ip6_hdr), p, ICMP6_ECHO_REQUEST,
		 add_words(sum, to->s6_addr, sizeof(*to)));
}

static union socket_address socket_address_of(int family, const struct in6_addr *address)
{
	if (family == AF_INET6)
		return (union socket_address){
			.ipv6 = { .sin6_family = AF_INET6, .sin6_addr = *address },
		};
	return (union socket_address){
		.ipv4 = { .sin_family = AF_INET, .sin_addr = { address->s6_addr32[3] } },
	};
}

/* The rules see the socket's source, and not the header's. */
static bool send_by(const struct probe_family *f, const struct nexthop *hop,
		    const struct in6_addr *to, const union packet *packet)
{
	const struct in6_addr *next = IN6_IS_ADDR_UNSPECIFIED(&hop->gateway) ? to : &hop->gateway;
	const union socket_address source = socket_address_of(f->hops.family, &hop->source);
	const union socket_address target = socket_address_of(f->hops.family, next);

	return !setsockopt(f->fd, SOL_SOCKET, SO_MARK, &hop->mark, sizeof(hop->mark)) &&
	       !bind(f->fd, &source.any, sizeof(source)) &&
	       sendto(f->fd, packet, PROBE_BYTES, 0, &target.any, sizeof(target)) >= 0;
}

bool probe_send(struct probe *p, const struct in6_addr *to, u8 ttl)
{
	struct probe_family *f = is_ipv4(to) ? &p->ipv4 : &p->ipv6;
	const struct nexthop *hop = find_nexthop(&f->hops, to);
	union packet packet;

	if (!hop)
		return false;
	if (!is_ipv4(to) && IN6_IS_ADDR_UNSPECIFIED(&hop->source)) {
		errno = EADDRNOTAVAIL;
		return false;
	}
	if (is_ipv4(to))
		make_ipv4(&packet, p, &hop->source, to, ttl);
	else
		make_ipv6(&packet, p, &hop->source, to, ttl);
	if (!send_by(f, hop, to, &packet))
		return false;
	p->sequence++;
	return true;
}
