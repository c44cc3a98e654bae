// SPDX-License-Identifier: GPL-2.0
/* Numbered datagrams, and their echoes. */
#include "linewatch.h"

#include <netdb.h>
#include <sys/epoll.h>

#define ECHO_PORT	"7"

union ping {
	uint32_t number;
	char bytes[MAX_PING_BYTES];
};

static struct watcher near, far;
/* By number. A time is 0 until the ping has got that far. */
static struct series sent_at, out_ms, round_ms;

static void note(struct series *times, ssize_t size, const union ping *ping)
{
	if (size >= (ssize_t)sizeof(ping->number) && ping->number < sent_at.len)
		times->v[ping->number] = 1000 * (now() - sent_at.v[ping->number]);
}

static void far_ready(struct watcher *w, uint32_t events)
{
	struct sockaddr_storage from;
	socklen_t len = sizeof(from);
	union ping ping;
	ssize_t n = recvfrom(w->fd, &ping, sizeof(ping), 0, (struct sockaddr *)&from, &len);

	note(&out_ms, n, &ping);
	if (n > 0)
		sendto(w->fd, &ping, n, 0, (struct sockaddr *)&from, len);
}

static void near_ready(struct watcher *w, uint32_t events)
{
	union ping ping;

	note(&round_ms, recv(w->fd, &ping, sizeof(ping), 0), &ping);
}

static int socket_in(const char *ns, int family)
{
	netns_enter(netns_get(ns));
	return socket(family, SOCK_DGRAM | SOCK_NONBLOCK, 0);
}

void ping_prepare(const char *from, const char *to, const char *address)
{
	const struct addrinfo hints = { .ai_flags = AI_NUMERICHOST | AI_NUMERICSERV,
					.ai_socktype = SOCK_DGRAM };
	struct addrinfo *a;

	if (getaddrinfo(address, ECHO_PORT, &hints, &a))
		errx(2, "%s is not an IP address", address);
	near = (struct watcher){ socket_in(from, a->ai_family), near_ready };
	far = (struct watcher){ socket_in(to, a->ai_family), far_ready };
	if (bind(far.fd, a->ai_addr, a->ai_addrlen) || connect(near.fd, a->ai_addr, a->ai_addrlen))
		err(1, "cannot ping %s", address);
	freeaddrinfo(a);
	watch(&near, EPOLLIN);
	watch(&far, EPOLLIN);
}

/* One that cannot be sent counts as lost. */
void ping_send(size_t bytes)
{
	union ping ping = { .bytes = "" };

	ping.number = sent_at.len;
	series_add(&sent_at, now());
	series_add(&out_ms, 0);
	series_add(&round_ms, 0);
	send(near.fd, &ping, bytes, 0);
}

void ping_report(void)
{
	open_json("pings", '{');
	put_series("t", &sent_at, 0.0001);
	put_series("out_ms", &out_ms, 0.01);
	put_series("round_ms", &round_ms, 0.01);
	close_json('}');
}
