// SPDX-License-Identifier: GPL-2.0
/* Flows that never slow down, whose frames say who sent them, and when. */
#define _GNU_SOURCE
#include <err.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <arpa/inet.h>
#include <linux/if_ether.h>

#include "frames.h"

#define MAGIC		0x7374726d
#define STREAMS_MAX	64
#define QUIET_NS	NSEC_PER_SEC
#define FIRST		10
#define UDP_HEADERS	42

/* A stream is a kind of frame, and these. */
enum key {
	FLOWS,		/* that take turns */
	LEN,		/* of a frame */
	GAP,		/* microseconds from one burst to the next */
	BURST,		/* frames, all of one flow */
	START,		/* milliseconds */
	COUNT,		/* bursts */
	VARY,		/* 1: a new flow label, and source port of a tunnel, for each frame */
	SOCKET,		/* 1: UDP to 10.0.0.2, from a socket with a new hash for each frame */
	TOS,		/* the outermost DS field, in place of the kind's */
	SRC,		/* the last two bytes of that header's addresses */
	DST,
	SRCS,		/* that the flows take turns at, from SRC on */
	DSTS,
	GROUP,		/* 1: that destination is a multicast group */
	MARK,		/* the skb's */
	PRIORITY,
	ACK,		/* TCP without data, whose ACK number grows by this */
	FLAGS,		/* more of TCP's, on every second frame */
	WIRE,		/* nanoseconds a frame, on a wire behind the device that all streams take */
	KEYS
};

static char *const keys[] = {
	"n", "len", "gap", "burst", "start", "count", "vary", "socket",
	"tos", "src", "dst", "srcs", "dsts", "group", "mark", "priority", "ack", "flags", "wire",
	NULL
};

/* At the end of each frame, or of each segment. */
struct label {
	u64 sent_ns;
	u32 stream, flow, number, magic;
};

struct flow {
	u32 sent, passed, next, first_marked;
};

static struct stream {
	s64 key[KEYS];
	int kind, ip, socket;
	struct flow *flows;
	u64 due, bursts;
	u32 sent, passed, marked, reordered, longest;
	u32 served, first_marked;
	u32 dscps;		/* the bits of all that left */
	u64 wait_most, wait_sum;
	u32 timely;		/* frames that left while the sending went on */
	u64 first_ns, last_ns, closest_ns;
	u64 lead_most;		/* from leaving the device until it is off that wire */
} streams[STREAMS_MAX];

static int stream_count;
static struct frame frame;
static u64 end_ns, wire_free_ns;

/* The clock of the kernel's timestamps. */
static u64 clock_ns(void)
{
	struct timespec t;

	clock_gettime(CLOCK_REALTIME, &t);
	return t.tv_sec * NSEC_PER_SEC + t.tv_nsec;
}

static void parse(struct stream *s, char *spec)
{
	char *value;

	*s = (struct stream){
		.key = { [FLOWS] = 1, [GAP] = 1000, [BURST] = 1, [COUNT] = S32_MAX,
			 [TOS] = -1, [SRC] = 0x201, [DST] = 0x202, [SRCS] = 1, [DSTS] = 1 },
	};
	s->kind = find_kind(strsep(&spec, ","));
	s->key[LEN] = kinds[s->kind].len ?: 1000;
	while (spec && *spec) {
		int key = getsubopt(&spec, keys, &value);

		if (key < 0 || !value)
			errx(2, "a stream has an unknown key, or one with no value");
		s->key[key] = strtoll(value, NULL, 0);
	}
	frame_build(&frame, s->kind, 0);
	s->ip = frame.ip;
	s->flows = calloc(s->key[FLOWS], sizeof(*s->flows));
	s->closest_ns = NSEC_PER_SEC;
	if (min(s->key[FLOWS], s->key[SRCS]) < 1 || s->key[DSTS] < 1 || !s->flows ||
	    s->key[LEN] > FRAME_MAX || s->key[LEN] < frame.payload + (long)sizeof(struct label))
		errx(2, "a stream has no flows, or a length that will not do");
	if (s->key[SOCKET])
		s->socket = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0);
}

