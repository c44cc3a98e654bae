// SPDX-License-Identifier: GPL-2.0
/* The link and its queue: drop-tail, or ared's scheduler with an entry for every flow. */
#include "sim.h"

static struct ared_flow *flows;	/* drop-tail uses the first */
static struct ared_sched *sched;
static struct ared_law law;
static struct link_counts counts;
static u64 counted;
static u32 backlog;
static bool busy;
static void (*receive)(struct packet *p);

static u32 now_us(void)
{
	return now / NSEC_PER_USEC;
}

static void add_backlog(int bytes)
{
	counts.backlog_time += (double)backlog * (now - counted);
	counted = now;
	backlog += bytes;
}

static struct packet *taken(void *queued)
{
	struct packet *p = container_of(queued, struct packet, queued);

	add_backlog(-p->len);
	return p;
}

static void drop(struct packet *p)
{
	counts.drops++;
	free(p);
}

static void drop_first(struct ared_flow *flow)
{
	drop(taken(ared_sched_remove(sched, flow, NULL)));
}

static void mark(struct ared_flow *flow, struct packet *p)
{
	if (p->ect) {
		ared_flow_marked(&flow->law);
		p->ce = true;
		counts.marks++;
	} else {
		ared_flow_owe(&flow->law);
	}
}

/* As under htb, a packet arrives at once, and the next one waits for its length. */
static void transmit(void *unused)
{
	struct ared_departure d;
	struct packet *p;

	busy = backlog;
	if (!busy)
		return;
	d = ared_sched_pop(sched, &law, backlog, now_us());
	p = taken(d.packet);
	if (d.pick != ARED_UNPICKED && !set.fifo)
		mark(d.flow, p);
	if (ared_law_depart(&law, p->len, 1, backlog))
		ared_law_departed(&law, p->len, 1, backlog, now);

	counts.packets++;
	counts.bytes += p->len;
	at(now + llround(8e9 * p->len / set.rate), transmit, NULL);
	receive(p);
}

void link_send(struct packet *p, u32 number)
{
	struct ared_flow *flow = &flows[set.fifo ? 0 : number];

	if (set.fifo && backlog + p->len > law.config.limit)
		return drop(p);
	if (ared_sched_collect(&law, flow))
		drop_first(flow);
	p->queued = (struct ared_packet){ .len = p->len, .arrived_us = now_us() };
	add_backlog(p->len);
	ared_sched_push(sched, &law, flow, &p->queued, 0, NULL);
	while (backlog > law.config.limit)
		drop_first(ared_sched_victim(sched));

	if (!busy) {
		busy = true;
		at(now, transmit, NULL);
	}
}

/* The next packets of flow @number are another connection's. */
void link_forget(u32 number)
{
	if (!set.fifo && !flows[number].head)
		ared_flow_init(&flows[number], now_us());
}

void link_init(u32 count, void (*receiver)(struct packet *p))
{
	struct ared_config config = ARED_CONFIG_DEFAULT;

	config.limit = set.limit;
	config.derived &= ~TC_ARED_BIT(TCA_ARED_LIMIT);
	ared_law_reset(&law, now);
	ared_law_configure(&law, &config, true, now);
	sched = zalloc(sizeof(*sched));
	sched->diffserv = ared_diffserv_of(TC_ARED_BESTEFFORT);
	flows = zalloc(count * sizeof(*flows));
	counted = now;
	receive = receiver;
}

struct link_counts link_counts(void)
{
	add_backlog(0);
	return counts;
}
