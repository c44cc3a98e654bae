// SPDX-License-Identifier: GPL-2.0
/* The probe: one sparse flow of numbered datagrams. Both ends read the same
 * clock, so it times the way out alone.
 */
#include "flowgen.h"

#include <limits.h>

/* Seconds beyond the longest wait seen, after which a missing datagram is lost. */
#define PATIENCE	1
#define UNMEASURED	UINT_MAX

static struct series sent_at;	/* by number */
static size_t overtaken;	/* all before this number have arrived, or never will */

static void probe_ready(struct watcher *w, uint32_t events)
{
	unsigned int number;

	if (recv(w->fd, &number, sizeof(number), 0) != sizeof(number) || number >= sent_at.len)
		return;
	series_add(&measures.ping_ms, 1000 * (now() - sent_at.v[number]));
	if (number >= overtaken)
		overtaken = number + 1;
}

void probe_listen(struct listener *l)
{
	l->sock.ready = probe_ready;
}

void probe_send(struct timer *timer)
{
	struct flow *f = owner_of(timer, struct flow, timer);
	double t = now();

	if (f->group->stopped)
		return;
	udp_send_datagram(f, t < cfg.warmup ? UNMEASURED : sent_at.len);
	if (t >= cfg.warmup)
		series_add(&sent_at, t);
	timer_add(timer, t + flow_draw_gap(f));
}

/* Those that arrived or are lost: the last few may still be on their way. */
size_t probes_settled(void)
{
	double overdue = measures.ended - series_quantile(&measures.ping_ms, 1) / 1000 - PATIENCE;
	size_t n = overtaken;

	while (n < sent_at.len && sent_at.v[n] < overdue)
		n++;
	return n;
}
