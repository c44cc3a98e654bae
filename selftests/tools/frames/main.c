// SPDX-License-Identifier: GPL-2.0
/* Sends crafted frames into a device, and looks at what a queue lets out. */
#include <err.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <arpa/inet.h>
#include <linux/if_ether.h>

#include "frames.h"

#define CUT_MAX		140	/* past the end of every kind's headers */
#define KINDS_MAX	256
#define QUIET_MS	500

static const char usage[] =
"Usage: frames fates IN OUT RELEASE [marks|nothing]\n"
"         Sends every kind of frame into IN, whole and cut short, while a queue on OUT\n"
"         holds them and picks each. Runs the command RELEASE, and prints what left OUT\n"
"         damaged or met the wrong fate. With a last word, none may be dropped, and the\n"
"         queue is to do only that.\n"
"       frames flood DEV[,DEV...] ROUNDS MICROSECONDS KIND...\n"
"         Sends each KIND into each DEV in every round, the rounds that far apart.\n"
"       frames race DEV ROUNDS MICROSECONDS KIND...\n"
"         The same, and prints how many of each KIND left DEV.\n"
"       frames streams DEV SECONDS KIND[,KEY=VALUE...]...\n"
"         Sends numbered frames for that long, and prints a line of JSON for each stream\n"
"         on what left DEV. streams.c has the keys of both.\n";

static struct frame frame;
static u8 seen[FRAME_MAX];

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

static void send_all_kinds(int fd)
{
	/* Whole frames come first, while the allowance for handshakes lasts. */
	for (int kind = 0; kind < kind_count; kind++) {
		frame_build(&frame, kind, 0);
		send_frame(fd, &frame, frame.len);
	}
	for (int kind = 0; kind < kind_count; kind++) {
		frame_build(&frame, kind, 0);
		/* Downwards, as the kernel refuses a frame that is shorter than its hdr_len. */
		for (int len = CUT_MAX - 1; len >= ETH_HLEN && !kinds[kind].len; len--) {
			if (frame.vnet.hdr_len > len)
				frame.vnet.hdr_len = len;
			send_frame(fd, &frame, len);
		}
	}
}

/* The first frame finds the queue empty, and the last sets it moving again. */
static void send_filler(int fd)
{
	frame_build(&frame, find_kind("ect"), 0);
	frame.data[KIND_AT] = kind_count;
	send_frame(fd, &frame, frame.len);
}

static enum fate fate_of(const struct kind *k, const char *only)
{
	if (!only || k->fate == UNHARMED)
		return k->fate;
	return k->fate == MARKED && !strcmp(only, "marks") ? MARKED : SPARED;
}

static int fates(const char *in, const char *out, const char *release, const char *only)
{
	static const char *const names[] = { "dropped", "marked", "spared" };
	int fd = open_device(in, 0), tap = open_device(out, ETH_P_ALL), len, faults = 0;
	enum fate met[KINDS_MAX] = {};
	bool damaged[KINDS_MAX] = {};

	send_filler(fd);
	send_all_kinds(fd);
	/* A flow's first packets are never picked, so it is the second time that counts. */
	if (only)
		send_all_kinds(fd);
	if (system(release))
		errx(2, "failed: %s", release);
	send_filler(fd);

	while ((len = receive(tap, QUIET_MS))) {
		int kind = seen[KIND_AT];
		bool same;

		frame_build(&frame, kind, 0);
		same = !memcmp(seen, frame.data, len);
		frame_mark(&frame);
		damaged[kind] |= !same && memcmp(seen, frame.data, len);
		if (len == frame.len)
			met[kind] = same ? SPARED : MARKED;
	}

	for (int kind = 0; kind < kind_count; kind++) {
		const struct kind *k = &kinds[kind];
		enum fate fate = fate_of(k, only);

		if (damaged[kind])
			faults += printf("%s was damaged\n", k->name);
		else if (fate != UNHARMED && met[kind] != fate)
			faults += printf("%s was %s, not %s\n", k->name, names[met[kind]],
					 names[fate]);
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
	u16 acked = 0;

	for (char *name = strtok(devices, ","); name && n_fds < 64; name = strtok(NULL, ","))
		fds[n_fds++] = open_device(name, 0);
	clock_gettime(CLOCK_MONOTONIC, &due);
	while (rounds--) {
		/* No kind has the luck of always coming first. */
		for (int i = 0, first = rand() % n; i < n; i++) {
			frame_build(&frame, find_kind(names[(first + i) % n]), 0);
			/* Each says more than the last, for an ACK filter's sake. */
			if (!strcmp(names[(first + i) % n], "bare-ack"))
				put16(frame.data + frame.ports + 10, ++acked);
			for (int dev = 0; dev < n_fds; dev++)
				send_frame(fds[dev], &frame, frame.len);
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
	if ((argc == 5 || argc == 6) && !strcmp(argv[1], "fates"))
		return fates(argv[2], argv[3], argv[4], argv[5]);
	if (argc > 4 && !strcmp(argv[1], "streams"))
		return run_streams(argv[2], atof(argv[3]), argv + 4, argc - 4);
	if (argc > 5 && (!strcmp(argv[1], "flood") || !strcmp(argv[1], "race")))
		return flood(argv[2], atol(argv[3]), atol(argv[4]), argv + 5, argc - 5,
			     !strcmp(argv[1], "race"));
	fputs(usage, stderr);
	return 2;
}
