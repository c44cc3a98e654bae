// SPDX-License-Identifier: GPL-2.0
/* Both ends of a connection. Data has no order here: a packet is lost when a later
 * one is acknowledged first, or at a timeout, and is then simply sent again. The
 * receiver delays its ACKs as Linux does. There are no offloads.
 */
#include "sim.h"

#include "subtcp/member.h"
#include "subtcp/yield.h"

#define RTO_LEAST	(200 * NSEC_PER_MSEC)
#define RTO_FIRST	NSEC_PER_SEC
#define RTO_MOST	(120 * NSEC_PER_SEC)
#define ACK_DELAY	(40 * NSEC_PER_MSEC)
#define QUICK_ACKS	16
#define FIRST_WINDOW	10

struct timer {
	u64 when, armed;	/* 0: stopped, and no event is pending */
};

struct connection {
	u32 flow;
	u64 rtt;
	bool stock, cubic, open, stopped;	/* cubic: for now; stock: for good */
	void (*done)(u32 flow);

	struct subtcp_yield law;	/* its window serves CUBIC too */
	struct subtcp_cubic curve;
	u32 credit;			/* ACKs towards CUBIC's next packet */
	struct subtcp_member member;
	u64 grown, reviewed, counted, busy, reported;
	bool marked, first_flight;
	u64 before;		/* the window, before a timeout */
	u32 ssthresh, ssthresh_before;
	u64 written, delivered;
	u32 sent, settled;	/* transmissions, and those acknowledged or given up */
	u32 reduced;		/* signals count again after this transmission */
	u32 timed_out;		/* the last one before a timeout that may yet be undone */
	u32 resend, backoff;
	bool recovering, probing, probed;
	u64 least_rtt, srtt, rttvar, last_sent, paced, due_us;
	struct timer timeout, pause;

	struct packet *held;	/* by the receiver */
	u32 quick, received;
	u64 first_rtt, last_received, last_ack;
	struct timer ack_delay;
};

static void timer_set(struct timer *t, u64 when, void (*run)(void *), struct connection *c)
{
	t->when = when;
	if (t->armed && t->armed <= when)
		return;
	t->armed = when;
	at(when, run, c);
}

static bool timer_expired(struct timer *t, void (*run)(void *), struct connection *c)
{
	if (t->armed != now)
		return false;
	t->armed = 0;
	if (t->when > now)
		timer_set(t, t->when, run, c);
	return t->when == now;
}

/* The time of day. */
static u32 seconds(void)
{
	return now / NSEC_PER_SEC + (u32)set.seed * 23;
}

static u32 flight(const struct connection *c)
{
	return c->sent - c->settled;
}

static u32 burst(const struct connection *c)
{
	return c->cubic ? 0 : subtcp_yield_burst(&c->law, set.ecn);
}

static u64 least_rto(const struct connection *c)
{
	return c->open && !c->cubic ? subtcp_yield_timeout_us(&c->law) * NSEC_PER_USEC : 0;
}

static u64 rto(const struct connection *c)
{
	u64 base = c->open ? c->srtt + max_t(u64, 4 * c->rttvar, RTO_LEAST) : RTO_FIRST;
	u32 backoff = min(c->backoff, 16U);

	if (backoff <= SUBTCP_STEADY_RETRIES && least_rto(c))
		return max(base, least_rto(c));
	return min_t(u64, base << backoff, RTO_MOST);
}

static void on_timeout(void *c);
static void on_pause_over(void *c);

/* A loss probe comes first, if there is time for one. */
static void arm(struct connection *c)
{
	u64 probe = 2 * c->srtt + (flight(c) == 1 ? RTO_LEAST : 2 * NSEC_PER_MSEC);

	c->probing = c->open && !c->backoff && !c->recovering && !c->probed && !least_rto(c);
	timer_set(&c->timeout, now + (c->probing ? min(probe, rto(c)) : rto(c)), on_timeout, c);
}

static void transmit(struct connection *c, u32 number, u32 len)
{
	struct packet *p = zalloc(sizeof(*p));

	*p = (struct packet){ .connection = c, .sent = now, .number = number, .len = len,
			      .delivered = c->delivered,
			      .ect = set.ecn && number && !c->resend,
			      .prompt = set.ecn && burst(c) == 1 };
	if (!c->timeout.when || c->probing)
		arm(c);
	link_send(p, c->flow);
}

