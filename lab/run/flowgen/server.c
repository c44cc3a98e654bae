// SPDX-License-Identifier: GPL-2.0
/* The sender of web, kept and rounds: it answers each request with the bytes asked for. */
#include "flowgen.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <linux/in.h>
#include <linux/tcp.h>

/* Returns 1 for a request, 0 for none yet, and -1 once the client has gone. */
static int read_request(int fd, struct request *request)
{
	ssize_t n = recv(fd, request, sizeof(*request), 0);

	if (n < 0 && errno == EAGAIN)
		return 0;
	return n == sizeof(*request) ? 1 : -1;
}

static void answer(struct flow *f)
{
	ssize_t n = f->unsent ? socket_fill(f->sock.fd, f->unsent) : 0;

	if (n < 0 && errno != EAGAIN) {
		flow_close(f);
		return;
	}
	if (n > 0)
		f->unsent -= n;
	rewatch(&f->sock, f->unsent ? EPOLLIN | EPOLLOUT : EPOLLIN);
}

static void server_ready(struct watcher *w, uint32_t events)
{
	struct flow *f = owner_of(w, struct flow, sock);
	struct request request;
	int got;

	/* Closed since the event was fetched, to make way for the client's next connection. */
	if (w->fd < 0)
		return;
	got = read_request(w->fd, &request);
	if (got < 0) {
		/* The client counts the failures that it hears of, and this is not one. */
		f->failures += (events & EPOLLERR) && errno == ETIMEDOUT;
		flow_close(f);
		return;
	}
	if (got)
		f->unsent += request.bytes;
	answer(f);
}

/* Only its first request tells whose a connection is. */
static void first_request(struct watcher *w, uint32_t events)
{
	struct accepted *a = owner_of(w, struct accepted, sock);
	struct request request;
	int got = read_request(w->fd, &request);
	struct flow *f;

	if (!got)
		return;
	if (got < 0 || a->group->stopped || request.flow >= (uint64_t)a->group->n) {
		unwatch(w);
		free(a);
		return;
	}
	f = &a->group->flows[request.flow];
	if (f->sock.fd >= 0)
		flow_close(f);
	f->sock = (struct watcher){ w->fd, server_ready };
	f->connected = true;
	f->unsent = request.bytes;
	free(a);
	answer(f);
}

void server_listen(struct listener *l)
{
	set_sender_options(l->sock.fd, l->group);
	/* As real servers do; else a reply's last segment could wait for an ACK. */
	set_int(l->sock.fd, IPPROTO_TCP, TCP_NODELAY, 1);
	listener_accept(l, first_request);
}
