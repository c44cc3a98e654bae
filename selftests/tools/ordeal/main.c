// SPDX-License-Identifier: GPL-2.0
/* TCP transfers over a path that misbehaves, with every byte checked. */
#include "trouble.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>
#include <linux/tcp.h>

#define ENDS_MAX	32
#define SWITCH_US	15000
#define TCP_SEND_QUEUE	2

static const char usage[] =
"Usage: ordeal TROUBLE[,TROUBLE...] SECONDS GRACE BYTES ALGORITHM...\n"
"Sends BYTES with each ALGORITHM, with and without SACK, in a namespace of its own.\n"
"The trouble starts early in the transfers and lasts SECONDS. Fails if a byte is\n"
"wrong, if the stack's counts of packets are, or if a transfer has not ended GRACE\n"
"seconds after the trouble. ARED_SEED varies the luck. A TROUBLE is one of:\n";

/* A sender, and at the next index its receiver. */
static struct end {
	const char *algorithm;
	bool sack, closed;
	int fd;
	long to_send, sent, to_receive, received;
} ends[ENDS_MAX];

static int n_ends;

static void set_option(int fd, int level, int name, int value)
{
	if (setsockopt(fd, level, name, &value, sizeof(value)))
		err(2, "socket option %d", name);
}

static void set_algorithm(int fd, const char *name)
{
	if (setsockopt(fd, IPPROTO_TCP, TCP_CONGESTION, name, strlen(name)))
		err(2, "%s", name);
}

static void set_sysctl(const char *path, int digit)
{
	int fd = open(path, O_WRONLY);

	if (dprintf(fd, "%d", digit) != 1)
		err(2, "%s", path);
	close(fd);
}

static void __attribute__((__noreturn__)) fail(const struct end *e, const char *what)
{
	errx(1, "%s %s, %s SACK, at %.3f s, with %ld bytes sent and %ld received: %s", e->algorithm,
	     (e - ends) & 1 ? "receiver" : "sender", e->sack ? "with" : "without", now / 1e6,
	     e->sent, e->received, what);
}

static void wait_for(struct pollfd *fds, int n, s64 until)
{
	s64 left = max(until - now, 0LL);
	struct timespec timeout = { left / USEC_PER_SEC, left % USEC_PER_SEC * NSEC_PER_USEC };

	ppoll(fds, n, &timeout, NULL);
	read_clock();
	path_take();
}

static int open_listener(void)
{
	struct sockaddr_in at = { .sin_family = AF_INET, .sin_port = htons(PORT) };
	int fd = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0);

	if (trouble_lies_ahead(ZERO_WINDOW))
		set_option(fd, SOL_SOCKET, SO_RCVBUF, 8192);
	if (bind(fd, (void *)&at, sizeof(at)) || listen(fd, ENDS_MAX))
		err(2, "listening");
	return fd;
}

static void add_transfer(int listener, const char *algorithm, bool sack, long bytes)
{
	struct sockaddr_in to = { AF_INET, htons(PORT), { inet_addr(FAR) }, {} };
	int fd = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0), far;
	long back = inflict_always(TWO_WAY) ? bytes : 0;

	set_sysctl("/proc/sys/net/ipv4/tcp_sack", sack);
	set_algorithm(fd, algorithm);
	set_algorithm(listener, algorithm);
	if (inflict_always(WRAP)) {
		set_option(fd, IPPROTO_TCP, TCP_REPAIR, TCP_REPAIR_ON);
		set_option(fd, IPPROTO_TCP, TCP_REPAIR_QUEUE, TCP_SEND_QUEUE);
		set_option(fd, IPPROTO_TCP, TCP_QUEUE_SEQ, -bytes / 2);
		set_option(fd, IPPROTO_TCP, TCP_REPAIR, TCP_REPAIR_OFF_NO_WP);
	}
	if (connect(fd, (void *)&to, sizeof(to)) && errno != EINPROGRESS)
		err(2, "connecting");
	while ((far = accept4(listener, NULL, NULL, SOCK_NONBLOCK)) < 0) {
		wait_for(NULL, 0, min(path_deliver(), now + 1000));
		if (now > 60 * USEC_PER_SEC)
			errx(1, "%s does not connect", algorithm);
	}
	ends[n_ends++] = (struct end){ algorithm, sack, false, fd, bytes, 0, back, 0 };
	ends[n_ends++] = (struct end){ algorithm, sack, false, far, back, 0, bytes, 0 };
}

/* Its period is prime, so no segment can stand in for another. */
#define PERIOD	65521
static u8 stream[2 * PERIOD];

/* An idle sender stops halfway. */
static long sendable(const struct end *e)
{
	return (trouble_lies_ahead(IDLE) ? e->to_send / 2 : e->to_send) - e->sent;
}