static void push(struct connection *c)
{
	while (c->open && !c->stopped && c->delivered + flight(c) < c->written &&
	       flight(c) < (burst(c) ?: subtcp_yield_cwnd(&c->law))) {
		u64 when = max(burst(c) ? 0 : c->paced,
			       c->resend && flight(c) ? 0 : c->due_us * NSEC_PER_USEC);
		bool gentle = !subtcp_in_slow_start(c->law.window, c->ssthresh);

		if (when > now)
			return timer_set(&c->pause, when, on_pause_over, c);
		if (!c->cubic && !c->law.opening && c->sent >= FIRST_WINDOW)
			c->paced = now + c->srtt / (gentle ? 1.25 : 2) / subtcp_yield_cwnd(&c->law);
		c->last_sent = now;
		transmit(c, ++c->sent, set.packet);
		c->resend -= c->resend > 0;
	}
}

static void on_pause_over(void *argument)
{
	struct connection *c = argument;

	if (timer_expired(&c->pause, on_pause_over, c))
		push(c);
}

/* Whether it is CUBIC until a crowd is proved. */
static bool proves(const struct connection *c)
{
	return !c->stock && set.delay == 1;
}

static void count_busy(struct connection *c)
{
	if (c->open && c->delivered < c->written)
		c->busy += now - c->counted;
	c->counted = now;
}

static void leave_crowd(struct connection *c)
{
	c->cubic = true;
	c->law.window = subtcp_window_of(max(subtcp_packets(c->law.window), 2U));
	c->law.small = false;
	c->ssthresh = max_t(u32, max(c->ssthresh, 2U), c->member.cubic_packets);
	c->curve = (struct subtcp_cubic){};
	c->due_us = 0;
}

static void join_crowd(struct connection *c, u32 rtt_us)
{
	if (c->cubic)
		subtcp_yield_init(&c->law, c->law.window, rtt_us);
	c->cubic = false;
	c->due_us = now / NSEC_PER_USEC + subtcp_yield_join(&c->law, c->member.cubic_packets,
							    rtt_us, c->member.gap_us, mrand48());
	c->ssthresh = 1;
}

static void review(struct connection *c, u32 opening_us)
{
	const struct subtcp_group *groups[SUBTCP_SCOPES];
	struct subtcp_member *m = &c->member;
	struct subtcp_report r;
	bool drain;

	if (c->stock || !set.delay ||
	    (!opening_us && now - c->reviewed < SUBTCP_REVIEW_MS * NSEC_PER_MSEC))
		return;
	count_busy(c);
	r = (struct subtcp_report){
		.now_ms = now / NSEC_PER_MSEC, .busy_ms = c->busy / NSEC_PER_MSEC,
		.rtt_us = c->cubic ? c->srtt / NSEC_PER_USEC : c->law.delay.last_us,
		.srtt_us = c->srtt / NSEC_PER_USEC, .min_rtt_us = c->least_rtt / NSEC_PER_USEC,
		.opening_us = opening_us, .window = subtcp_packets(c->law.window),
		.flight = flight(c), .packets = c->delivered - c->reported,
		.congested = c->law.yielded, .marked = c->marked, .excused = !proves(c),
	};
	subtcp_member_report(m, &r);
	c->reviewed = now;
	c->reported = c->delivered;
	c->busy %= NSEC_PER_MSEC;
	c->law.yielded = false;

	if (opening_us && subtcp_group_live(address_group(c->flow), r.now_ms))
		subtcp_member_opened(m, &r, address_group(c->flow),
				     subtcp_nominal_rtt(&c->law.delay));
	tell_groups(c->flow, m, &r, groups);
	drain = subtcp_member_review(m, &r, groups);
	if (!c->cubic && !c->law.opening && !subtcp_member_yields(m) && proves(c))
		leave_crowd(c);
	else if (opening_us)
		subtcp_yield_opened(&c->law, max(opening_us, m->gap_us / 2), &c->ssthresh);
	else if (drain)
		join_crowd(c, r.rtt_us);
}

static void end_first_flight(struct connection *c)
{
	count_burst(c->flow, -c->first_flight);
	c->first_flight = false;
}

static void reduce(struct connection *c, bool mark, bool timeout)
{
	u32 packets = subtcp_packets(c->law.window);

	if (c->cubic)
		c->law.window = subtcp_window_of(subtcp_cubic_cut(&c->curve, packets));
	else if (mark)
		subtcp_yield_mark(&c->law, true);
	else
		subtcp_yield_loss(&c->law);
	subtcp_member_signal(&c->member, 1, mark);
	c->credit = 0;
	c->ssthresh = subtcp_packets(c->law.window);
	c->reduced = c->sent;
	c->recovering = !timeout;
}

