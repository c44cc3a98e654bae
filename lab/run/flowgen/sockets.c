// SPDX-License-Identifier: GPL-2.0
/* Making sockets, and filling and draining them. Under emulation every
 * instruction counts, so no payload is ever copied.
 */
#include "flowgen.h"

#include <arpa/inet.h>
#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <unistd.h>
#include <linux/tcp.h>

#define PAYLOAD_BYTES	(1 << 20)
#define SNDBUF_BYTES	(64 << 20)
/* Unsent data that the senders keep queued, in all and at least for each. */
#define UNSENT_TOTAL	(2 << 20)
#define UNSENT_MIN	(16 << 10)
#define ECT_0		2
#define ECT_1		1

static int payload_fd;

void set_int(int fd, int level, int name, int value)
{
	if (setsockopt(fd, level, name, &value, sizeof(value)))
		err(1, "socket option %d of level %d, value %d", name, level, value);
}

void set_cc(int fd, const char *cc)
{
	if (cc && setsockopt(fd, IPPROTO_TCP, TCP_CONGESTION, cc, strlen(cc)))
		err(2, "congestion control %s", cc);
}

/* The only sender that needs a receiver of its own kind. */
void set_receiver_cc(int fd, const struct group *g)
{
	if (g->cc && !strcmp(g->cc, "dctcp"))
		set_cc(fd, g->cc);
}

void set_traffic_class(int fd, const struct group *g)
{
	int ecn = g->type == FLOW_PRAGUE ? ECT_1 : g->ect && is_udp(g) ? ECT_0 : 0;
	int class = g->dscp << 2 | ecn;

	if (class && g->listeners->addr.ss_family == AF_INET)
		set_int(fd, IPPROTO_IP, IP_TOS, class);
	else if (class)
		set_int(fd, IPPROTO_IPV6, IPV6_TCLASS, class);
}

/* Accepted sockets inherit all this from their listener. */
void set_sender_options(int fd, const struct group *g)
{
	set_cc(fd, g->cc);
	set_traffic_class(fd, g);
	if (g->mss)
		set_int(fd, IPPROTO_TCP, TCP_MAXSEG, g->mss);
	set_int(fd, SOL_SOCKET, SO_SNDBUFFORCE, SNDBUF_BYTES);
	set_int(fd, IPPROTO_TCP, TCP_NOTSENT_LOWAT,
		fmax(UNSENT_TOTAL / cfg.nflows, fmax(UNSENT_MIN, 8 * g->mss)));
}

int socket_open(const struct listener *l, const struct netns *ns)
{
	int type = is_udp(l->group) ? SOCK_DGRAM : SOCK_STREAM;
	int fd;

	netns_enter(ns);
	fd = socket(l->addr.ss_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (fd < 0)
		err(1, "socket");
	return fd;
}

void socket_connect(int fd, const struct listener *l)
{
	if (connect(fd, (const struct sockaddr *)&l->addr, sizeof(l->addr)) && errno != EINPROGRESS)
		err(1, "connect to %s", l->name);
}

/* So that what was queued but unsent never reaches the link. */
void socket_reset_on_close(int fd)
{
	static const struct linger reset = { .l_onoff = 1 };

	setsockopt(fd, SOL_SOCKET, SO_LINGER, &reset, sizeof(reset));
}

ssize_t socket_fill(int fd, size_t bytes)
{
	if (bytes > PAYLOAD_BYTES)
		bytes = PAYLOAD_BYTES;
	return sendfile(fd, payload_fd, &(off_t){ 0 }, bytes);
}

ssize_t socket_drain(int fd)
{
	static char unused[PAYLOAD_BYTES];	/* MSG_TRUNC never touches it */

	return recv(fd, unused, sizeof(unused), MSG_TRUNC);
}

void listener_bind(struct listener *l, const struct netns *ns)
{
	struct sockaddr_in6 *v6 = (struct sockaddr_in6 *)&l->addr;
	struct sockaddr_in *v4 = (struct sockaddr_in *)&l->addr;
	socklen_t len = sizeof(l->addr);

	if (inet_pton(AF_INET, l->name, &v4->sin_addr) == 1)
		v4->sin_family = AF_INET;
	else if (inet_pton(AF_INET6, l->name, &v6->sin6_addr) == 1)
		v6->sin6_family = AF_INET6;
	else
		errx(2, "%s is not an IP address", l->name);

	l->sock.fd = socket_open(l, ns);
	if (bind(l->sock.fd, (struct sockaddr *)&l->addr, len) ||
	    getsockname(l->sock.fd, (struct sockaddr *)&l->addr, &len))
		err(2, "cannot receive on %s", l->name);
}

static void listener_ready(struct watcher *w, uint32_t events)
{
	struct listener *l = owner_of(w, struct listener, sock);
	int fd = accept4(w->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
	struct accepted *a;

	if (fd < 0) {
		if (errno != EAGAIN && errno != ECONNABORTED)
			err(1, "accept");
		return;
	}
	a = zalloc(1, sizeof(*a));
	*a = (struct accepted){ { fd, l->readable }, l->group };
	watch(&a->sock, EPOLLIN);
}

/* Each connection becomes a struct accepted, which @readable must free. */
void listener_accept(struct listener *l, void (*readable)(struct watcher *w, uint32_t events))
{
	if (listen(l->sock.fd, SOMAXCONN))
		err(1, "listen");
	l->sock.ready = listener_ready;
	l->readable = readable;
}

void payload_prepare(void)
{
	static char zeroes[1 << 16];

	payload_fd = memfd_create("payload", MFD_CLOEXEC);
	if (payload_fd < 0)
		err(1, "memfd_create");
	for (size_t done = 0; done < PAYLOAD_BYTES; done += sizeof(zeroes))
		if (write(payload_fd, zeroes, sizeof(zeroes)) != sizeof(zeroes))
			err(1, "cannot make the payload");
}
