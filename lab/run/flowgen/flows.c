// SPDX-License-Identifier: GPL-2.0
/* What flows of every type have in common: their counters, their draws and their end. */
#include "flowgen.h"

#include <math.h>
#include <linux/in.h>
#include <linux/tcp.h>

#define LARGEST_FACTOR	100	/* unless told, Pareto sizes end at this many times the mean */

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
