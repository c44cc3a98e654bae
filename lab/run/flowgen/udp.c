// SPDX-License-Identifier: GPL-2.0
/* Datagrams at a steady rate, whatever becomes of them. */
#include "flowgen.h"

#include <errno.h>
#include <string.h>

/* A datagram names its flow in its first bytes. */
static void datagram_ready(struct watcher *w, uint32_t events)
{
	struct group *g = owner_of(w, struct listener, sock)->group;
	unsigned int index;
	ssize_t n = recv(w->fd, &index, sizeof(index), MSG_TRUNC);

	if (n >= (ssize_t)sizeof(index) && index < (unsigned int)g->n)
		g->flows[index].closed.bytes += n;
}

void udp_listen(struct listener *l)
{
	l->sock.ready = datagram_ready;
}

static void udp_open(struct flow *f)
{
	f->sock.fd = socket_open(f->listener, f->from);
	set_traffic_class(f->sock.fd, f->group);
	socket_connect(f->sock.fd, f->listener);
}

void udp_send_datagram(struct flow *f, unsigned int label)
{
	static char datagram[1 << 16];

	if (f->sock.fd < 0)
		udp_open(f);
	memcpy(datagram, &label, sizeof(label));
	if (send(f->sock.fd, datagram, f->group->size, 0) < 0 &&
	    errno != EAGAIN && errno != ENOBUFS)
		f->failures = 1;
}

void udp_send(struct timer *t)
{
	struct flow *f = owner_of(t, struct flow, timer);
	const struct group *g = f->group;

	if (g->stopped)
		return;
	udp_send_datagram(f, f - g->flows);
	/* The next socket has another port, and another hash. */
	if (g->fresh)
		unwatch(&f->sock);
	timer_add(t, f->start + ++f->closed.segs * 8 * g->size / g->rate);
}
