// SPDX-License-Identifier: GPL-2.0
/* A segment meets its fate, waits at the bottleneck and reaches the receiver; the
 * ACK then takes the whole round-trip time to come back.
 */
#define _GNU_SOURCE
#include <poll.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <time.h>

#include "peer.h"

#define BACKLOG		64	/* segments that a bulk sender keeps unsent, at least */
#define MAX_SEGMENTS	(1 << 20)

struct event {
	struct event *next;
	s64 when;
	bool loses_ack;
	struct packet packet;
};

/* In the order of time. */
struct queue {
	struct event *first, *last;
};

static struct queue segments, acks;
static s64 origin, link_free, sent, acked;
static int next_action;

static s64 clock_now(void)
{
	struct timespec t;

	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec * NSEC_PER_SEC + t.tv_nsec - origin;
}

/* Until then, or until the sender has a packet for us. */
static void wait_until(s64 when, bool or_packet)
{
	s64 left = max(when - clock_now(), 0LL);
	struct timespec timeout = { left / NSEC_PER_SEC, left % NSEC_PER_SEC };
	struct pollfd tun = { .fd = host.tun, .events = POLLIN };

	if (left)
		ppoll(&tun, or_packet, &timeout, NULL);
}

static void enqueue(struct queue *q, s64 when, const struct packet *p, bool loses_ack)
{
	struct event **at = q->first && q->last->when <= when ? &q->last->next : &q->first;
	struct event *e = malloc(sizeof(*e));

	if (!e)
		err(1, "queueing a packet");
	while (*at && (*at)->when <= when)
		at = &(*at)->next;
	*e = (struct event) { *at, when, loses_ack, *p };
	*at = e;
	if (!e->next)
		q->last = e;
}

static struct event dequeue(struct queue *q)
{
	struct event e = *q->first;

	free(q->first);
	q->first = e.next;
	return e;
}

static s64 due(const struct queue *q)
{
	return q->first ? q->first->when : NEVER;
}

static void trace(const char *event, s64 segment, int attempt, const char *fate, bool ecn)
{
	printf("%s %.3f %lld %d %s %d", event, clock_now() / 1e6, segment, attempt, fate, ecn);
	host_print_state();
}

/* When a segment that comes now leaves the bottleneck, or NEVER if that is full. */
static s64 pass_bottleneck(s64 now)
{
	s64 service = script.rate ? NSEC_PER_SEC / script.rate : 0;

	link_free = max(link_free, now);
	if (service && (link_free - now) / service > script.queue)
		return NEVER;
	link_free += service;
	return link_free;
}

static void on_segment(struct packet *p)
{
	static u8 attempts[MAX_SEGMENTS];
	s64 segment = p->data.start / MSS + 1, now = clock_now(), arrival = NEVER;
	unsigned int fates;

	if (segment >= MAX_SEGMENTS)
		errx(1, "more than %d segments", MAX_SEGMENTS);
	/* After the MSS has shrunk, a segment's first piece speaks for it. */
	if (p->data.start % MSS == 0)
		attempts[segment]++;
	sent = max(sent, segment);

	fates = script_fates(segment, attempts[segment], now);
	p->ce = p->ect && fates & 1 << FATE_MARK;
	if (!(fates & 1 << FATE_DROP))
		arrival = pass_bottleneck(now);
	trace("send", segment, attempts[segment],
	      arrival == NEVER ? "drop" : p->ce ? "mark" : "ok", p->cwr);
	if (arrival == NEVER)
		return;

	if (fates & 1 << FATE_LATE)
		arrival += script.lateness;
	enqueue(&segments, arrival, p, fates & 1 << FATE_NOACK);
	if (fates & 1 << FATE_TWICE)
		enqueue(&segments, arrival, p, false);
}

static void acknowledge(s64 when, bool lost)
{
	struct packet ack;

	receiver_ack(&ack, when);
	if (!lost)
		enqueue(&acks, when + script.rtt, &ack, false);
}

static void on_arrival(struct event e)
{
	if (receiver_take(&e.packet, e.when))
		acknowledge(e.when, e.loses_ack);
}

static void on_ack(struct event e)
{
	packet_write(host.tun, &e.packet);
	acked = max(acked, e.packet.ack / MSS);
	trace("ack", e.packet.ack / MSS, 0, "ok", e.packet.ece);
}

static void act(const struct action *a)
{
	switch (a->what) {
	case ACT_CC:
		host_set_cc(a->text);
		break;
	case ACT_WRITE:
		if (script.segments != NEVER)
			script.segments += a->value;
		break;
	case ACT_RUN:
		host_run(a->text);
		break;
	case ACT_RTT:
		script.rtt = a->value;
		break;
	case ACT_RATE:
		script.rate = a->value;
		break;
	}
	trace("act", 0, 0, "ok", false);
}

static void handshake(void)
{
	struct packet syn, reply = { .syn = true, .tsval = 1 };
	s64 deadline = clock_now() + 10LL * NSEC_PER_SEC;

	host_connect();
	while (!packet_read(host.tun, &syn)) {
		if (clock_now() > deadline)
			errx(1, "no SYN came");
		wait_until(deadline, true);
	}
	reply.ece = script.ecn && syn.ece && syn.cwr;
	reply.has_ts = script.timestamps && syn.has_ts;
	reply.tsecr = syn.tsval;
	wait_until(clock_now() + script.rtt, false);
	packet_write(host.tun, &reply);
	origin = clock_now();
}

static s64 next_action_time(void)
{
	return next_action < script.nr_actions ? script.actions[next_action].when : NEVER;
}

static bool finished(void)
{
	return acked >= script.segments && next_action_time() == NEVER;
}

/* Handles the earliest event, or waits for it. */
static void step(void)
{
	struct packet p;
	s64 when;

	if (host.written < sent + BACKLOG)
		host_write_up_to(min(script.segments, sent + 2 * BACKLOG));
	while (packet_read(host.tun, &p))
		if (!p.syn)
			on_segment(&p);

	when = min(due(&segments), due(&acks));
	when = min(when, receiver_deadline());
	when = min(when, next_action_time());
	if (when > clock_now())
		wait_until(min(when, script.time), true);
	else if (when == due(&segments))
		on_arrival(dequeue(&segments));
	else if (when == due(&acks))
		on_ack(dequeue(&acks));
	else if (when == receiver_deadline())
		acknowledge(when, false);
	else
		act(&script.actions[next_action++]);
}

int main(int argc, char **argv)
{
	script_parse(argv + 1);
	/* Neither a page fault nor a lazy timer may bend the times. */
	mlockall(MCL_CURRENT);
	prctl(PR_SET_TIMERSLACK, 1);

	handshake();
	puts("event time seg attempt fate ecn " HOST_COLUMNS);
	while (!finished() && clock_now() < script.time)
		step();
	if (script.segments != NEVER && !finished())
		errx(1, "out of time, with %lld of %lld segments acknowledged", acked,
		     script.segments);
	return 0;
}
