// SPDX-License-Identifier: GPL-2.0
/* A connection's reports to its groups, and what it learns in return. */
#include "sock.h"
#include "table.h"

void subtcp_begin_report(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);

	ca->reviewed = tcp_jiffies32;
	ca->review_wait = 1;
	ca->delivered = tcp_sk(sk)->delivered;
	ca->busy = subtcp_busy(tcp_sk(sk));
}

/* Adds what has happened since the last report. */
static void subtcp_take_report(struct sock *sk, struct subtcp_report *r)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	r->now_ms = subtcp_now_ms(sk);
	r->busy_ms = jiffies_to_msecs((u16)(subtcp_busy(tp) - ca->busy));
	r->srtt_us = subtcp_srtt_us(sk);
	r->rtt_us = r->srtt_us;
	r->min_rtt_us = tcp_min_rtt(tp);
	r->window = subtcp_packets(subtcp_window(sk));
	r->flight = tp->packets_out;
	r->packets = tp->delivered - ca->delivered;
	r->marked = tp->delivered_ce;
	if (ca->mode == SUBTCP_YIELD) {
		r->rtt_us = ca->yield.delay.last_us;
		r->congested = ca->yield.yielded;
		ca->yield.yielded = false;
	}
	subtcp_member_report(&ca->member, r);
	subtcp_begin_report(sk);
}

/* Completes @r, and tells it to the groups. Returns whether to take part in a drain. */
bool subtcp_consult(struct sock *sk, struct subtcp_report *r)
{
	const struct subtcp_group *groups[SUBTCP_SCOPES], *g;
	struct subtcp *ca = inet_csk_ca(sk);

	subtcp_take_report(sk, r);
	g = r->opening_us ? subtcp_find_group(sk, r->now_ms) : NULL;
	if (g)
		subtcp_member_opened(&ca->member, r, g, subtcp_nominal_rtt(&ca->yield.delay));
	subtcp_tell_groups(sk, &ca->member, r, groups);
	ca->review_wait = max(subtcp_group_wait(groups[SUBTCP_ADDRESS]),
			      subtcp_group_wait(groups[SUBTCP_NAMESPACE]));
	return subtcp_member_review(&ca->member, r, groups);
}
