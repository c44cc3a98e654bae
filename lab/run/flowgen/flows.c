// SPDX-License-Identifier: GPL-2.0
/* What flows of every type have in common: their start, their counters and their end. */
#include "flowgen.h"

#include <math.h>
#include <sys/epoll.h>
#include <unistd.h>
#include <linux/in.h>
#include <linux/tcp.h>

#define LARGEST_FACTOR	100	/* unless told, Pareto sizes end at this many times the mean */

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
	[FLOW_PRAGUE]	= { pair_listen, prague_send },
};

void flow_update(struct flow *f)
{
	socklen_t len = sizeof(struct tcp_info), cc_len = sizeof(f->cc);
	struct tcp_info info = { 0 };

	f->total = f->closed;
	if (f->sock.fd < 0 || is_udp(f->group))
		return;
	if (getsockopt(f->sock.fd, IPPROTO_TCP, TCP_INFO, &info, &len) ||
	    getsockopt(f->sock.fd, IPPROTO_TCP, TCP_CONGESTION, f->cc, &cc_len))
		err(1, "getsockopt");
	f->total.bytes += info.tcpi_bytes_acked;
	/* The SYN counts as a byte, at the end that connects. */
	f->total.bytes -= info.tcpi_bytes_acked && !is_served(f->group);
	f->total.segs += info.tcpi_data_segs_out;
	f->total.retrans += info.tcpi_total_retrans;
	f->total.acks += info.tcpi_segs_in;
	f->cwnd = info.tcpi_snd_cwnd;
	f->rtt_ms = info.tcpi_rtt / 1000.0;
	f->pacing_bps = info.tcpi_pacing_rate == ~0ULL ? 0 : 8.0 * info.tcpi_pacing_rate;
	if (f->connected)
		f->ecn = info.tcpi_options & TCPI_OPT_ECN;
}

void flow_close(struct flow *f)
{
	flow_update(f);
	f->closed = f->total;
	f->connected = false;
	unwatch(&f->sock);
}

size_t flow_draw_size(struct flow *f)
{
	const struct group *g = f->group;
	double factor;

	if (!g->shape)
		return g->size;
	factor = (g->shape - 1) / g->shape * pow(uniform(&f->random), -1 / g->shape);
	return ceil(fmin(g->size * factor, g->largest ?: g->size * LARGEST_FACTOR));
}

double flow_draw_gap(struct flow *f)
{
	return -f->group->gap * log(uniform(&f->random));
}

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