/* Connecting draws a new hash. The first word counts, as in many a protocol. */
static void send_datagram(struct stream *s)
{
	struct sockaddr_in to = { .sin_family = AF_INET, .sin_port = htons(9),
				  .sin_addr.s_addr = inet_addr("10.0.0.2") };

	set_option(s->socket, SOL_SOCKET, SO_SNDBUFFORCE, 16 << 20);
	if (connect(s->socket, (void *)&to, sizeof(to)))
		err(2, "connecting");
	frame.data[UDP_HEADERS] = s->sent % 8;
	send(s->socket, frame.data + UDP_HEADERS, frame.len - UDP_HEADERS, 0);
}

/* The rest of the frame, with its label, becomes padding. */
static void make_bare_ack(const struct stream *s, u32 number)
{
	u32 ack = number * s->key[ACK];

	put16(frame.data + frame.ports + 8, ack >> 16);
	put16(frame.data + frame.ports + 10, ack);
	frame.data[frame.ports + 13] |= number % 2 * s->key[FLAGS];
	frame_end_packet(&frame, frame.payload);
}

static void send_one(int fd, struct stream *s, u32 flow)
{
	struct label label = { clock_ns(), s - streams, flow, 0, MAGIC };
	int step = kinds[s->kind].gso_size ?: FRAME_MAX;
	static s64 mark, priority;

	frame_build(&frame, s->kind, s->key[LEN]);
	put16(frame.data + frame.ports, flow);
	put16(frame.data + frame.ports + 2, (label.stream + 1) << 8 | flow >> 16);
	if (s->key[VARY] && frame.ip6)
		put16(frame.data + frame.ip6 + 2, rand());
	if (s->key[VARY] && frame.tunnel)
		put16(frame.data + frame.tunnel, rand());
	if (s->key[ACK])
		make_bare_ack(s, s->flows[flow].sent);
	if (s->key[GROUP])
		frame_to_group(&frame);
	frame_address(&frame, s->key[SRC] + flow % s->key[SRCS], s->key[DST] + flow % s->key[DSTS],
		      s->key[TOS]);
	if (s->key[MARK] != mark)
		set_option(fd, SOL_SOCKET, SO_MARK, mark = s->key[MARK]);
	if (s->key[PRIORITY] != priority)
		set_option(fd, SOL_SOCKET, SO_PRIORITY, priority = s->key[PRIORITY]);
	for (int at = frame.payload; at < frame.len; at += step, s->sent++) {
		label.number = s->flows[flow].sent++;
		memcpy(frame.data + min(at + step, frame.len) - sizeof(label), &label,
		       sizeof(label));
	}
	if (s->key[SOCKET])
		send_datagram(s);
	else
		send_frame(fd, &frame, frame.len);
}

static void count(const u8 *data, int len, u64 now)
{
	struct label label;
	struct stream *s;
	struct flow *f;
	bool marked;
	u8 tos;

	memcpy(&label, data + len - sizeof(label), sizeof(label));
	if (label.magic != MAGIC || label.stream >= (u32)stream_count)
		return;
	s = &streams[label.stream];
	f = &s->flows[label.flow % s->key[FLOWS]];
	tos = s->ip ? (data[s->ip] << 8 | data[s->ip + 1]) >> (data[s->ip] >> 4 == 6 ? 4 : 0) : 0;
	marked = (tos & 3) == 3;

	s->passed++;
	s->marked += marked;
	s->dscps |= tos >> 2;
	s->wait_sum += now - label.sent_ns;
	s->served += !f->passed;
	f->first_marked += f->passed++ < FIRST && marked;
	s->first_marked = max(s->first_marked, f->first_marked);
	s->reordered += label.number < f->next;
	f->next = label.number + 1;
	s->longest = max(s->longest, (u32)len);
	s->wait_most = max(s->wait_most, now - label.sent_ns);
	wire_free_ns = max(wire_free_ns, now) + s->key[WIRE];
	s->lead_most = max(s->lead_most, wire_free_ns - now);
	if (now > end_ns)
		return;
	if (s->timely++)
		s->closest_ns = min(s->closest_ns, now - s->last_ns);
	else
		s->first_ns = now;
	s->last_ns = now;
}

