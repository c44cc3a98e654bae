// SPDX-License-Identifier: GPL-2.0
/* The service's reading of headers. */
#include "measure/packet.c"
#include "unit.h"

#define COOKIE	0xc00c1e05

struct frame {
	u8 bytes[PACKET_HEADERS];
	struct capture capture;
};

static void put(struct frame *f, u64 value, u32 size)
{
	while (size--)
		f->bytes[f->capture.size++] = size < 8 ? value >> 8 * size : 0;
}

/* Between host 1 and @server. */
static void put_ip(struct frame *f, bool ipv6, u8 protocol, u32 len, u32 server)
{
	if (ipv6) {
		put(f, 0x60000000, 4);
		put(f, len << 16 | protocol << 8, 4);
	} else {
		put(f, 0x45000000 | (len + IPV4_SIZE), 4);
		put(f, IP_DF, 4);
		put(f, protocol << 16, 4);
	}
	put(f, f->capture.outgoing ? 1 : server, ipv6 ? 16 : 4);
	put(f, f->capture.outgoing ? server : 1, ipv6 ? 16 : 4);
}

/* From sequence number 1000, with ACK 5000, timestamps 11 and 22, and SACK up to 8000. */
static void put_segment(struct frame *f, bool ipv6, u32 payload, u32 server)
{
	put_ip(f, ipv6, IPPROTO_TCP, 44 + payload, server);
	put(f, f->capture.outgoing ? 40000U << 16 | 443 : 443 << 16 | 40000, 4);
	put(f, 1000ULL << 32 | 5000, 8);
	put(f, 11 << 12 | TH_ACK, 2);
	put(f, 0, 6);
	put(f, 0x0101080a, 4);
	put(f, 11ULL << 32 | 22, 8);
	put(f, 0x0101050a, 4);
	put(f, 7000ULL << 32 | 8000, 8);
	f->capture.len = f->capture.size + payload;
}

static struct frame segment(bool outgoing, bool ipv6, u32 payload, u32 server)
{
	struct frame f = { .capture = { .ethertype = ipv6 ? ETH_P_IPV6 : ETH_P_IP,
					.outgoing = outgoing } };

	put_segment(&f, ipv6, payload, server);
	return f;
}

static bool parse(struct frame f, struct packet *p)
{
	f.capture.bytes = f.bytes;
	return parse_packet(&f.capture, &(struct packet_keys){ 7, COOKIE }, p);
}

static struct packet parsed(struct frame f)
{
	struct packet p;

	CHECK(parse(f, &p));
	return p;
}

TEST(a_segment_is_read_in_both_versions)
{
	for (int ipv6 = 0; ipv6 < 2; ipv6++) {
		struct packet p = parsed(segment(true, ipv6, 1400, 2));

		CHECK(p.kind == PACKET_TCP && p.acks && p.sacks && p.stamped && !p.syn);
		CHECK_EQ(p.payload, 1400);
		CHECK_EQ(p.end, 2400);
		CHECK_EQ(p.acked, 8000);
		CHECK_EQ(p.tsval, 11);
		CHECK_EQ(p.tsecr, 22);
	}
}

TEST(both_directions_are_one_flow)
{
	for (int ipv6 = 0; ipv6 < 2; ipv6++) {
		struct packet out = parsed(segment(true, ipv6, 0, 2));
		struct packet in = parsed(segment(false, ipv6, 0, 2));
		struct packet other = parsed(segment(false, ipv6, 0, 3));

		CHECK(out.flow == in.flow && out.host == in.host);
		CHECK(is_same_address(&out.far, &in.far) && in.far.s6_addr[15] == 2);
		CHECK_EQ(is_ipv4(&in.far), !ipv6);
		CHECK(other.flow != in.flow && other.host != in.host);
	}
}