static void check_counts(const struct end *e)
{
	struct tcp_info info;
	socklen_t len = sizeof(info);

	if (getsockopt(e->fd, IPPROTO_TCP, TCP_INFO, &info, &len))
		err(2, "TCP_INFO");
	if (!info.tcpi_snd_cwnd || !info.tcpi_snd_ssthresh || !info.tcpi_pacing_rate)
		fail(e, "the window, the threshold or the pacing rate is 0");
	if ((u64)info.tcpi_sacked + info.tcpi_lost > info.tcpi_unacked ||
	    info.tcpi_retrans > info.tcpi_unacked)
		fail(e, "more packets are sacked, lost or resent than are out");
}

static void transfer(struct end *e, short ready)
{
	static u8 got[PERIOD];
	long n;

	if (ready & POLLOUT) {
		n = send(e->fd, stream + e->sent % PERIOD, min(sendable(e), 1L + rand() % PERIOD),
			 MSG_NOSIGNAL);
		e->sent += max(n, 0L);
		if (e->sent == e->to_send)
			shutdown(e->fd, SHUT_WR);
	}
	if (!(ready & (POLLIN | POLLERR | POLLHUP)) || e->closed)
		return;
	n = read(e->fd, got, sizeof(got));
	if (n < 0 && errno != EAGAIN)
		fail(e, strerror(errno));
	if (n > 0 && memcmp(got, stream + e->received % PERIOD, n))
		fail(e, "wrong bytes arrived");
	e->received += max(n, 0L);
	e->closed = !n || !e->to_receive;
	if (e->closed && e->received != e->to_receive)
		fail(e, "the stream ended at the wrong length");
	check_counts(&ends[(e - ends) ^ 1]);
}

/* Returns an end that still waits for data, if there is one. */
static const struct end *choose_events(struct pollfd *fds)
{
	const struct end *waiting = NULL;

	for (int i = 0; i < n_ends; i++) {
		const struct end *e = &ends[i];
		bool reads = e->to_receive && !e->closed;

		if (reads)
			waiting = e;
		fds[i].events = sendable(e) > 0 ? POLLOUT : 0;
		if (reads && !inflict(ZERO_WINDOW, 100))
			fds[i].events |= POLLIN;
		fds[i].fd = fds[i].events ? e->fd : -1;
	}
	return waiting;
}

/* Returns when to call it again. */
static s64 switch_algorithms(char **algorithms, int n)
{
	static s64 due;

	if (!in_trouble(SWITCH))
		return NEVER;
	if (now >= due) {
		for (int i = 0; i < n_ends; i++)
			if (inflict(SWITCH, 10))
				set_algorithm(ends[i].fd, algorithms[rand() % n]);
		due = now + SWITCH_US;
	}
	return due;
}

static void run(int tun, s64 deadline, char **algorithms, int n)
{
	struct pollfd fds[ENDS_MAX + 1];
	const struct end *waiting;

	fds[n_ends] = (struct pollfd){ .fd = tun, .events = POLLIN };
	while ((waiting = choose_events(fds))) {
		s64 next = min(trouble_next_change(), deadline);

		if (now >= deadline)
			fail(waiting, "the transfer has not ended");
		path_resize(in_trouble(SMALL_MTU));
		next = min(next, switch_algorithms(algorithms, n));
		wait_for(fds, n_ends + 1, min(next, path_deliver()));
		inflict(IDLE, 100);
		for (int i = 0; i < n_ends; i++)
			transfer(&ends[i], fds[i].revents);
	}
}

int main(int argc, char **argv)
{
	int tun, listener;
	s64 start, end;

	if (argc < 6 || argc - 5 > ENDS_MAX / 4) {
		fputs(usage, stderr);
		trouble_list(stderr);
		return 2;
	}
	trouble_want(argv[1]);
	srand(atoi(getenv("ARED_SEED") ?: "1"));
	for (int i = 0; i < PERIOD; i++)
		stream[i] = rand();
	memcpy(stream + PERIOD, stream, PERIOD);

	tun = path_open();
	set_sysctl("/proc/sys/net/ipv4/tcp_ecn", trouble_lies_ahead(ACCURATE_ECN) ? 3 : 1);
	listener = open_listener();
	read_clock();
	for (int i = 5; i < argc; i++)
		for (int sack = 0; sack < 2; sack++)
			add_transfer(listener, argv[i], sack, atol(argv[4]));

	/* As the first window's ACKs come back. */
	start = now + 4000;
	end = start + atof(argv[2]) * USEC_PER_SEC;
	trouble_schedule(start, end);
	run(tun, end + atof(argv[3]) * USEC_PER_SEC, argv + 5, argc - 5);

	trouble_check_inflicted();
	/* A reset leaves no socket behind to hold a module. */
	for (int i = 0; i < n_ends; i++) {
		setsockopt(ends[i].fd, SOL_SOCKET, SO_LINGER, &(struct linger){ 1, 0 },
			   sizeof(struct linger));
		close(ends[i].fd);
	}
	printf("%.3f\n", (now - start) / 1e6);
	return 0;
}