static void on_timeout(void *argument)
{
	struct connection *c = argument;

	if (!timer_expired(&c->timeout, on_timeout, c) || c->stopped)
		return;
	c->timeout.when = 0;
	if (!c->open) {
		c->backoff++;
		return transmit(c, 0, SMALL_PACKET);
	}
	if (c->probing) {
		c->probed = true;
		return transmit(c, ++c->sent, set.packet);
	}
	if (!c->backoff++) {
		c->before = c->law.window;
		c->ssthresh_before = c->ssthresh;
		c->timed_out = c->sent;
		reduce(c, false, true);
	} else if (!c->cubic) {
		subtcp_yield_loss(&c->law);
	}
	subtcp_member_signal(&c->member, c->backoff > 1, false);
	review(c, 0);
	c->law.window = min(c->law.window, SUBTCP_ONE);
	c->resend += flight(c);
	c->settled = c->sent;
	transmit(c, ++c->sent, set.packet);
	c->resend--;
}

static void start(struct connection *c, u32 rtt_us)
{
	bool opens = set.delay == 2;

	c->ssthresh = S32_MAX;
	c->member = (struct subtcp_member){};
	subtcp_yield_init(&c->law, subtcp_window_of(FIRST_WINDOW), rtt_us);
	if (proves(c)) {
		c->first_flight = true;
		opens = count_burst(c->flow, 1) > SUBTCP_FEW ||
			subtcp_group_yields(address_group(c->flow), now / NSEC_PER_MSEC);
	}
	c->cubic = c->stock || (proves(c) && !opens);
	if (!c->stock && opens)
		subtcp_yield_open(&c->law, !proves(c));
}

static void on_open(struct connection *c, u64 rtt)
{
	c->open = true;
	c->srtt = rtt;
	c->first_rtt = rtt;
	c->least_rtt = rtt;
	c->rttvar = rtt / 2;
	c->reviewed = now;
	c->counted = now;
	start(c, rtt / NSEC_PER_USEC);
}

static void cubic_grow(struct connection *c, struct subtcp_ack *a)
{
	u32 packets = subtcp_packets(c->law.window), base_us = c->law.delay.base_us, count;

	subtcp_sample(&c->law.delay, a->rtt_us);
	if (!a->may_grow)
		return;
	if (subtcp_in_slow_start(c->law.window, a->ssthresh)) {
		if (packets >= SUBTCP_HYSTART_PACKETS && subtcp_hystart_queued(a->rtt_us, base_us))
			a->ssthresh = packets;
		c->law.window = subtcp_slow_start(c->law.window, a->ssthresh, a->packets);
		return;
	}
	c->curve.acked += a->packets;
	count = subtcp_cubic_count(&c->curve, packets, (now - c->grown) / NSEC_PER_USEC, base_us);
	c->grown = now;
	c->credit += a->packets;
	if (c->credit >= count) {
		c->credit = 0;
		c->law.window += SUBTCP_ONE;
	}
}

static void grow(struct connection *c, const struct packet *p, u64 rtt)
{
	struct subtcp_ack ack = {
		.packets = p->count, .rtt_us = rtt / NSEC_PER_USEC, .ssthresh = c->ssthresh,
		.second = seconds(), .delay = set.delay, .may_grow = !c->recovering,
		.last = !flight(c), .paired = c->delivered - p->delivered == 2 || flight(c),
		.marked = c->marked, .mean_us = c->member.many ? c->member.gap_us : 0,
		.floor_us = subtcp_member_floor_us(&c->member),
	};

	if (c->cubic)
		cubic_grow(c, &ack);
	else
		subtcp_yield_ack(&c->law, &ack);
	c->ssthresh = ack.ssthresh;
	if (!c->law.opening)
		end_first_flight(c);
	if (ack.opening_us)
		review(c, ack.opening_us);
	if (flight(c) < burst(c))
		c->due_us = subtcp_due(c->due_us, now / NSEC_PER_USEC,
				       subtcp_nominal_rtt(&c->law.delay),
				       (u64)p->count * subtcp_yield_gap(&c->law));
	if (ack.hold_us)
		c->due_us = max(c->due_us, now / NSEC_PER_USEC) + ack.hold_us;
}