TEST(tags_and_pppoe_are_skipped)
{
	for (int ipv6 = 0; ipv6 < 2; ipv6++) {
		struct frame f = { .capture = { .ethertype = ETH_P_8021AD, .outgoing = true } };

		put(&f, ETH_P_8021Q, VLAN_SIZE);
		put(&f, ETH_P_PPP_SES, VLAN_SIZE);
		put(&f, ipv6 ? PPP_IPV6 : PPP_IP, PPPOE_SIZE);
		put_segment(&f, ipv6, 100, 2);
		CHECK_EQ(parsed(f).payload, 100);
		CHECK(parsed(f).flow == parsed(segment(true, ipv6, 0, 2)).flow);
	}
}

TEST(an_ipv6_packet_cannot_pass_for_an_ipv4_host)
{
	struct frame f = segment(false, true, 100, 2);
	struct packet p;

	memset(f.bytes + 18, 0xff, 2);
	CHECK(!parse(f, &p));
}

TEST(padding_is_no_payload)
{
	struct frame f = segment(false, false, 0, 2);

	f.capture.len += 6;
	CHECK_EQ(parsed(f).payload, 0);
}

TEST(a_packet_beyond_64_kb_has_the_length_of_its_frame)
{
	for (int ipv6 = 0; ipv6 < 2; ipv6++) {
		struct frame f = segment(true, ipv6, 0, 2);

		memset(f.bytes + (ipv6 ? 4 : 2), 0, 2);
		f.capture.len += 150000;
		CHECK_EQ(parsed(f).payload, 150000);
	}
}

TEST(a_fragment_a_reset_and_a_cut_header_are_not_timed)
{
	const struct frame whole = segment(true, false, 10, 2);
	struct frame f = whole;
	struct packet p;

	f.bytes[7] = 1;
	CHECK_EQ(parsed(f).kind, PACKET_OPAQUE);
	f = whole;
	f.bytes[IPV4_SIZE + 13] |= TH_RST;
	CHECK_EQ(parsed(f).kind, PACKET_OPAQUE);
	for (f = whole; f.capture.size--;)
		CHECK(!parse(f, &p) || p.kind == PACKET_OPAQUE);
}

/* With the id and number 77, and @size bytes of payload. */
static void put_icmp(struct frame *f, bool ipv6, u8 type, u32 size, u32 server)
{
	put_ip(f, ipv6, ipv6 ? IPPROTO_ICMPV6 : IPPROTO_ICMP, ICMP_SIZE + size, server);
	put(f, (u64)type << 56 | 77, ICMP_SIZE);
	f->capture.len = f->capture.size + size;
}

TEST(only_our_pings_and_their_replies_count)
{
	for (int kind = 0; kind < 16; kind++) {
		bool outgoing = kind & 1, request = kind & 2, ours = kind & 4, ipv6 = kind & 8;
		const struct icmp_types *types = ipv6 ? &icmp6 : &icmp;
		struct frame f = segment(outgoing, ipv6, 0, 2);

		f.capture.size = 0;
		put_icmp(&f, ipv6, request ? types->request : types->reply, 4, 2);
		put(&f, ours ? COOKIE : 1, 4);
		CHECK_EQ(parsed(f).kind, !ours || outgoing != request ? PACKET_OPAQUE :
					 outgoing ? PACKET_PROBE : PACKET_ECHO);
		CHECK(parsed(f).kind == PACKET_OPAQUE || parsed(f).probe == 77);
	}
}

TEST(a_router_is_named_by_the_shortest_quote)
{
	for (int ipv6 = 0; ipv6 < 2; ipv6++) {
		const struct icmp_types *types = ipv6 ? &icmp6 : &icmp;
		struct frame f = segment(false, ipv6, 0, 2);

		f.capture.size = 0;
		put_icmp(&f, ipv6, types->expired, (ipv6 ? IPV6_SIZE : IPV4_SIZE) + ICMP_SIZE, 9);
		f.bytes[f.capture.size - 1] = 0;
		put_icmp(&f, ipv6, types->request, 0, 2);
		CHECK_EQ(parsed(f).kind, PACKET_EXPIRED);
		CHECK_EQ(parsed(f).probe, 77);
		CHECK_EQ(parsed(f).far.s6_addr[15], 9);
	}
}
