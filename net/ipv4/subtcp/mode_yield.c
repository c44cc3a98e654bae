// SPDX-License-Identifier: GPL-2.0
/* The operations of SUBTCP_YIELD, whose law is in yield.c. */
#include "sock.h"
#include "trace.h"

static struct subtcp_pace subtcp_yield_plan(const struct sock *sk)
{
	const struct subtcp *ca = inet_csk_ca(sk);
	u32 burst = subtcp_yield_burst(&ca->yield, ared_tcp_ecn_classic(tcp_sk(sk)));

	return (struct subtcp_pace){
		.rtt_us	= subtcp_nominal_rtt(&ca->yield.delay),
		.cwnd	= burst ?: subtcp_yield_cwnd(&ca->yield),
		.pauses	= burst || ca->yield.opening,
	};
}

void subtcp_yield_pace(struct sock *sk)
{
	struct subtcp_pace pace = subtcp_yield_plan(sk);

	tcp_snd_cwnd_set(tcp_sk(sk), subtcp_pace(sk, &pace));
}

/* The ACK of a retransmission may echo the first transmission's timestamp. That one may have
 * waited in a queue for a timeout or so; any more than that was an outage.
 */
static u32 subtcp_sample_us(const struct tcp_sock *tp, const struct rate_sample *rs)
{
	u64 most_us = tp->tcp_mstamp - tp->first_tx_mstamp + USEC_PER_SEC;

	return clamp_t(s64, rs->rtt_us, 0, min_t(u64, most_us, SUBTCP_RTT_MAX_US));
}

/* Returns the opening's delay, if this ACK has ended that. */
u32 subtcp_yield_take_ack(struct sock *sk, const struct rate_sample *rs, bool delay)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	struct subtcp_ack ack = {
		.packets	= rs->acked_sacked,
		.rtt_us		= subtcp_sample_us(tp, rs),
		.second		= ktime_get_real_seconds(),
		.ssthresh	= tp->snd_ssthresh,
		.mean_us	= ca->member.many ? ca->member.gap_us : 0,
		.floor_us	= subtcp_member_floor_us(&ca->member),
		.delay		= delay,
		.may_grow	= subtcp_may_grow(sk, rs),
		.paired		= rs->delivered == 2 || tp->packets_out,
		.last		= !tp->packets_out,
		.marked		= tp->delivered_ce,
	};

	/* Under Fast Open the handshake's sample comes after the data has left. */
	if (unlikely(!ca->yield.delay.base_us) && tp->srtt_us)
		subtcp_delay_init(&ca->yield.delay, tcp_min_rtt(tp));
	if (unlikely(subtcp_has_backlog(tp)) && ack.may_grow)
		ca->window = max(ca->window, SUBTCP_ONE);
	subtcp_yield_ack(&ca->yield, &ack);
	tp->snd_ssthresh = ack.ssthresh;
	if (ack.hold_us)
		subtcp_hold(sk, ack.hold_us);
	return ack.opening_us;
}

static noinline void subtcp_yield_trace(const struct sock *sk, bool delay)
{
	const struct subtcp *ca = inet_csk_ca(sk);
	const struct subtcp_delay *d = &ca->yield.delay;
	u32 gap_us = subtcp_yield_gap(&ca->yield);

	trace_subtcp_window(sk, ca->window, gap_us, d->base_us, d->mean_us,
			    delay ? subtcp_target(d, gap_us) : 0);
}

void subtcp_yield_apply(struct sock *sk, const struct rate_sample *rs, bool delay)
{
	struct subtcp_pace pace = subtcp_yield_plan(sk);
	struct subtcp *ca = inet_csk_ca(sk);

	if (pace.pauses && !ca->yield.opening)
		subtcp_earn_pause(sk, &pace, subtcp_yield_gap(&ca->yield), rs->acked_sacked);
	subtcp_apply(sk, rs, &pace);
	if (trace_subtcp_window_enabled())
		subtcp_yield_trace(sk, delay);
}

/* Holds back for the queue's @rtt_us, and goes on at the crowd's pace. */
void subtcp_yield_drain(struct sock *sk, u32 rtt_us)
{
	struct subtcp *ca = inet_csk_ca(sk);

	ca->due_us = 0;
	subtcp_hold(sk, subtcp_yield_join(&ca->yield, ca->member.cubic_packets, rtt_us,
					  ca->member.gap_us, get_random_u32()));
	tcp_sk(sk)->snd_ssthresh = 1;
}

/* There is data again, after none. Returns false if it is to start as a new connection. */
bool subtcp_yield_restart(struct sock *sk)
{
	u32 idle = min_t(u32, tcp_jiffies32 - tcp_sk(sk)->lsndtime, 1000 * HZ);
	struct subtcp *ca = inet_csk_ca(sk);
	u32 spells = ca->yield.small ? 0 : cc_idle_timeouts(sk);

	if (subtcp_yield_forgets(&ca->yield, jiffies_to_usecs(idle)))
		return false;
	if (spells)
		ca->yield.curve.peak = 0;
	subtcp_restart(sk, spells);
	return true;
}

/* A packet is about to leave, with none in flight. */
void subtcp_yield_send(struct sock *sk)
{
	struct subtcp_pace pace = subtcp_yield_plan(sk);
	struct subtcp *ca = inet_csk_ca(sk);

	if (pace.pauses)
		subtcp_begin_burst(sk, &pace, subtcp_yield_timeout_us(&ca->yield));
}

u32 subtcp_yield_ssthresh(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);

	ca->prior_peak = ca->yield.curve.peak;
	return subtcp_paced_ssthresh(sk);
}

/* For set_state(). Returns whether this is a timeout. Only the first comes with ssthresh(). */
bool subtcp_yield_state(struct sock *sk, u8 state)
{
	/* CWR also follows a local drop, and a loss that a probe has repaired. */
	bool mark = state == TCP_CA_CWR && tcp_sk(sk)->delivered_ce;
	struct subtcp *ca = inet_csk_ca(sk);

	if (ca->reduced || (state == TCP_CA_Loss && cc_timed_out(sk))) {
		if (mark)
			subtcp_yield_mark(&ca->yield, ared_tcp_ecn_classic(tcp_sk(sk)));
		else
			subtcp_yield_loss(&ca->yield);
		subtcp_member_signal(&ca->member, 1, mark);
	}
	return subtcp_paced_state(sk, state);
}

/* A gap that grows with each timeout is a backoff already. */
void subtcp_yield_timeout(struct sock *sk)
{
	struct inet_connection_sock *icsk = inet_csk(sk);
	struct subtcp *ca = inet_csk_ca(sk);
	u32 timeout_us;

	ca->window = min(ca->window, SUBTCP_ONE);
	timeout_us = min(subtcp_yield_timeout_us(&ca->yield), subtcp_pause_max_us(sk));
	if (timeout_us && icsk->icsk_backoff < SUBTCP_STEADY_RETRIES)
		icsk->icsk_rto = clamp_t(u32, usecs_to_jiffies(timeout_us / 2),
					 max_t(u32, __tcp_set_rto(tcp_sk(sk)), TCP_RTO_MIN),
					 ared_tcp_rto_max(sk));
}

u32 subtcp_yield_undo(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);
	u32 packets = subtcp_paced_undo(sk);

	if (ca->prior_window) {
		subtcp_curve_aim(&ca->yield.curve, subtcp_window_of(ca->prior_peak), ca->window);
		subtcp_member_signal(&ca->member, -1, false);
	}
	return packets;
}
