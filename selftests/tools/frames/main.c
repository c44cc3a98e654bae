// SPDX-License-Identifier: GPL-2.0
/* Sends crafted frames into a device, and looks at what a queue lets out. */
#include <err.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <arpa/inet.h>
#include <net/if.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>

#include "frames.h"

#define CUT_MAX		90	/* past the end of every kind's headers */
#define KINDS_MAX	256
#define QUIET_MS	500

static const char usage[] =
"Usage: frames fates IN OUT RELEASE\n"
"         Sends every kind of frame into IN, whole and cut short, while a queue on OUT\n"
"         holds them and picks each. Runs the command RELEASE, and prints what left OUT\n"
"         damaged or met the wrong fate.\n"
"       frames flood DEV[,DEV...] ROUNDS MICROSECONDS KIND...\n"
"         Sends each KIND into each DEV in every round, the rounds that far apart.\n"
"       frames race DEV ROUNDS MICROSECONDS KIND...\n"
"         The same, and prints how many of each KIND left DEV.\n";

static struct frame frame;
static u8 seen[FRAME_MAX];

static void set_option(int fd, int level, int name, int value)
{
	if (setsockopt(fd, level, name, &value, sizeof(value)))
		err(2, "socket option %d", name);
}

/* With a @protocol of 0 it only sends. */
static int open_device(const char *name, int protocol)
{
	struct sockaddr_ll at = { .sll_family = AF_PACKET, .sll_protocol = htons(protocol),
				  .sll_ifindex = if_nametoindex(name) };
	int fd = socket(AF_PACKET, SOCK_RAW, 0);

	if (fd < 0 || !at.sll_ifindex || bind(fd, (void *)&at, sizeof(at)))
		err(2, "%s", name);
	set_option(fd, SOL_SOCKET, protocol ? SO_RCVBUFFORCE : SO_SNDBUFFORCE, 64 << 20);
	if (!protocol)
		set_option(fd, SOL_PACKET, PACKET_VNET_HDR, 1);
	return fd;
}

/* A drop is reported as an error, and so is a link that is down. */
static void send_frame(int fd, int len)
{
	send(fd, &frame, sizeof(frame.vnet) + len, MSG_DONTWAIT);
}

/* The length of the next frame of ours, or 0 after @ms of silence. */
static int receive(int tap, int ms)
{
	struct pollfd p = { .fd = tap, .events = POLLIN };

	while (poll(&p, 1, ms) > 0) {
		int len = recv(tap, seen, sizeof(seen), 0);

		if (len < 0)
			err(2, "receiving");
		if (len > KIND_AT && seen[7] == 0xa2 && seen[8] == 0xed &&
		    seen[KIND_AT] < kind_count)
			return len;
	}
	return 0;
}

static int find_kind(const char *name)
{
	for (int kind = 0; kind < kind_count; kind++)
		if (!strcmp(name, kinds[kind].name))
			return kind;
	errx(2, "no such kind of frame: %s", name);
}

static void send_all_kinds(int fd)
{
	/* Whole frames come first, while the allowance for handshakes lasts. */
	for (int kind = 0; kind < kind_count; kind++) {
		frame_build(&frame, kind);
		send_frame(fd, frame.len);
	}
	for (int kind = 0; kind < kind_count; kind++) {
		frame_build(&frame, kind);
		for (int len = ETH_HLEN; len < CUT_MAX && !kinds[kind].len; len++)
			send_frame(fd, len);
	}
}

/* The first frame finds the queue empty, and the last sets it moving again. */
static void send_filler(int fd)
{
	frame_build(&frame, find_kind("ect"));
	frame.data[KIND_AT] = kind_count;
	send_frame(fd, frame.len);
}

static int fates(const char *in, const char *out, const char *release)
{
	static const char *const names[] = { "dropped", "marked", "spared" };
	int fd = open_device(in, 0), tap = open_device(out, ETH_P_ALL), len, faults = 0;
	enum fate met[KINDS_MAX] = {};
	bool damaged[KINDS_MAX] = {};

	send_filler(fd);
	send_all_kinds(fd);
	if (system(release))
		errx(2, "failed: %s", release);
	send_filler(fd);

	while ((len = receive(tap, QUIET_MS))) {
		int kind = seen[KIND_AT];
		bool same;

		frame_build(&frame, kind);
		same = !memcmp(seen, frame.data, len);
		frame_mark(&frame);
		damaged[kind] |= !same && memcmp(seen, frame.data, len);
		if (len == frame.len)
			met[kind] = same ? SPARED : MARKED;
	}

	for (int kind = 0; kind < kind_count; kind++) {
		const struct kind *k = &kinds[kind];

		if (damaged[kind])
			faults += printf("%s was damaged\n", k->name);
		else if (k->fate != UNHARMED && met[kind] != k->fate)
			faults += printf("%s was %s, not %s\n", k->name, names[met[kind]],
					 names[k->fate]);
	}
	return faults > 0;
}

static void wait_for_round(struct timespec *due, long us)
{
	due->tv_nsec += us * NSEC_PER_USEC;
	due->tv_sec += due->tv_nsec / NSEC_PER_SEC;
	due->tv_nsec %= NSEC_PER_SEC;
	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, due, NULL);
}

static int flood(char *devices, long rounds, long us, char **names, int n, bool count)
{
	int fds[64], n_fds = 0, tap = count ? open_device(devices, ETH_P_ALL) : -1;
	long passed[KINDS_MAX] = {};
	struct timespec due;

	for (char *name = strtok(devices, ","); name && n_fds < 64; name = strtok(NULL, ","))
		fds[n_fds++] = open_device(name, 0);
	clock_gettime(CLOCK_MONOTONIC, &due);
	while (rounds--) {
		/* No kind has the luck of always coming first. */
		for (int i = 0, first = rand() % n; i < n; i++) {
			frame_build(&frame, find_kind(names[(first + i) % n]));
			for (int dev = 0; dev < n_fds; dev++)
				send_frame(fds[dev], frame.len);
		}
		while (count && receive(tap, rounds ? 0 : QUIET_MS))
			passed[seen[KIND_AT]]++;
		wait_for_round(&due, us);
	}
	for (int i = 0; count && i < n; i++)
		printf("%ld%c", passed[find_kind(names[i])], i + 1 < n ? ' ' : '\n');
	return 0;
}

int main(int argc, char **argv)
{
	if (argc == 5 && !strcmp(argv[1], "fates"))
		return fates(argv[2], argv[3], argv[4]);
	if (argc > 5 && (!strcmp(argv[1], "flood") || !strcmp(argv[1], "race")))
		return flood(argv[2], atol(argv[3]), atol(argv[4]), argv + 5, argc - 5,
			     !strcmp(argv[1], "race"));
	fputs(usage, stderr);
	return 2;
}
