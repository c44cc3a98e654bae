// SPDX-License-Identifier: GPL-2.0
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <netinet/tcp.h>
#include <string.h>
#include <unistd.h>

#include "peer.h"

#define PEER_ISN	1000
#define FLAG_ECE	0x40
#define FLAG_CWR	0x80

static u16 host_port;
static u32 host_isn;
static s64 latest;	/* an offset near the present one, to unwrap sequence numbers */

static u32 get32(const u8 *bytes)
{
	return (u32)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

/* Appends the low @len bytes of @value, in network order. */
static u8 *put(u8 *at, u64 value, int len)
{
	while (len--)
		*at++ = value >> 8 * len;
	return at;
}

static u32 sequence(s64 offset)
{
	return host_isn + 1 + offset;
}

/* A small window is a whole number of segments, lest the sender cut one short. */
static int window_shift(void)
{
	return script.rwnd * MSS >> 3 <= U16_MAX ? 3 : 10;
}

static void read_options(const u8 *option, const u8 *end, struct packet *p)
{
	while (option < end && *option != TCPOPT_EOL) {
		if (*option == TCPOPT_TIMESTAMP) {
			p->has_ts = true;
			p->tsval = get32(option + 2);
		}
		option += *option == TCPOPT_NOP ? 1 : option[1];
	}
}

static bool parse(const u8 *bytes, size_t len, struct packet *p)
{
	bool v6 = bytes[0] >> 4 == 6;
	const struct tcphdr *tcp = (const void *)(bytes + (v6 ? 40 : 20));
	const u8 *payload = (const u8 *)tcp + tcp->th_off * 4;

	if (bytes[v6 ? 6 : 9] != IPPROTO_TCP)
		return false;
	if (tcp->th_flags & TH_RST)
		errx(1, "the sender reset the connection");

	*p = (struct packet) {
		.syn = tcp->th_flags & TH_SYN,
		.ece = tcp->th_flags & FLAG_ECE,
		.cwr = tcp->th_flags & FLAG_CWR,
		.ect = bytes[1] >> (v6 ? 4 : 0) & IPTOS_ECN_MASK,
	};
	read_options((const u8 *)(tcp + 1), payload, p);
	if (p->syn) {
		host_port = tcp->th_sport;
		/* The stream begins after what a Fast Open SYN carries. */
		host_isn = ntohl(tcp->th_seq) + (bytes + len - payload);
		return true;
	}

	latest += (s32)(ntohl(tcp->th_seq) - sequence(latest));
	p->data = (struct range) { latest, latest + (bytes + len - payload) };
	if (p->data.end == latest)
		return false;
	if (memcmp(payload, stream_at(latest), p->data.end - latest))
		errx(1, "wrong bytes in the segment at offset %lld", latest);
	return true;
}

/* The sender's next SYN or data segment, if one is waiting. */
bool packet_read(int tun, struct packet *p)
{
	u32 buffer[512];
	ssize_t len;

	while ((len = read(tun, buffer, sizeof(buffer))) > 0)
		if (parse((u8 *)buffer, len, p))
			return true;
	if (errno != EAGAIN)
		err(1, "reading the tun device");
	return false;
}

/* Of an even number of bytes, added to @sum. */
static u16 checksum(const u8 *bytes, size_t len, u32 sum)
{
	for (size_t i = 0; i < len; i += 2)
		sum += bytes[i] << 8 | bytes[i + 1];
	while (sum >> 16)
		sum = (sum & 0xffff) + (sum >> 16);
	return htons(~sum);
}

/* Each option is padded in front to whole words. */
static u8 *put_option(u8 *at, int kind, int len)
{
	for (int padded = len; padded % 4; padded++)
		*at++ = TCPOPT_NOP;
	return put(at, kind << 8 | len, 2);
}

static u8 *put_options(u8 *at, const struct packet *p)
{
	if (p->syn) {
		at = put_option(at, TCPOPT_MAXSEG, TCPOLEN_MAXSEG);
		at = put(at, MSS + (p->has_ts ? TCPOLEN_TIMESTAMP + 2 : 0), 2);
		at = put(put_option(at, TCPOPT_WINDOW, TCPOLEN_WINDOW), window_shift(), 1);
		if (script.sack)
			at = put_option(at, TCPOPT_SACK_PERMITTED, TCPOLEN_SACK_PERMITTED);
	}
	if (p->has_ts) {
		at = put_option(at, TCPOPT_TIMESTAMP, TCPOLEN_TIMESTAMP);
		at = put(put(at, p->tsval, 4), p->tsecr, 4);
	}
	if (p->nr_sacks)
		at = put_option(at, TCPOPT_SACK, 2 + 8 * p->nr_sacks);
	for (int i = 0; i < p->nr_sacks; i++)
		at = put(put(at, sequence(p->sacks[i].start), 4), sequence(p->sacks[i].end), 4);
	return at;
}

/* Fills in the IP header that ends at @tcp, and returns where it starts. */
static void *put_ip(struct tcphdr *tcp, size_t len)
{
	struct ip6_hdr *v6 = (struct ip6_hdr *)tcp - 1;
	struct ip *v4 = (struct ip *)tcp - 1;

	if (script.ipv6) {
		v6->ip6_vfc = 6 << 4;
		v6->ip6_plen = htons(len);
		v6->ip6_nxt = IPPROTO_TCP;
		v6->ip6_hlim = 64;
		memcpy(&v6->ip6_src, peer_v6, sizeof(peer_v6));
		memcpy(&v6->ip6_dst, host_v6, sizeof(host_v6));
		return v6;
	}
	*v4 = (struct ip) {
		.ip_v = 4, .ip_hl = 5, .ip_len = htons(sizeof(*v4) + len), .ip_ttl = 64,
		.ip_p = IPPROTO_TCP,
	};
	memcpy(&v4->ip_src, peer_v4, sizeof(peer_v4));
	memcpy(&v4->ip_dst, host_v4, sizeof(host_v4));
	v4->ip_sum = checksum((u8 *)v4, sizeof(*v4), 0);
	return v4;
}

/* Sends an ACK or the SYN-ACK. The kernel has handled it when this returns. */
void packet_write(int tun, const struct packet *p)
{
	u32 buffer[32] = {};
	struct tcphdr *tcp = (struct tcphdr *)((struct ip6_hdr *)buffer + 1);
	u8 *end = put_options((u8 *)(tcp + 1), p), *start;
	size_t len = end - (u8 *)tcp, addresses = script.ipv6 ? 32 : 8;
	s64 window = script.rwnd * MSS >> (p->syn ? 0 : window_shift());

	tcp->th_sport = htons(PEER_PORT);
	tcp->th_dport = host_port;
	tcp->th_seq = htonl(PEER_ISN + !p->syn);
	tcp->th_ack = htonl(sequence(p->ack));
	tcp->th_off = len / 4;
	tcp->th_flags = TH_ACK | (p->syn ? TH_SYN : 0) | (p->ece ? FLAG_ECE : 0);
	tcp->th_win = htons(min_t(s64, window, U16_MAX));
	start = put_ip(tcp, len);
	/* In both versions of IP the addresses lie just before the TCP header. */
	tcp->th_sum = checksum((u8 *)tcp - addresses, addresses + len, IPPROTO_TCP + len);

	if (write(tun, start, end - start) < 0)
		err(1, "writing to the tun device");
}
