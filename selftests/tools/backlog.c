// SPDX-License-Identifier: GPL-2.0
/* Holds a queue at a known length, by sending a UDP packet whenever one leaves,
 * and counts what the wire shows of them. The socket's unsent bytes tell how many
 * are queued, which stays true whatever is dropped.
 */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <err.h>
#include <linux/if_packet.h>
#include <linux/sockios.h>
#include <net/ethernet.h>
#include <net/if.h>
#include <netdb.h>
#include <netinet/ip.h>
#include <netinet/udp.h>
#include <poll.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define FRAME		1000
#define MAX_SEGS	40
#define MAX_STEPS	32
#define MAGIC		0x6261636b
#define BUFFER		(16 << 20)
#define STALLED_MS	30000

static const char usage[] =
"Usage: backlog [-n] [-g SEGMENTS] DEV ADDRESS STEP...\n"
"Sends 1000-byte frames to ADDRESS through DEV, which must be shaped.\n"
"  -n       counted packets are not ECN-capable\n"
"  -g N     each packet is a GSO packet of N frames\n"
"A STEP is one of:\n"
"  N:M      offers M packets, each of which finds N in the queue, or as many as\n"
"           it will hold; prints what became of their frames as a line of JSON\n"
"  MSms     lets the queue drain, and waits MS milliseconds more\n"
"  !COMMAND runs it, while the queue drains\n";

struct label {
	int magic, step, number;
};

static struct step {
	int offered, delivered, marked;
	int unpicked;		/* frames in a row that came through untouched */
	int longest;
	int next;
} steps[MAX_STEPS + 1];

/* Packets that only bring the queue to its length. */
#define FILLER	MAX_STEPS

static int sender, wire, headers, segs = 1;
static bool ipv6, ect = true;

static void set_option(int fd, int level, int name, int value)
{
	if (setsockopt(fd, level, name, &value, sizeof(value)))
		err(1, "socket option %d", name);
}

static void open_sockets(const char *dev, const char *address)
{
	struct addrinfo *to, hints = { .ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_DGRAM };
	struct sockaddr_ll link = {
		.sll_family	= AF_PACKET,
		.sll_protocol	= htons(ETH_P_ALL),
		.sll_ifindex	= if_nametoindex(dev),
	};

	if (!link.sll_ifindex || getaddrinfo(address, "9", &hints, &to))
		errx(2, "no device %s, or %s is no address", dev, address);
	ipv6 = to->ai_family == AF_INET6;
	headers = ETH_HLEN + (ipv6 ? 40 : 20) + sizeof(struct udphdr);
	sender = socket(to->ai_family, SOCK_DGRAM, 0);
	wire = socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK, 0);
	if (connect(sender, to->ai_addr, to->ai_addrlen) || bind(wire, (void *)&link, sizeof(link)))
		err(1, "opening sockets");
	freeaddrinfo(to);
	set_option(sender, SOL_SOCKET, SO_SNDBUFFORCE, BUFFER);
	set_option(wire, SOL_SOCKET, SO_RCVBUFFORCE, BUFFER);
	if (segs > 1)
		set_option(sender, SOL_UDP, UDP_SEGMENT, FRAME - headers);
}

static void count(const unsigned char *frame)
{
	bool marked = (frame[ETH_HLEN + 1] >> (ipv6 ? 4 : 0) & IPTOS_ECN_MASK) == IPTOS_ECN_CE;
	struct label label;
	struct step *s;

	memcpy(&label, frame + headers, sizeof(label));
	if (label.magic != MAGIC)
		return;
	s = &steps[label.step];
	s->delivered++;
	s->marked += marked;
	if (marked || label.number != s->next)
		s->unpicked = 0;
	s->unpicked += !marked;
	if (s->unpicked > s->longest)
		s->longest = s->unpicked;
	s->next = label.number + 1;
}

static void read_wire(void)
{
	unsigned char frame[FRAME + 1];
	ssize_t len;

	while ((len = read(wire, frame, sizeof(frame))) > 0)
		if (len == FRAME)
			count(frame);
}

/* It is asked after every packet, so its first answer above 0 is one packet's size. */
static int queued(void)
{
	static int each;
	int bytes;

	if (ioctl(sender, SIOCOUTQ, &bytes))
		err(1, "SIOCOUTQ");
	each = each ?: bytes;
	return bytes ? bytes / each : 0;
}

static void drain_to(int packets)
{
	struct pollfd departure = { .fd = wire, .events = POLLIN };
	int waited = 0;

	for (read_wire(); queued() > packets; read_wire()) {
		waited = poll(&departure, 1, 100) ? 0 : waited + 100;
		if (waited > STALLED_MS)
			errx(1, "the queue does not drain");
	}
}

static void offer(int step)
{
	static char data[MAX_SEGS * FRAME];
	int size = FRAME - headers;

	for (int i = 0; i < segs; i++)
		memcpy(data + i * size, &(struct label){ MAGIC, step, steps[step].offered++ },
		       sizeof(struct label));
	if (write(sender, data, segs * size) < 0)
		err(1, "sending");
}

static void set_ect(bool capable)
{
	set_option(sender, ipv6 ? SOL_IPV6 : SOL_IP, ipv6 ? IPV6_TCLASS : IP_TOS,
		   capable ? IPTOS_ECN_ECT0 : 0);
}

static void hold(int step, int packets, int offers)
{
	set_ect(true);
	for (int tries = 4 * packets; tries && queued() < packets; tries--)
		offer(FILLER);
	set_ect(ect);
	while (offers--) {
		drain_to(packets);
		offer(step);
	}
}

int main(int argc, char **argv)
{
	int option, n = 0, a, b;
	char unit;

	while ((option = getopt(argc, argv, "ng:")) == 'n' || option == 'g') {
		if (option == 'n')
			ect = false;
		else
			segs = atoi(optarg);
	}
	if (option != -1 || argc - optind < 3 || argc > MAX_STEPS || segs < 1 || segs > MAX_SEGS) {
		fputs(usage, stderr);
		return 2;
	}
	open_sockets(argv[optind], argv[optind + 1]);

	for (char **step = argv + optind + 2; *step; step++) {
		if (sscanf(*step, "%d:%d", &a, &b) == 2) {
			hold(n++, a, b);
		} else if (sscanf(*step, "%dm%c", &a, &unit) == 2 && unit == 's') {
			drain_to(0);
			poll(NULL, 0, a);
		} else if (**step != '!' || system(*step + 1)) {
			errx(1, "step %s failed", *step);
		}
	}
	drain_to(0);

	for (struct step *s = steps; s < steps + n; s++)
		printf("{\"offered\":%d,\"dropped\":%d,\"marked\":%d,\"longest_unpicked\":%d}\n",
		       s->offered, s->offered - s->delivered, s->marked, s->longest);
	return 0;
}
