// SPDX-License-Identifier: GPL-2.0
/* Holds many TCP sockets, and weighs what each congestion control adds to them.
 *
 *	crowd [-w] SOCKETS ALGORITHM...
 *
 * Connects them in pairs over loopback. For each algorithm in turn it gives that
 * to all, passes a byte each way, and prints its name and its module's count of
 * users (0 if it is built in). -w adds the kernel's live objects and its memory in
 * kB, for which it shrinks every slab cache.
 */
#include <err.h>
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/resource.h>

/* The number after @key in @path, or 0. */
static long read_number(const char *path, const char *key)
{
	char text[4096] = "", *at = NULL;
	FILE *f = fopen(path, "r");

	if (f) {
		if (fread(text, 1, sizeof(text) - 1, f))
			at = strstr(text, key);
		fclose(f);
	}
	return at ? atol(at + strlen(key)) : 0;
}

/* The allocator counts a slab as full while a CPU holds it. This takes them all back. */
static void shrink_slabs(void)
{
	glob_t files;

	if (glob("/sys/kernel/slab/*/shrink", 0, NULL, &files))
		return;
	for (size_t i = 0; i < files.gl_pathc; i++) {
		int fd = open(files.gl_pathv[i], O_WRONLY);

		if (fd < 0 || write(fd, "1", 1) != 1)
			warn("%s", files.gl_pathv[i]);
		close(fd);
	}
	globfree(&files);
}

static long live_objects(void)
{
	long total = 0, objects;
	char line[256];
	FILE *f;

	shrink_slabs();
	f = fopen("/proc/slabinfo", "r");
	if (!f)
		return 0;
	while (fgets(line, sizeof(line), f))
		if (sscanf(line, "%*s %ld", &objects) == 1)
			total += objects;
	fclose(f);
	return total;
}

static void connect_pairs(int *fds, int n)
{
	struct sockaddr_in at = { AF_INET, 0, { htonl(INADDR_LOOPBACK) }, {} };
	int listener = socket(AF_INET, SOCK_STREAM, 0);
	socklen_t len = sizeof(at);

	if (bind(listener, (void *)&at, len) || listen(listener, 1) ||
	    getsockname(listener, (void *)&at, &len))
		err(1, "listening");
	/* A reset at the end leaves nothing behind. Accepted sockets inherit this. */
	setsockopt(listener, SOL_SOCKET, SO_LINGER, &(struct linger){ 1, 0 },
		   sizeof(struct linger));
	for (int i = 0; i < n; i += 2) {
		fds[i + 1] = socket(AF_INET, SOCK_STREAM, 0);
		if (connect(fds[i + 1], (void *)&at, len))
			err(1, "connecting socket %d", i);
		fds[i] = accept(listener, NULL, NULL);
		if (fds[i] < 0)
			err(1, "accepting socket %d", i);
	}
	close(listener);
}

static void use(const int *fds, int n, const char *algorithm)
{
	char byte = 0;

	for (int i = 0; i < n; i++)
		if (setsockopt(fds[i], IPPROTO_TCP, TCP_CONGESTION, algorithm, strlen(algorithm)))
			err(1, "%s", algorithm);
	for (int i = 0; i < n; i++)
		if (write(fds[i], &byte, 1) != 1 || read(fds[i ^ 1], &byte, 1) != 1)
			err(1, "%s, socket %d", algorithm, i);
	/* For the delayed ACKs, which free what was sent. */
	usleep(500000);
}

static void report(const char *algorithm, int weigh)
{
	char path[80];

	snprintf(path, sizeof(path), "/sys/module/tcp_%s/refcnt", algorithm);
	printf("%s %ld", algorithm, read_number(path, ""));
	if (weigh)
		printf(" %ld %ld", live_objects(),
		       read_number("/proc/meminfo", "SUnreclaim:") +
		       read_number("/proc/meminfo", "VmallocUsed:") +
		       read_number("/proc/meminfo", "Percpu:"));
	putchar('\n');
}

int main(int argc, char **argv)
{
	int weigh = argc > 1 && !strcmp(argv[1], "-w");
	int n = argc > 2 + weigh ? atoi(argv[1 + weigh]) & ~1 : 0, *fds;

	if (n <= 0)
		errx(2, "usage: crowd [-w] SOCKETS ALGORITHM...");
	fds = calloc(n, sizeof(*fds));
	if (!fds || setrlimit(RLIMIT_NOFILE, &(struct rlimit){ n + 16, n + 16 }))
		err(1, "making room for %d sockets", n);
	connect_pairs(fds, n);
	for (int i = 2 + weigh; i < argc; i++) {
		use(fds, n, argv[i]);
		report(argv[i], weigh);
	}
	free(fds);
	return 0;
}
