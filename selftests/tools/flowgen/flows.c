// SPDX-License-Identifier: GPL-2.0
/* Senders and receivers. Under emulation every instruction counts, so no
 * payload is ever copied and neither end wakes for each packet.
 */
#include "flowgen.h"

#include <arpa/inet.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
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
/* A receiver reads this many segments at once. Ten or more would make the stack
 * grow the receive window, and while that grows it acknowledges every segment.
 */
#define READ_SEGMENTS	8
/* A low-water mark that outgrows the first receive buffer pins the window there. */
#define READ_MAX_BYTES	(24 << 10)
#define DEFAULT_MSS	1448
#define LARGEST_FACTOR	100	/* Pareto sizes end at this many times the mean */
#define ECT_0		2

static char zeroes[1 << 16];
static int payload_fd;

static void set_int(int fd, int level, int name, int value)
{
	if (setsockopt(fd, level, name, &value, sizeof(value)))
		err(1, "socket option %d of level %d, value %d", name, level, value);
}

static void set_cc(int fd, const char *cc)
{
	if (cc && setsockopt(fd, IPPROTO_TCP, TCP_CONGESTION, cc, strlen(cc)))
		err(2, "congestion control %s", cc);
}

static int open_socket(const struct group *g, const struct netns *ns)
{
	int type = g->type == FLOW_UDP ? SOCK_DGRAM : SOCK_STREAM;
	int fd;

	netns_enter(ns);
	fd = socket(g->peer.ss_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (fd < 0)
		err(1, "socket");
	return fd;
}

static void sink_ready(struct watcher *w, uint32_t events)
{
	static char unused[PAYLOAD_BYTES];	/* MSG_TRUNC never touches it */
	ssize_t n = recv(w->fd, unused, sizeof(unused), MSG_TRUNC);

	if (n == 0 || (n < 0 && errno != EAGAIN)) {
		unwatch(w);
		free(w);
	}
}

static void listener_ready(struct watcher *w, uint32_t events)
{
	int fd = accept4(w->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
	struct watcher *sink;

	if (fd < 0) {
		if (errno != EAGAIN && errno != ECONNABORTED)
			err(1, "accept");
		return;
	}
	sink = zalloc(1, sizeof(*sink));
	*sink = (struct watcher){ fd, sink_ready };
	watch(sink, EPOLLIN);
}

/* A datagram names its flow in its first bytes. */
static void datagram_ready(struct watcher *w, uint32_t events)
{
	struct group *g = owner_of(w, struct group, listener);
	unsigned int index;
	ssize_t n = recv(w->fd, &index, sizeof(index), MSG_TRUNC);

	if (n >= (ssize_t)sizeof(index) && index < (unsigned int)g->n)
		g->flows[index].closed.bytes += n;
}

void flow_update(struct flow *f)
{
	socklen_t len = sizeof(struct tcp_info), cc_len = sizeof(f->cc);
	struct tcp_info info = { 0 };

	f->total = f->closed;
	if (f->sock.fd < 0 || f->group->type == FLOW_UDP)
		return;
	if (getsockopt(f->sock.fd, IPPROTO_TCP, TCP_INFO, &info, &len) ||
	    getsockopt(f->sock.fd, IPPROTO_TCP, TCP_CONGESTION, f->cc, &cc_len))
		err(1, "getsockopt");
	/* The SYN counts as a byte. */
	f->total.bytes += info.tcpi_bytes_acked ? info.tcpi_bytes_acked - 1 : 0;
	f->total.segs += info.tcpi_data_segs_out;
	f->total.retrans += info.tcpi_total_retrans;
	f->total.acks += info.tcpi_segs_in;
	f->cwnd = info.tcpi_snd_cwnd;
	f->rtt_ms = info.tcpi_rtt / 1000.0;
	f->pacing_bps = info.tcpi_pacing_rate == ~0ULL ? 0 : 8.0 * info.tcpi_pacing_rate;
	if (f->connected)
		f->ecn = info.tcpi_options & TCPI_OPT_ECN;
}

static void flow_close(struct flow *f)
{
	flow_update(f);
	f->closed = f->total;
	f->connected = false;
	unwatch(&f->sock);
}

static void flow_end_transfer(struct flow *f, bool ok)
{
	struct group *g = f->group;
	double t = now();

	flow_close(f);
	f->failed |= !ok;
	f->closed.bytes -= ok;	/* the FIN */
	if (g->type != FLOW_SHORT)
		return;
	if (ok && t >= cfg.warmup)
		series_add(&g->completion_ms, 1000 * (t - f->opened));
	timer_add(&f->timer, t - g->gap * log(uniform(&f->random)));
}

static void flow_fill(struct flow *f)
{
	size_t want = f->unsent < PAYLOAD_BYTES ? f->unsent : PAYLOAD_BYTES;
	ssize_t n = sendfile(f->sock.fd, payload_fd, &(off_t){ 0 }, want);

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

static size_t transfer_size(struct flow *f)
{
	const struct group *g = f->group;
	double factor;

	if (g->type == FLOW_BULK)
		return SIZE_MAX;
	if (!g->shape)
		return g->size;
	factor = (g->shape - 1) / g->shape * pow(uniform(&f->random), -1 / g->shape);
	return ceil(g->size * fmin(factor, LARGEST_FACTOR));
}

static void flow_connect(struct flow *f)
{
	const struct group *g = f->group;

	f->opened = now();
	if (connect(f->sock.fd, (const struct sockaddr *)&g->peer, sizeof(g->peer)) &&
	    errno != EINPROGRESS)
		err(1, "connect to %s", g->addr);
}

static void tcp_open(struct timer *t)
{
	struct flow *f = owner_of(t, struct flow, timer);
	const struct group *g = f->group;
	int fd;

	if (g->stopped)
		return;
	fd = open_socket(g, g->from);
	set_cc(fd, g->cc);
	if (g->mss)
		set_int(fd, IPPROTO_TCP, TCP_MAXSEG, g->mss);
	set_int(fd, SOL_SOCKET, SO_SNDBUFFORCE, SNDBUF_BYTES);
	set_int(fd, IPPROTO_TCP, TCP_NOTSENT_LOWAT,
		fmax(UNSENT_TOTAL / cfg.nflows, fmax(UNSENT_MIN, 8 * g->mss)));
	f->sock = (struct watcher){ fd, sender_ready };
	f->unsent = transfer_size(f);
	flow_connect(f);
	watch(&f->sock, EPOLLOUT);
}

static void udp_send(struct timer *t)
{
	struct flow *f = owner_of(t, struct flow, timer);
	const struct group *g = f->group;
	unsigned int index = f - g->flows;

	if (g->stopped)
		return;
	if (f->sock.fd < 0) {
		f->sock.fd = open_socket(g, g->from);
		if (g->ect && g->peer.ss_family == AF_INET)
			set_int(f->sock.fd, IPPROTO_IP, IP_TOS, ECT_0);
		else if (g->ect)
			set_int(f->sock.fd, IPPROTO_IPV6, IPV6_TCLASS, ECT_0);
		flow_connect(f);
	}
	memcpy(zeroes, &index, sizeof(index));
	if (send(f->sock.fd, zeroes, g->size, 0) < 0 && errno != EAGAIN && errno != ENOBUFS)
		f->failed = true;
	timer_add(t, f->start + ++f->closed.segs * 8 * g->size / g->rate);
}

/* Resets, so that what was queued but unsent never reaches the link. */
void group_abort(struct group *g)
{
	static const struct linger reset = { .l_onoff = 1 };

	g->stopped = true;
	for (struct flow *f = g->flows; f < g->flows + g->n; f++) {
		if (f->sock.fd < 0)
			continue;
		setsockopt(f->sock.fd, SOL_SOCKET, SO_LINGER, &reset, sizeof(reset));
		flow_close(f);
	}
}

static void group_stop(struct timer *t)
{
	group_abort(owner_of(t, struct group, stop_timer));
}

static void group_listen(struct group *g)
{
	struct sockaddr_in6 *v6 = (struct sockaddr_in6 *)&g->peer;
	struct sockaddr_in *v4 = (struct sockaddr_in *)&g->peer;
	socklen_t len = sizeof(g->peer);
	int fd;

	if (inet_pton(AF_INET, g->addr, &v4->sin_addr) == 1)
		v4->sin_family = AF_INET;
	else if (inet_pton(AF_INET6, g->addr, &v6->sin6_addr) == 1)
		v6->sin6_family = AF_INET6;
	else
		errx(2, "%s is not an IP address", g->addr);

	fd = open_socket(g, g->to);
	if (bind(fd, (struct sockaddr *)&g->peer, len) ||
	    getsockname(fd, (struct sockaddr *)&g->peer, &len))
		err(2, "cannot receive on %s", g->addr);
	g->listener = (struct watcher){ fd, datagram_ready };
	if (g->type != FLOW_UDP) {
		set_int(fd, SOL_SOCKET, SO_RCVLOWAT,
			fmin(READ_SEGMENTS * (g->mss ?: DEFAULT_MSS), READ_MAX_BYTES));
		/* The only sender that needs a receiver of its own kind. */
		if (g->cc && !strcmp(g->cc, "dctcp"))
			set_cc(fd, g->cc);
		if (listen(fd, SOMAXCONN))
			err(1, "listen");
		g->listener.ready = listener_ready;
	}
	watch(&g->listener, EPOLLIN);
}

static void payload_prepare(void)
{
	payload_fd = memfd_create("payload", MFD_CLOEXEC);
	if (payload_fd < 0)
		err(1, "memfd_create");
	for (size_t done = 0; done < PAYLOAD_BYTES; done += sizeof(zeroes))
		if (write(payload_fd, zeroes, sizeof(zeroes)) != sizeof(zeroes))
			err(1, "cannot make the payload");
}

void group_prepare(struct group *g, uint64_t seed)
{
	if (!payload_fd)
		payload_prepare();
	group_listen(g);
	if (g->type != FLOW_UDP) {
		int fd = open_socket(g, g->from);

		/* Loads the module now, before the clock runs. */
		set_cc(fd, g->cc);
		close(fd);
		netns_forget_metrics(g->from);
	}

	g->flows = zalloc(g->n, sizeof(*g->flows));
	for (struct flow *f = g->flows; f < g->flows + g->n; f++) {
		f->group = g;
		f->sock.fd = -1;
		f->random = uniform(&seed) * (1ULL << 52);
		f->start = g->start + g->spread * uniform(&f->random);
		f->timer.fire = g->type == FLOW_UDP ? udp_send : tcp_open;
		timer_add(&f->timer, f->start);
	}
	g->stop_timer.fire = group_stop;
	if (g->stop < cfg.time)
		timer_add(&g->stop_timer, g->stop);
}