/* Counts what has left, after waiting up to @ns for it. Returns whether anything had. */
static bool watch(int tap, u64 ns)
{
	struct timespec patience = { ns / NSEC_PER_SEC, ns % NSEC_PER_SEC }, left;
	struct pollfd p = { .fd = tap, .events = POLLIN };
	u64 control[CMSG_SPACE(sizeof(left)) / sizeof(u64)];
	struct iovec data = { frame.data, sizeof(frame.data) };
	bool any = ppoll(&p, 1, &patience, NULL) > 0;

	for (;;) {
		struct msghdr m = { .msg_iov = &data, .msg_iovlen = 1, .msg_control = control,
				    .msg_controllen = sizeof(control) };
		int len = recvmsg(tap, &m, MSG_DONTWAIT);

		if (len < 0)
			return any;
		memcpy(&left, CMSG_DATA(CMSG_FIRSTHDR(&m)), sizeof(left));
		if (len >= (int)sizeof(struct label))
			count(frame.data, len, left.tv_sec * NSEC_PER_SEC + left.tv_nsec);
	}
}

static struct stream *soonest(void)
{
	struct stream *first = NULL;

	for (struct stream *s = streams; s < streams + stream_count; s++)
		if (s->bursts < (u64)s->key[COUNT] && s->due < end_ns &&
		    (!first || s->due < first->due))
			first = s;
	return first;
}

static void report(const struct stream *s)
{
	printf("{\"sent\":%u,\"passed\":%u,\"lost\":%d,\"timely\":%u,\"marked\":%u,",
	       s->sent, s->passed, s->sent - s->passed, s->timely, s->marked);
	printf("\"marked_of_first_ten\":%u,\"reordered\":%u,\"served\":%u,\"longest\":%u,",
	       s->first_marked, s->reordered, s->served, s->longest);
	printf("\"lead_us\":%.3f,", s->lead_most / 1e3);
	printf("\"dscp\":%u,\"mean_wait_ms\":%.3f,", s->dscps,
	       s->wait_sum / 1e6 / (s->passed ?: 1));
	printf("\"wait_ms\":%.3f,\"closest_us\":%.3f,\"per_second\":%.3f}\n", s->wait_most / 1e6,
	       s->closest_ns / 1e3,
	       s->timely > 1 ? (s->timely - 1) * 1e9 / (s->last_ns - s->first_ns) : 0);
}

int run_streams(const char *dev, double seconds, char **specs, int n)
{
	int fd = open_device(dev, 0), tap = open_device(dev, ETH_P_ALL);
	struct stream *s;
	u64 now;

	if (n > STREAMS_MAX)
		errx(2, "too many streams");
	set_option(tap, SOL_SOCKET, SO_TIMESTAMPNS, 1);
	for (stream_count = 0; stream_count < n; stream_count++)
		parse(&streams[stream_count], specs[stream_count]);
	now = clock_ns();
	end_ns = now + (u64)(seconds * NSEC_PER_SEC);
	for (s = streams; s < streams + n; s++)
		s->due = now + s->key[START] * NSEC_PER_MSEC;

	while ((s = soonest())) {
		while ((now = clock_ns()) < s->due)
			watch(tap, s->due - now);
		for (int i = 0; i < s->key[BURST]; i++)
			send_one(fd, s, s->bursts % s->key[FLOWS]);
		s->due += s->key[GAP] * NSEC_PER_USEC;
		if (++s->bursts % 256 == 0)
			watch(tap, 0);
	}
	while (watch(tap, QUIET_NS))
		;
	for (s = streams; s < streams + n; s++)
		report(s);
	return 0;
}
