// SPDX-License-Identifier: GPL-2.0
/* The link and its queue: drop-tail, or ared's flows with an entry for every flow. */
#include "sim.h"

#include "ared_fair.h"
#include "ared_law.h"

struct queue {
	struct packet *head, *tail;
	u32 bytes;
	bool behind;
	struct ared_flow_law law;
};

static struct queue *queues;	/* drop-tail uses the first */
static struct ared_fair fair;
static struct ared_law law;
static struct link_counts counts;
static u64 counted;
static u32 backlog;
static bool busy;

static u32 now_us(void)
{
	return now / NSEC_PER_USEC;
}

static enum ared_age age(const struct queue *q)
{
	return ared_flow_young(&q->law) ? ARED_YOUNG : ARED_ESTABLISHED;
}

static void add_backlog(int bytes)
{
	counts.backlog_time += (double)backlog * (now - counted);
	counted = now;
	backlog += bytes;
}

static void enter(struct queue *q)
{
	if (q->head)
		ared_fair_enter(&fair, q - queues, age(q), q->head->len, q->bytes);
}

static struct packet *pop(struct queue *q)
{
	struct packet *p = q->head;

	ared_fair_leave(&fair, q - queues, age(q), p->len, q->bytes);
	q->head = p->next;
	q->bytes -= p->len;
	add_backlog(-p->len);
	return p;
}

static void drop(struct packet *p)
{
	counts.drops++;
	free(p);
}

static void drop_first(struct queue *q)
{
	drop(pop(q));
	q->behind = false;
	enter(q);
}

static void judge(struct queue *q, struct packet *p)
{
	u32 wait_us = q->behind ? 0 : (now - p->queued) / NSEC_PER_USEC;

	if (age(q) == ARED_ESTABLISHED)
		ared_law_count(&law, q->law.left_us, now_us());
	if (ared_flow_depart(&q->law, &law.band, wait_us, 1, now_us(), &law.flow_level) ==
	    ARED_UNPICKED)
		return;
	if (p->ect) {
		ared_flow_marked(&q->law);
		p->ce = true;
		counts.marks++;
	} else {
		ared_flow_owe(&q->law);
	}
}

/* As under htb, a packet arrives at once, and the next one waits for its length. */
static void transmit(void *unused)
{
	struct packet *p;
	struct queue *q;

	busy = backlog;
	if (!busy)
		return;
	q = &queues[ared_fair_next(&fair)];
	p = pop(q);
	ared_fair_charge(&fair, q - queues, age(q), p->len);
	ared_fair_surcharge(&fair, q - queues, ared_flow_surcharge(&q->law, p->len, now_us()));
	if (!set.fifo)
		judge(q, p);
	q->behind = false;
	enter(q);
	if (ared_law_depart(&law, p->len, 1, backlog))
		ared_law_departed(&law, p->len, 1, backlog, now);

	counts.packets++;
	counts.bytes += p->len;
	at(now + llround(8e9 * p->len / set.rate), transmit, NULL);
	tcp_receive(p);
}

static bool make_room(struct queue *q, u32 len)
{
	while (backlog + len > law.config.limit) {
		struct queue *victim;

		if (set.fifo || !backlog)
			return false;
		victim = &queues[ared_fair_victim(&fair, q - queues, age(q), q->head, len)];
		if (!victim->head)
			return false;
		drop_first(victim);
	}
	return true;
}

void link_send(struct packet *p, u32 flow)
{
	struct queue *q = &queues[set.fifo ? 0 : flow];

	if (ared_flow_owes(&q->law) && ared_flow_pay(&q->law, q->bytes / set.packet))
		drop_first(q);
	if (!make_room(q, p->len))
		return drop(p);

	p->next = NULL;
	p->queued = now;
	q->bytes += p->len;
	add_backlog(p->len);
	if (q->head) {
		q->tail->next = p;
		ared_fair_append(&fair, q - queues, age(q), p->len);
	} else {
		q->head = p;
		q->behind = ared_fair_behind(&fair, q - queues);
		enter(q);
	}
	q->tail = p;
	if (!busy) {
		busy = true;
		at(now, transmit, NULL);
	}
}

/* The next packets of @flow are another connection's. */
void link_forget(u32 flow)
{
	if (set.fifo || queues[flow].head)
		return;
	ared_flow_start(&queues[flow].law, now_us());
	ared_fair_forget(&fair, flow);
}

void link_init(u32 flows)
{
	struct ared_config config = ARED_CONFIG_DEFAULT;

	config.limit = set.limit;
	config.derived &= ~TC_ARED_BIT(TCA_ARED_LIMIT);
	ared_law_reset(&law, now);
	ared_law_configure(&law, &config, true, now);
	queues = zalloc(flows * sizeof(*queues));
	ared_fair_init(&fair, zalloc(ared_fair_size(flows)), flows);
	fair.credit = ared_tag_of(ARED_CREDIT_PACKETS * set.packet);
	counted = now;
}

struct link_counts link_counts(void)
{
	add_backlog(0);
	return counts;
}
