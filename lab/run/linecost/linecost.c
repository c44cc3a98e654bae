// SPDX-License-Identifier: GPL-2.0
/* linecost: all the instructions that a gateway's packets cost, in whatever process or interrupt.
 *
 * It offers a burst of frames every millisecond, and spins in between. In virtual time an
 * instruction takes 1 ns, so the time that the spinning loses is the cost.
 *
 * One CPU cannot run both ends of real TCP at such a rate. So the frames are made up, as from
 * flows that lose nothing, on a path with no queue. Neither end's stack takes them.
 */
#include "../flowgen/flowgen.h"

#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <arpa/inet.h>
#include <netinet/ip.h>
#include <netinet/tcp.h>
#include <netinet/udp.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>

#define FLOWS		4
#define RTT_MS		40
#define NS_PER_MS	1000000
#define SEGMENT		1448
#define SCALE		8
#define SPIN_TURNS	1000
/* Segments. At such a rate a receiver merges them before it answers. */
#define ACK_EVERY	8

enum side { NEAR, FAR, SIDES };

static const char usage[] =
"Usage: linecost up|down|tcp|udp|acked BIT/S WARMUP_MS MEASURED_MS NS,DEV NS,DEV\n"
"Sends TCP from the first device to the second, or back; or TCP or UDP without replies.\n"
"Prints the packets of the measured span, ACKs included, and the nanoseconds that they took.\n"
"acked is up after handshakes, with an ACK for every two segments; those are not counted.\n";

struct frame {
	struct ethhdr eth;
	struct iphdr ip;
	union {
		struct udphdr udp;
		struct tcphdr tcp;
	};
	uint32_t timestamp_kind, value, echo;
	char payload[SEGMENT];
} __attribute__((packed));

static struct end {
	int fd;
	struct sockaddr_ll device;
} ends[SIDES];

static enum side sender;
static bool udp, replies, acked;
static double rate;
static long packets;

static int64_t clock_ns(void)
{
	struct timespec ts;

	clock_gettime(CLOCK_MONOTONIC, &ts);
	return ts.tv_sec * 1000000000LL + ts.tv_nsec;
}

static void open_end(struct end *end, char *place)
{
	const int room = 1 << 26;

	netns_enter(netns_get(strsep(&place, ",")));
	end->device.sll_protocol = htons(ETH_P_IP);
	end->device.sll_ifindex = if_nametoindex(place ?: "");
	end->fd = socket(AF_PACKET, SOCK_RAW, 0);
	if (!end->device.sll_ifindex || end->fd < 0 ||
	    setsockopt(end->fd, SOL_SOCKET, SO_SNDBUFFORCE, &room, sizeof(room)))
		err(1, "device %s", place ?: "");
}

/* Segment @n is flow n % FLOWS's. Sends it, or the ACK that ends with it; or that flow's @syn. */
static void send_frame(enum side from, long n, long ms, bool syn)
{
	static struct frame f = {
		.eth.h_dest = { 2 },
		.ip = { .version = 4, .ihl = 5 },
	};
	const uint16_t ports[SIDES] = { htons(40000 + n % FLOWS), htons(443) };
	/* The far end must not be the modem, whose answers to probes would make it exempt. */
	const uint32_t addresses[SIDES] = { htonl(0xc6336401), htonl(0xc6336403) };
	size_t size = from == sender && !syn ? sizeof(f) : offsetof(struct frame, payload);
	uint32_t offset = n / FLOWS * SEGMENT;

	f.eth.h_proto = htons(ETH_P_IP);
	f.ip.tot_len = htons(size - ETH_HLEN);
	/* With few routers on its way, the far end would be taken for a host on the LAN. */
	f.ip.ttl = from == FAR ? 50 : 64;
	f.ip.protocol = udp ? IPPROTO_UDP : IPPROTO_TCP;
	f.ip.saddr = addresses[from];
	f.ip.daddr = addresses[!from];
	f.tcp = (struct tcphdr){
		.source = ports[from], .dest = ports[!from],
		.seq = htonl(from == sender ? offset : 0),
		.ack_seq = htonl(from == sender ? 0 : offset + SEGMENT),
		.doff = 8, .ack = 1, .window = 0xffff,
	};
	if (udp)
		f.udp.len = htons(size - offsetof(struct frame, udp));
	f.timestamp_kind = htonl(TCPOPT_TSTAMP_HDR);
	/* The whole round trip lies beyond the gateway. */
	f.value = htonl(RTT_MS + ms);
	f.echo = htonl(from == FAR ? ms : RTT_MS + ms);
	if (syn) {
		f.tcp.syn = 1;
		f.tcp.ack = from != sender;
		f.tcp.seq = htonl(-1);
		f.tcp.ack_seq = 0;
		f.timestamp_kind = htonl(TCPOPT_MAXSEG << 24 | TCPOLEN_MAXSEG << 16 | SEGMENT);
		f.value = htonl(TCPOPT_WINDOW << 24 | TCPOLEN_WINDOW << 16 | SCALE << 8);
	}
	/* What a queue refuses shows in its drops. */
	sendto(ends[from].fd, &f, size, 0, (struct sockaddr *)&ends[from].device,
	       sizeof(ends[from].device));
	packets += from == sender || !acked;
}

