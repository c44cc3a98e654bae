/* SPDX-License-Identifier: GPL-2.0 */
/* The operations of SUBTCP_PAPERS, whose laws are in papers.h. */
#ifndef _ARED_SUBTCP_MODE_PAPERS_H
#define _ARED_SUBTCP_MODE_PAPERS_H

#include "paced.h"
#include "param.h"
#include "trace.h"

/* An idle spell is this many pauses and a timeout. */
#define SUBTCP_IDLE_GAPS	2

static u32 subtcp_papers_burst(const struct subtcp *ca)
{
	return ca->law.window <= SUBTCP_ONE;
}

static u32 subtcp_papers_gap(const struct subtcp *ca)
{
	return subtcp_gap(ca->law.window, ca->law.delay.mean_us);
}

static void subtcp_papers_ack(struct sock *sk, const struct rate_sample *rs)
{
	struct subtcp_params p = {
		.increase		= cc_param(increase),
		.bandwidth_percent	= cc_param(bandwidth_percent),
		.scaled_increase	= cc_param(scaled_increase),
	};
	struct subtcp *ca = inet_csk_ca(sk);
	struct subtcp_yield *law = &ca->law;
	struct tcp_sock *tp = tcp_sk(sk);
	u32 burst;

	BUILD_BUG_ON(SUBTCP_PARAM_ONE != CC_PARAM_ONE);
	if (unlikely(!ca->started))
		return cc_init_later(sk);
	if (p.increase == SUBTCP_FAIR)
		return subtcp_review(sk);
	if (rs->rtt_us > 0)
		law->delay.mean_us = subtcp_smooth_rtt(law->window, law->delay.mean_us,
						       min_t(long, rs->rtt_us, SUBTCP_RTT_MAX_US));
	/* A retransmission cannot be marked, so its ACK says nothing of the queue. But a
	 * backlog of them must not crawl.
	 */
	if (subtcp_may_grow(sk, rs) && (!rs->is_retrans || tp->lost_out ||
					subtcp_in_slow_start(law->window, tp->snd_ssthresh)))
		law->window = subtcp_grow(law->window, tp->snd_ssthresh, rs->acked_sacked, &p);
	subtcp_clamp_window(sk);

	burst = subtcp_papers_burst(ca);
	if (tp->packets_out < burst)
		subtcp_earn_pause(sk, burst, subtcp_papers_gap(ca), law->delay.mean_us);
	subtcp_apply(sk, rs, burst, law->delay.mean_us);
	if (trace_subtcp_window_enabled())
		trace_subtcp_window(sk, law->window, subtcp_papers_gap(ca), law->delay.base_us,
				    law->delay.mean_us, 0);
}

ARED_CONG_CONTROL(subtcp_papers_cong_control, subtcp_papers_ack)

static ARED_TSO_SEGS(subtcp_papers_tso_segs)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	if (!subtcp_at_gate(sk) || !subtcp_pass_gate(sk))
		return ared_tcp_tso_segs(sk);
	if (ca->drained) {
		u32 spell = SUBTCP_IDLE_GAPS * usecs_to_jiffies(subtcp_papers_gap(ca)) +
			    inet_csk(sk)->icsk_rto + 1;

		subtcp_restart(sk, ca->law.window < SUBTCP_ONE ?
				   (tcp_jiffies32 - tp->lsndtime) / spell : cc_idle_timeouts(sk));
		tcp_snd_cwnd_set(tp, subtcp_pace(sk, subtcp_papers_burst(ca)));
	}
	if (subtcp_papers_burst(ca))
		subtcp_begin_burst(sk, 1, subtcp_papers_gap(ca) / 2);
	return ared_tcp_tso_segs(sk);
}

static void subtcp_papers_reduce(struct sock *sk, u8 state)
{
	struct subtcp *ca = inet_csk_ca(sk);

	ca->law.window = subtcp_halve(ca->law.window);
}

static void subtcp_papers_state(struct sock *sk, u8 state)
{
	struct inet_connection_sock *icsk = inet_csk(sk);
	struct subtcp *ca = inet_csk_ca(sk);

	if (!subtcp_paced_state(sk, state, subtcp_papers_reduce))
		return;
	ca->law.window = min(ca->law.window, SUBTCP_ONE);
	/* Only the first wait is stretched, and the backoff is TCP's. */
	if (!icsk->icsk_backoff && tcp_sk(sk)->srtt_us)
		icsk->icsk_rto = clamp_t(u32, __tcp_set_rto(tcp_sk(sk)),
					 min_t(u32, icsk->icsk_rto, TCP_RTO_MIN), icsk->icsk_rto);
}

#endif /* _ARED_SUBTCP_MODE_PAPERS_H */
