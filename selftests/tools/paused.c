// SPDX-License-Identifier: GPL-2.0
/* Usage: paused SENDER-NAMESPACE RECEIVER-NAMESPACE DEED
 *
 * Sends over a dumbbell that marks every packet, until subtcp pauses for seconds.
 * Then does one of the deeds below in a pause, and prints the milliseconds it took.
 */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <netinet/tcp.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define SEGMENT		1448
#define LONG_PAUSE_MS	4000
#define MOST_SEGMENTS	1000

static struct sockaddr_in address = { .sin_family = AF_INET };
static int listener, sender, receiver;
static char segment[SEGMENT];

static long now_ms(void)
{
	struct timespec t;

	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec * 1000L + t.tv_nsec / 1000000;
}

static int socket_in(const char *namespace)
{
	int folder = open("/run/netns", O_RDONLY), fd = openat(folder, namespace, O_RDONLY);

	if (fd < 0 || setns(fd, CLONE_NEWNET))
		err(1, "%s", namespace);
	close(fd);
	close(folder);
	return socket(AF_INET, SOCK_STREAM, 0);
}

static void set_option(int fd, int level, int name, int value)
{
	if (setsockopt(fd, level, name, &value, sizeof(value)))
		err(1, "socket option %d", name);
}

static void join(void)
{
	if (connect(sender, (struct sockaddr *)&address, sizeof(address)))
		err(1, "connect");
	receiver = accept(listener, NULL, NULL);
}

static void put(void)
{
	if (write(sender, segment, SEGMENT) != SEGMENT)
		err(1, "write");
}

static void get(ssize_t bytes)
{
	if (recv(receiver, segment, SEGMENT, MSG_WAITALL) != bytes)
		err(1, "no %zd bytes came", bytes);
}

static void deed_write(void)
{
	put();
	get(SEGMENT);
}

static void deed_shutdown(void)
{
	shutdown(sender, SHUT_WR);
	get(0);
}

static void deed_close(void)
{
	put();
	put();
	close(sender);
	get(SEGMENT);
	get(SEGMENT);
	get(0);
}

/* The receiver goes deaf, and the sender is to give up after 5 s. */
static void deed_time_out(void)
{
	struct sock_filter refuse = BPF_STMT(BPF_RET | BPF_K, 0);
	struct sock_fprog program = { 1, &refuse };

	if (setsockopt(receiver, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof(program)))
		err(1, "attaching a filter");
	set_option(sender, IPPROTO_TCP, TCP_USER_TIMEOUT, 5000);
	put();
	if (read(sender, segment, 1) >= 0 || errno != ETIMEDOUT)
		err(1, "no timeout");
}

/* The receiver gives up after 3 s with no answer. */
static void deed_keepalive(void)
{
	set_option(receiver, IPPROTO_TCP, TCP_KEEPIDLE, 1);
	set_option(receiver, IPPROTO_TCP, TCP_KEEPINTVL, 1);
	set_option(receiver, IPPROTO_TCP, TCP_KEEPCNT, 2);
	set_option(receiver, SOL_SOCKET, SO_KEEPALIVE, 1);
	deed_write();
}

static void deed_reconnect(void)
{
	struct sockaddr none = { .sa_family = AF_UNSPEC };

	put();
	if (connect(sender, &none, sizeof(none)))
		err(1, "disconnecting");
	join();
	deed_write();
}

static const struct deed {
	const char *name;
	void (*run)(void);
} deeds[] = {
	{ "write", deed_write },
	{ "shutdown", deed_shutdown },
	{ "close", deed_close },
	{ "time-out", deed_time_out },
	{ "keepalive", deed_keepalive },
	{ "reconnect", deed_reconnect },
	{}
};

static long timed(void (*run)(void))
{
	long start = now_ms();

	run();
	return now_ms() - start;
}

int main(int argc, char **argv)
{
	const struct deed *deed = deeds;
	socklen_t len = sizeof(address);

	while (argc == 4 && deed->name && strcmp(deed->name, argv[3]))
		deed++;
	if (argc != 4 || !deed->name)
		errx(2, "usage: paused SENDER-NAMESPACE RECEIVER-NAMESPACE DEED");

	listener = socket_in(argv[2]);
	sender = socket_in(argv[1]);
	address.sin_addr.s_addr = inet_addr("10.0.2.1");
	if (bind(listener, (struct sockaddr *)&address, len) || listen(listener, 1) ||
	    getsockname(listener, (struct sockaddr *)&address, &len) ||
	    setsockopt(sender, IPPROTO_TCP, TCP_CONGESTION, "subtcp", strlen("subtcp")))
		err(1, "setting up");
	join();

	for (int sent = 0; timed(deed_write) < LONG_PAUSE_MS; sent++)
		if (sent == MOST_SEGMENTS)
			errx(1, "the sender never paused for long");
	/* The pause begins with the last ACK. */
	usleep(200000);
	printf("%ld\n", timed(deed->run));
	return 0;
}