static long segments_before(long ms)
{
	return ms > 0 ? ms * rate / 8000 / sizeof(struct frame) : 0;
}

static void burst(long ms)
{
	long answered = sender == NEAR ? ms - RTT_MS : ms;

	for (long n = segments_before(ms); n < segments_before(ms + 1); n++)
		send_frame(sender, n, ms, false);
	for (long n = segments_before(answered); n < segments_before(answered + 1); n++)
		if (replies && n / FLOWS % (acked ? 2 : ACK_EVERY) == 0)
			send_frame(!sender, n, ms, false);
}

/* A handshake's window holds 64 kB, so an ACK follows it. */
static void open_flows(void)
{
	for (long n = 0; n < FLOWS; n++)
		send_frame(sender, n, 0, true);
	nanosleep(&(struct timespec){ .tv_nsec = RTT_MS * NS_PER_MS }, NULL);
	for (long n = 0; n < FLOWS; n++) {
		send_frame(!sender, n, 0, true);
		send_frame(sender, n, 0, false);
		send_frame(!sender, n, 0, false);
	}
}

/* Returns the nanoseconds that were left for spinning. The quickest spin met no interrupt. */
static int64_t offer(int64_t origin, long from_ms, long to_ms)
{
	int64_t spins = 0, quickest = NS_PER_MS;

	for (long ms = from_ms; ms < to_ms; ms++) {
		burst(ms);
		for (int64_t t = clock_ns(), last; t < origin + (ms + 1) * NS_PER_MS; spins++) {
			for (int i = 0; i < SPIN_TURNS; i++)
				asm volatile("nop; nop; nop; nop; nop; nop; nop; nop");
			last = t;
			t = clock_ns();
			if (t - last < quickest)
				quickest = t - last;
		}
	}
	return spins * quickest;
}

int main(int argc, char **argv)
{
	long warmup, measured;
	int64_t origin, began, spun;

	if (argc != 7 || !strstr("up down tcp udp acked", argv[1])) {
		fputs(usage, stderr);
		return 2;
	}
	sender = strcmp(argv[1], "down") ? NEAR : FAR;
	udp = !strcmp(argv[1], "udp");
	acked = !strcmp(argv[1], "acked");
	replies = !udp && strcmp(argv[1], "tcp");
	rate = atof(argv[2]);
	warmup = atol(argv[3]);
	measured = atol(argv[4]);
	for (enum side side = NEAR; side < SIDES; side++)
		open_end(&ends[side], argv[5 + side]);

	if (acked)
		open_flows();
	origin = clock_ns();
	offer(origin, 0, warmup);
	packets = 0;
	began = clock_ns();
	spun = offer(origin, warmup, warmup + measured);
	printf("{\"packets\":%ld,\"spun_ns\":%lld,\"ns\":%lld}\n", packets, (long long)spun,
	       (long long)(clock_ns() - began));
	return 0;
}
