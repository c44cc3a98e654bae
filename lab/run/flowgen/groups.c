// SPDX-License-Identifier: GPL-2.0
/* Starts and stops a group's flows, each by the functions of its type. */
#include "flowgen.h"

#include <sys/epoll.h>
#include <unistd.h>

static const struct {
	void (*listen)(struct listener *l);
	void (*start)(struct timer *t);
} types[] = {
	[FLOW_BULK]	= { sink_listen, transfer_open },
	[FLOW_SHORT]	= { sink_listen, transfer_open },
	[FLOW_UDP]	= { udp_listen, udp_send },
	[FLOW_PROBE]	= { probe_listen, probe_send },
	[FLOW_WEB]	= { server_listen, client_open },
	[FLOW_KEPT]	= { server_listen, client_open },
	[FLOW_ROUNDS]	= { server_listen, client_open },
	[FLOW_MEDIA]	= { pair_listen, media_send },
	[FLOW_PRAGUE]	= { prague_listen, prague_send },
	[FLOW_QUIC]	= { quic_listen, quic_tick },
};

void group_abort(struct group *g)
{
	g->stopped = true;
	for (struct flow *f = g->flows; f < g->flows + g->n; f++) {
		if (f->sock.fd >= 0) {
			socket_reset_on_close(f->sock.fd);
			flow_close(f);
		}
		if (f->client.fd >= 0)
			client_abort(f);
	}
}

static void group_stop(struct timer *t)
{
	group_abort(owner_of(t, struct group, stop_timer));
}

static void group_listen(struct group *g)
{
	g->listeners = zalloc(g->naddrs, sizeof(*g->listeners));
	for (int i = 0; i < g->naddrs; i++) {
		struct listener *l = &g->listeners[i];

		l->group = g;
		l->name = g->addrs[i];
		listener_bind(l, sender_listens(g) ? g->from[i] : g->to);
		types[g->type].listen(l);
		watch(&l->sock, EPOLLIN);
	}
}

void group_prepare(struct group *g, uint64_t seed)
{
	group_listen(g);
	for (int i = 0; !is_udp(g) && i < g->nfrom; i++) {
		int fd = socket_open(g->listeners, g->from[i]);

		/* Loads the module now, before the clock runs. */
		set_cc(fd, g->cc);
		close(fd);
		netns_forget_metrics(g->from[i]);
	}
	if (g->type == FLOW_ROUNDS)
		rounds_prepare(g);

	g->flows = zalloc(g->n, sizeof(*g->flows));
	for (int i = 0; i < g->n; i++) {
		struct flow *f = &g->flows[i];

		f->group = g;
		f->from = g->from[i % g->nfrom];
		f->listener = &g->listeners[i % g->naddrs];
		f->sock.fd = -1;
		f->client.fd = -1;
		f->random = uniform(&seed) * (1ULL << 52);
		f->start = g->start + g->spread * uniform(&f->random);
		f->timer.fire = types[g->type].start;
		timer_add(&f->timer, f->start);
	}
	g->stop_timer.fire = group_stop;
	if (g->stop < cfg.time)
		timer_add(&g->stop_timer, g->stop);
}
