// SPDX-License-Identifier: GPL-2.0
/* A reply over a kind of connection that flowgen does not make. */
#define _GNU_SOURCE
#include "windows.h"

#include <fcntl.h>
#include <sched.h>
#include <time.h>
#include <sys/wait.h>

#define PORT		5002
#define SOL_MPTCP	284
#define MPTCP_INFO	1
#define CHUNK		4096
#define SMALL		8000
#define PAUSE_SECONDS	5

static const char *kind;

static bool is(const char *name)
{
	return !strcmp(kind, name);
}

static struct sockaddr_in address_of(const char *text, int port)
{
	return (struct sockaddr_in){ AF_INET, htons(port), { inet_addr(text) }, {} };
}

static void set_option(int fd, int name, const void *value, size_t size)
{
	if (setsockopt(fd, IPPROTO_TCP, name, value, size))
		err(1, "option %d", name);
}

static int open_socket(const char *peer)
{
	int fd = socket(AF_INET, SOCK_STREAM, is("mptcp") ? IPPROTO_MPTCP : 0);
	struct tcp_md5sig key = { .tcpm_keylen = 3, .tcpm_key = "key" };
	struct sockaddr_in address = address_of(peer, 0);

	if (fd < 0)
		err(1, "socket");
	memcpy(&key.tcpm_addr, &address, sizeof(address));
	if (is("md5"))
		set_option(fd, TCP_MD5SIG, &key, sizeof(key));
	if (is("fastopen"))
		set_option(fd, TCP_FASTOPEN_NO_COOKIE, &(int){ 1 }, sizeof(int));
	return fd;
}

static int listen_in(const char *namespace, const char *peer)
{
	int home = open("/proc/self/ns/net", O_RDONLY), fd;
	struct sockaddr_in any = address_of("0.0.0.0", PORT);
	char path[256];

	snprintf(path, sizeof(path), "/run/netns/%s", namespace);
	if (setns(open(path, O_RDONLY), CLONE_NEWNET))
		err(2, "%s", path);
	fd = open_socket(peer);
	if (is("fastopen"))
		set_option(fd, TCP_FASTOPEN, &(int){ 8 }, sizeof(int));
	if (setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){ 1 }, sizeof(int)) ||
	    bind(fd, (void *)&any, sizeof(any)) || listen(fd, 1) || setns(home, CLONE_NEWNET))
		err(1, "listening");
	return fd;
}

static uint8_t byte_at(long offset)
{
	return offset % 251;
}

static void reply(int fd, long bytes)
{
	uint8_t chunk[CHUNK];

	for (long sent = 0, len; sent < bytes; sent += len) {
		len = bytes - sent < CHUNK ? bytes - sent : CHUNK;
		for (int i = 0; i < len; i++)
			chunk[i] = byte_at(sent + i);
		if (write(fd, chunk, len) != len)
			err(1, "write");
	}
}

static int serve(int listener, long bytes)
{
	int fd = accept(listener, NULL, NULL);

	for (char size; read(fd, &size, 1) == 1;)
		reply(fd, size == 's' ? SMALL : bytes);
	return 0;
}

/* Returns the milliseconds that it took. */
static long fetch(int fd, long bytes)
{
	struct timespec began, ended;
	uint8_t chunk[CHUNK];

	clock_gettime(CLOCK_MONOTONIC, &began);
	if (write(fd, bytes == SMALL ? "s" : "l", 1) != 1)
		err(1, "the request");
	for (long got = 0, len; got < bytes;) {
		len = read(fd, chunk, sizeof(chunk));
		if (len <= 0)
			errx(1, "%ld of %ld bytes have come", got, bytes);
		for (int i = 0; i < len; i++)
			if (chunk[i] != byte_at(got++))
				errx(1, "byte %ld is wrong", got);
	}
	clock_gettime(CLOCK_MONOTONIC, &ended);
	return (ended.tv_sec - began.tv_sec) * 1000 + (ended.tv_nsec - began.tv_nsec) / 1000000;
}

/* Either falls back to plain TCP in silence. */
static void check_kind(int fd)
{
	struct tcp_info info;

	if (is("mptcp") &&
	    getsockopt(fd, SOL_MPTCP, MPTCP_INFO, &info, &(socklen_t){ sizeof(info) }))
		err(1, "it is not MPTCP");
	if (is("fastopen") &&
	    (getsockopt(fd, IPPROTO_TCP, TCP_INFO, &info, &(socklen_t){ sizeof(info) }) ||
	     !(info.tcpi_options & TCPI_OPT_SYN_DATA)))
		errx(1, "the SYN's data was not taken");
}

int transfer(char **args)
{
	struct sockaddr_in server = address_of(args[1], PORT);
	int listener, fd, status;

	kind = args[4];
	listener = listen_in(args[0], args[2]);
	if (!fork())
		return serve(listener, atol(args[3]));
	fd = open_socket(args[1]);
	if (is("fastopen"))
		set_option(fd, TCP_FASTOPEN_CONNECT, &(int){ 1 }, sizeof(int));
	if (connect(fd, (void *)&server, sizeof(server)))
		err(1, "connecting");
	if (is("again")) {
		fetch(fd, SMALL);
		sleep(PAUSE_SECONDS);
	}
	printf("%ld\n", fetch(fd, atol(args[3])));
	check_kind(fd);
	close(fd);
	return wait(&status) < 0 || status;
}