static void on_data_ack(struct connection *c, const struct packet *ack, u64 rtt)
{
	u32 covered = ack->number - min(ack->number, c->settled);

	c->rttvar += ((s64)llabs((s64)(rtt - c->srtt)) - (s64)c->rttvar) / 4;
	c->least_rtt = min(c->least_rtt, rtt);
	c->srtt += (s64)(rtt - c->srtt) / 8;
	if (ack->number <= c->timed_out) {
		c->law.window = max(c->law.window, c->before);
		c->ssthresh = c->ssthresh_before;
		subtcp_member_signal(&c->member, -1, false);
	}
	c->timed_out = 0;
	c->settled += covered;
	count_busy(c);
	c->delivered = min(c->delivered + min(covered, ack->count), c->written);
	c->recovering &= ack->number <= c->reduced;
	if (covered > ack->count)
		c->resend += covered - ack->count;
	if ((covered > ack->count || ack->ce) && ack->number > c->reduced)
		reduce(c, covered <= ack->count, false);
	c->marked |= ack->ce;
	grow(c, ack, rtt);
	review(c, 0);
}

static void on_ack(void *argument)
{
	struct packet *ack = argument;
	struct connection *c = ack->connection;
	u64 delivered = c->delivered;

	if (ack->number)
		on_data_ack(c, ack, now - ack->sent);
	else if (!c->open)
		on_open(c, now - ack->sent);
	free(ack);

	c->backoff = 0;
	c->timeout.when = 0;
	c->probed = false;
	if (flight(c))
		arm(c);
	push(c);
	if (c->delivered >= c->written && delivered < c->written)
		c->done(c->flow);
}

/* The whole round trip is on the way back, as in the lab. Jitter does not reorder. */
static void acknowledge(struct connection *c)
{
	u64 rtt = c->rtt + 1e6 * set.jitter * (2 * uniform() - 1);

	if (set.reroute && now > START + 1e9 * set.warmup / 2)
		rtt += 1e6 * set.reroute;
	c->last_ack = max(c->last_ack, now + rtt);
	at(c->last_ack, on_ack, c->held);
	c->held = NULL;
	c->ack_delay.when = 0;
}

static void on_ack_delay(void *argument)
{
	struct connection *c = argument;

	if (timer_expired(&c->ack_delay, on_ack_delay, c))
		acknowledge(c);
}

void tcp_receive(struct packet *p)
{
	struct connection *c = p->connection;
	bool gap = p->number != c->received + 1;

	if (now - c->last_received > max(RTO_LEAST + c->first_rtt, 3 * c->first_rtt))
		c->quick = QUICK_ACKS;
	c->last_received = now;
	c->received = p->number;
	p->count = 1 + (c->held ? c->held->count : 0);
	free(c->held);
	c->held = p;
	if (c->quick || gap || p->count > 1 || p->ce || p->prompt)
		acknowledge(c);
	else
		timer_set(&c->ack_delay, now + ACK_DELAY, on_ack_delay, c);
	c->quick -= c->quick > 0;
}

struct connection *tcp_connect(u32 flow, bool cubic, u64 rtt, void (*done)(u32 flow))
{
	struct connection *c = zalloc(sizeof(*c));

	*c = (struct connection){ .flow = flow, .stock = cubic, .rtt = rtt, .done = done };
	link_forget(flow);
	transmit(c, 0, SMALL_PACKET);
	return c;
}

void tcp_write(struct connection *c, u64 packets)
{
	count_busy(c);
	if (c->sent && c->cubic && now - c->last_sent > rto(c))
		c->law.window = min(c->law.window, subtcp_window_of(FIRST_WINDOW));
	if (c->sent && !c->cubic &&
	    subtcp_yield_forgets(&c->law, (now - c->last_sent) / NSEC_PER_USEC))
		start(c, c->srtt / NSEC_PER_USEC);
	c->written += packets;
	push(c);
}

void tcp_stop(struct connection *c)
{
	c->stopped = true;
}

u64 tcp_delivered(const struct connection *c)
{
	return c ? c->delivered : 0;
}

void tcp_show(const struct connection *c)
{
	if (c && c->open)
		printf(" [window %.3f, gap %u ms, base %u ms, %s]",
		       ldexp(c->law.window, -SUBTCP_SHIFT), subtcp_yield_gap(&c->law) / 1000,
		       c->law.delay.base_us / 1000, c->cubic ? "CUBIC" : "yields");
}
