/* SPDX-License-Identifier: GPL-2.0 */
/* The operations of SUBTCP_YIELD, whose law is in yield.h. */
#ifndef _ARED_SUBTCP_MODE_YIELD_H
#define _ARED_SUBTCP_MODE_YIELD_H

#include "paced.h"
#include "param.h"
#include "trace.h"

static __always_inline u32 subtcp_burst(const struct sock *sk)
{
	const struct subtcp *ca = inet_csk_ca(sk);

	return subtcp_yield_burst(&ca->law, ared_tcp_ecn_classic(tcp_sk(sk)));
}

/* 0 leaves it to the opening. */
static u32 subtcp_first_window(const struct sock *sk)
{
	return cc_param(delay) ? cc_route_window(sk) : cc_restart_window(sk);
}

/* The ACK of a retransmission may echo the first transmission's timestamp. That one may have
 * waited in a queue for a timeout or so; any more than that was an outage.
 */
static u32 subtcp_sample_us(const struct tcp_sock *tp, const struct rate_sample *rs)
{
	u64 most_us = tp->tcp_mstamp - tp->first_tx_mstamp + USEC_PER_SEC;

	if (likely(rs->rtt_us <= USEC_PER_SEC))
		return max(rs->rtt_us, 0L);
	return min_t(u64, min_t(u64, rs->rtt_us, most_us), SUBTCP_RTT_MAX_US);
}

/* Returns how much longer the next packet is to wait. */
static u32 subtcp_take_ack(struct sock *sk, const struct rate_sample *rs)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	struct subtcp_ack ack = {
		.packets	= rs->acked_sacked,
		.delivered	= max(rs->delivered, 0),
		.rtt_us		= subtcp_sample_us(tp, rs),
		.seconds	= ktime_get_real_seconds(),
		.ssthresh	= tp->snd_ssthresh,
		.mean_us	= subtcp_member_mean_us(&ca->member),
		.floor_us	= subtcp_member_floor_us(&ca->member),
		.delay		= cc_param(delay),
		.may_grow	= subtcp_may_grow(sk, rs),
		.backlog	= tp->write_seq != tp->snd_nxt,
		.last		= !tp->packets_out,
		.marked		= tp->delivered_ce,
	};

	/* Repairs do not pause, so a backlog of them has a window of one at least. */
	if (unlikely(tp->lost_out > 1) && ack.may_grow)
		ca->law.window = max(ca->law.window, SUBTCP_ONE);
	subtcp_yield_ack(&ca->law, &ack);
	tp->snd_ssthresh = ack.ssthresh;
	return ack.hold_us;
}

static noinline void subtcp_yield_trace(const struct sock *sk)
{
	const struct subtcp *ca = inet_csk_ca(sk);
	const struct subtcp_delay *d = &ca->law.delay;
	u32 gap_us = subtcp_yield_gap(&ca->law);

	trace_subtcp_window(sk, ca->law.window, gap_us, d->base_us, d->mean_us,
			    cc_param(delay) ? subtcp_target(d, gap_us) : 0);
}

static void subtcp_on_ack(struct sock *sk, const struct rate_sample *rs)
{
	struct subtcp *ca = inet_csk_ca(sk);
	u32 hold_us = 0, burst, rtt_us;

	if (unlikely(!ca->started))
		return cc_init_later(sk);
	if (rs->acked_sacked)
		hold_us = subtcp_take_ack(sk, rs);
	if (subtcp_review_if_due(sk))
		return;
	subtcp_clamp_window(sk);

	burst = subtcp_burst(sk);
	rtt_us = subtcp_nominal_rtt(&ca->law.delay);
	if (tcp_sk(sk)->packets_out < burst)
		subtcp_earn_pause(sk, burst, subtcp_dither(subtcp_yield_gap(&ca->law),
							   get_random_u32()), rtt_us);
	if (hold_us)
		subtcp_hold(sk, hold_us);
	subtcp_apply(sk, rs, burst, rtt_us);
	if (trace_subtcp_window_enabled())
		subtcp_yield_trace(sk);
}

ARED_CONG_CONTROL(subtcp_cong_control, subtcp_on_ack)

static void subtcp_resume(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u32 idle_us = jiffies_to_usecs(min_t(u32, tcp_jiffies32 - tp->lsndtime, 1000 * HZ));

	if (subtcp_yield_resume(&ca->law, idle_us, subtcp_first_window(sk), &tp->snd_ssthresh))
		subtcp_restart(sk, 0);
	else
		subtcp_restart(sk, cc_idle_timeouts(sk));
	tcp_snd_cwnd_set(tp, subtcp_pace(sk, subtcp_burst(sk)));
}

static noinline void subtcp_gate(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);
	u32 burst;

	if (!subtcp_pass_gate(sk))
		return;
	/* The crowd may have gone during the rest. */
	if (ca->drained) {
		subtcp_resume(sk);
		if (subtcp_review_if_due(sk) || !subtcp_pass_gate(sk))
			return;
	}
	burst = subtcp_burst(sk);
	if (burst)
		subtcp_begin_burst(sk, burst, subtcp_yield_timeout_us(&ca->law));
}

/* A crowd spreads a small window out, and then each packet is a lone one. */
static bool subtcp_spread_out(const struct subtcp *ca)
{
	return ca->law.small && ca->member.drain && subtcp_yield_gap(&ca->law) > SUBTCP_SLACK_US;
}

static ARED_TSO_SEGS(subtcp_tso_segs)
{
	const struct subtcp *ca = inet_csk_ca(sk);

	if (subtcp_at_gate(sk))
		subtcp_gate(sk);
	if (ca->mode == SUBTCP_YIELD && subtcp_spread_out(ca))
		subtcp_ask_prompt_ack(tcp_sk(sk));
	return ared_tcp_tso_segs(sk);
}

static void subtcp_yield_reduce(struct sock *sk, u8 state)
{
	struct subtcp *ca = inet_csk_ca(sk);

	if (state == TCP_CA_CWR)
		subtcp_yield_mark(&ca->law);
	else
		subtcp_yield_loss(&ca->law, state == TCP_CA_Loss);
	subtcp_member_signal(&ca->member, 1, state == TCP_CA_CWR);
}

/* A gap that grows with each timeout is a backoff already. */
static void subtcp_yield_state(struct sock *sk, u8 state)
{
	struct inet_connection_sock *icsk = inet_csk(sk);
	struct subtcp *ca = inet_csk_ca(sk);
	bool first = ca->reduced;
	u32 timeout_us;

	if (!subtcp_paced_state(sk, state, subtcp_yield_reduce))
		return;
	if (!first) {
		subtcp_yield_backoff(&ca->law);
		subtcp_member_signal(&ca->member, 1, false);
	}
	if (subtcp_review_if_due(sk)) {
		tcp_snd_cwnd_set(tcp_sk(sk), tcp_packets_in_flight(tcp_sk(sk)) + 1);
		return;
	}
	ca->law.window = min(ca->law.window, SUBTCP_ONE);
	timeout_us = min(subtcp_yield_timeout_us(&ca->law), subtcp_pause_max_us(sk));
	if (timeout_us && icsk->icsk_backoff < SUBTCP_STEADY_RETRIES)
		icsk->icsk_rto = clamp_t(u32, usecs_to_jiffies(timeout_us / 2),
					 max_t(u32, __tcp_set_rto(tcp_sk(sk)), TCP_RTO_MIN),
					 ared_tcp_rto_max(sk));
}

#endif /* _ARED_SUBTCP_MODE_YIELD_H */
