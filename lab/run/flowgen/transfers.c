// SPDX-License-Identifier: GPL-2.0
/* Bulk and short flows, whose sender connects. Neither end wakes for each packet. */
#include "flowgen.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <sys/epoll.h>

/* A receiver reads this many segments at once. Ten or more would make the stack
 * grow the receive window, and while that grows it acknowledges every segment.
 */
#define READ_SEGMENTS	8
/* A low-water mark that outgrows the first receive buffer pins the window there. */
#define READ_MAX_BYTES	(24 << 10)
#define DEFAULT_MSS	1448

static void sink_ready(struct watcher *w, uint32_t events)
{
	ssize_t n = socket_drain(w->fd);

	if (n == 0 || (n < 0 && errno != EAGAIN)) {
		unwatch(w);
		free(owner_of(w, struct accepted, sock));
	}
}

void sink_listen(struct listener *l)
{
	set_int(l->sock.fd, SOL_SOCKET, SO_RCVLOWAT,
		fmin(READ_SEGMENTS * (l->group->mss ?: DEFAULT_MSS), READ_MAX_BYTES));
	set_receiver_cc(l->sock.fd, l->group);
	listener_accept(l, sink_ready);
}

static void flow_end_transfer(struct flow *f, bool ok)
{
	struct group *g = f->group;
	double t = now();

	flow_close(f);
	f->failures += !ok;
	f->closed.bytes -= ok;	/* the FIN */
	if (g->type != FLOW_SHORT)
		return;
	if (ok && t >= cfg.warmup)
		series_add(&g->completion_ms, 1000 * (t - f->opened));
	timer_add(&f->timer, t + flow_draw_gap(f));
}

static void flow_fill(struct flow *f)
{
	ssize_t n = socket_fill(f->sock.fd, f->unsent);

	if (n < 0 && errno != EAGAIN)
		flow_end_transfer(f, false);
	if (n <= 0 || f->group->type == FLOW_BULK)
		return;
	f->unsent -= n;
	if (!f->unsent) {
		shutdown(f->sock.fd, SHUT_WR);
		rewatch(&f->sock, EPOLLIN);
	}
}

/* A transfer is complete when the receiver, having read it all, closes too. */
static void sender_ready(struct watcher *w, uint32_t events)
{
	struct flow *f = owner_of(w, struct flow, sock);

	if (events & (EPOLLERR | EPOLLHUP | EPOLLIN)) {
		flow_end_transfer(f, !(events & EPOLLERR) && !f->unsent);
		return;
	}
	f->connected = true;
	flow_fill(f);
}

void transfer_open(struct timer *t)
{
	struct flow *f = owner_of(t, struct flow, timer);
	const struct group *g = f->group;

	if (g->stopped)
		return;
	f->sock = (struct watcher){ socket_open(f->listener, f->from), sender_ready };
	set_sender_options(f->sock.fd, g);
	f->unsent = g->type == FLOW_BULK ? SIZE_MAX : flow_draw_size(f);
	f->opened = now();
	socket_connect(f->sock.fd, f->listener);
	watch(&f->sock, EPOLLOUT);
}
