// SPDX-License-Identifier: GPL-2.0
/* The two ends of a media, prague or quic flow, and the delay and loss between them.
 * One end connects, and the other answers to the address that it heard from.
 * With hello=1 it is the receiver that connects, which opens the way through NAT.
 */
#include "flowgen.h"

#include <errno.h>
#include <math.h>
#include <netinet/ip.h>
#include <string.h>
#include <sys/epoll.h>

#define HELLO_GAP	0.05
/* Seconds beyond the longest delay seen, after which a missing datagram is lost. */
#define PATIENCE	1

static struct watcher *connecting_end(struct flow *f)
{
	return f->group->hello ? &f->client : &f->sock;
}

static void transmit(struct flow *f, bool from_listener, const struct stamp *stamp, size_t size)
{
	static char datagram[1 << 16];
	const struct pair *p = &f->pair;
	ssize_t n = 0;

	memcpy(datagram, stamp, sizeof(*stamp));
	if (!from_listener)
		n = send(connecting_end(f)->fd, datagram, size, 0);
	else if (p->peer.ss_family)
		n = sendto(f->listener->sock.fd, datagram, size, 0,
			   (const struct sockaddr *)&p->peer, sizeof(p->peer));
	if (n < 0 && errno != EAGAIN && errno != ENOBUFS)
		f->failures = 1;
}

/* What cannot be sent for want of a hello counts as lost. */
void pair_send(struct flow *f, size_t size)
{
	struct pair *p = &f->pair;
	struct stamp stamp = { .flow = f - f->group->flows, .number = p->sent++, .sent_at = now() };

	if (stamp.sent_at >= cfg.warmup) {
		series_add(&p->measured_at, stamp.sent_at);
		p->unsent += f->group->hello && !p->peer.ss_family;
	}
	f->closed.segs++;
	transmit(f, f->group->hello, &stamp, size);
}

static void data_arrived(struct flow *f, struct stamp *stamp, size_t size, bool ce)
{
	struct pair *p = &f->pair;
	bool in_order = stamp->number == p->overtaken;

	f->closed.bytes += size;
	stamp->received = ++p->received;
	p->marked += ce;
	stamp->marked = p->marked;
	if (stamp->number >= p->overtaken)
		p->overtaken = stamp->number + 1;
	if (stamp->sent_at >= cfg.warmup)
		series_add(&f->group->delay_ms, 1000 * (now() - stamp->sent_at));
	/* QUIC acknowledges every second datagram, and a gap at once. */
	if (f->group->echoed && !(f->group->type == FLOW_QUIC && in_order && p->received % 2))
		transmit(f, !f->group->hello, stamp, sizeof(*stamp));
}

/* The one control message is IPv4's byte or IPv6's int. */
static bool has_ce(struct msghdr *msg)
{
	const struct cmsghdr *c = CMSG_FIRSTHDR(msg);
	int tos;

	if (!c)
		return false;
	tos = *CMSG_DATA(c);
	if (c->cmsg_level == IPPROTO_IPV6)
		memcpy(&tos, CMSG_DATA(c), sizeof(tos));
	return IPTOS_ECN(tos) == IPTOS_ECN_CE;
}

static void receive(int fd, struct group *g, bool at_listener)
{
	union {
		struct cmsghdr align;
		char bytes[CMSG_SPACE(sizeof(int))];
	} control;
	struct sockaddr_storage from = { };
	struct stamp stamp;
	struct iovec iov = { &stamp, sizeof(stamp) };
	struct msghdr msg = {
		.msg_name = &from, .msg_namelen = sizeof(from), .msg_iov = &iov, .msg_iovlen = 1,
		.msg_control = &control, .msg_controllen = sizeof(control),
	};
	ssize_t n = recvmsg(fd, &msg, MSG_TRUNC);
	struct flow *f;

	if (n < (ssize_t)sizeof(stamp) || stamp.flow >= (uint32_t)g->n || g->stopped)
		return;
	f = &g->flows[stamp.flow];
	if (at_listener)
		f->pair.peer = from;
	if (at_listener != g->hello)
		data_arrived(f, &stamp, n, has_ce(&msg));
	else if (g->echoed)
		g->echoed(f, &stamp);
}

static void listener_ready(struct watcher *w, uint32_t events)
{
	receive(w->fd, owner_of(w, struct listener, sock)->group, true);
}

static void sender_ready(struct watcher *w, uint32_t events)
{
	receive(w->fd, owner_of(w, struct flow, sock)->group, false);
}

static void receiver_ready(struct watcher *w, uint32_t events)
{
	receive(w->fd, owner_of(w, struct flow, client)->group, false);
}

static void set_end_options(int fd, const struct listener *l, bool sends)
{
	if (sends)
		set_traffic_class(fd, l->group);
	else if (l->addr.ss_family == AF_INET)
		set_int(fd, IPPROTO_IP, IP_RECVTOS, 1);
	else
		set_int(fd, IPPROTO_IPV6, IPV6_RECVTCLASS, 1);
}

void pair_listen(struct listener *l)
{
	set_end_options(l->sock.fd, l, l->group->hello);
	l->sock.ready = listener_ready;
}

static void say_hello(struct timer *t)
{
	struct flow *f = owner_of(t, struct flow, pair.hello_timer);
	struct stamp stamp = { .flow = f - f->group->flows };

	if (f->group->stopped || f->pair.received)
		return;
	transmit(f, false, &stamp, sizeof(stamp));
	timer_add(t, now() + HELLO_GAP);
}

/* Does nothing if the flow is open already. */
void pair_open(struct flow *f)
{
	const struct group *g = f->group;
	struct watcher *w = connecting_end(f);

	if (w->fd >= 0)
		return;
	w->fd = socket_open(f->listener, g->hello ? g->to : f->from);
	w->ready = g->hello ? receiver_ready : sender_ready;
	set_end_options(w->fd, f->listener, !g->hello);
	socket_connect(w->fd, f->listener);
	watch(w, EPOLLIN);
	if (g->hello) {
		f->pair.hello_timer.fire = say_hello;
		say_hello(&f->pair.hello_timer);
	}
}

/* The measured datagrams that arrived or are lost: the last few may still be on their way. */
size_t pairs_settled(const struct group *g)
{
	double ended = fmin(measures.ended, g->stop);
	double overdue = ended - series_quantile(&g->delay_ms, 1) / 1000 - PATIENCE;
	size_t settled = 0;

	for (const struct flow *f = g->flows; f < g->flows + g->n; f++) {
		const struct pair *p = &f->pair;
		size_t first = p->sent - p->measured_at.len;

		for (size_t i = 0; i < p->measured_at.len; i++)
			settled += first + i < p->overtaken || p->measured_at.v[i] < overdue;
	}
	return settled;
}
