// SPDX-License-Identifier: GPL-2.0
/* What the two paced modes share: making a window real, whatever law has set it.
 *
 * Below one packet the sender keeps one in flight, and sends the next RTT / window after it:
 *
 *	send ---- ACK ........ pause ........ send ---- ACK ....
 *	|<------------ RTT / window --------->|
 */
#include "sock.h"

static void subtcp_clamp_window(struct sock *sk)
{
	u64 most = subtcp_window_of(tcp_sk(sk)->snd_cwnd_clamp);
	struct subtcp *ca = inet_csk_ca(sk);

	ca->window = min(ca->window, clamp(most, SUBTCP_ONE, SUBTCP_MOST));
}

void subtcp_start_pacing(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	subtcp_clamp_window(sk);
	ca->prior_window = 0;
	ca->due_us = 0;
	ca->snd_una = tp->snd_una;
	ca->drained = !cc_is_new(sk) && tp->snd_una == tp->write_seq;
	ca->reduced = false;
	cc_pacing_start(sk);
	if (inet_csk(sk)->icsk_ca_state == TCP_CA_Recovery)
		cc_enter_recovery(sk);
}

/* Whoever comes next gets a rate with no pause in it, which fq would apply until an ACK. */
void subtcp_stop_pacing(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u32 packets = subtcp_packets(ca->window);

	tp->snd_ssthresh = max(tp->snd_ssthresh, 2U);
	if (!tcp_in_cwnd_reduction(sk)) {
		tcp_snd_cwnd_set(tp, min(max(packets, 2U), tp->snd_cwnd_clamp) ?: 1);
		tp->snd_ssthresh = max_t(u32, tp->snd_ssthresh, ca->member.cubic_packets);
	}
	cc_pace_window(sk, 2 * 256ULL * min_t(u32, packets, SUBTCP_MOST >> SUBTCP_SHIFT));
	subtcp_end_pause(sk);
	cc_pacing_stop(sk);
}

/* One packet every @gap_us. */
static void subtcp_pace_gap(struct sock *sk, u32 gap_us)
{
	u64 rate = div_u64((u64)tcp_sk(sk)->mss_cache * USEC_PER_SEC, gap_us ?: 1) ?: 1;

	WRITE_ONCE(sk->sk_pacing_rate, min_t(u64, rate, READ_ONCE(sk->sk_max_pacing_rate)));
}

/* Packets that leave together are a 64th of a round trip apart. */
static void subtcp_pace_together(struct sock *sk)
{
	subtcp_pace_gap(sk, min(tcp_min_rtt(tcp_sk(sk)), subtcp_srtt_us(sk)) / 64);
}

/* Sets the pacing rate, and returns the packets that may be in flight. */
u32 subtcp_pace(struct sock *sk, const struct subtcp_pace *p)
{
	const struct subtcp *ca = inet_csk_ca(sk);
	const struct tcp_sock *tp = tcp_sk(sk);
	u64 packets = ca->window >> (SUBTCP_SHIFT - 8);

	if (p->pauses)
		subtcp_pace_together(sk);
	else if (subtcp_in_slow_start(ca->window, tp->snd_ssthresh))
		cc_pace_window(sk, 2 * packets);
	else
		cc_pace_window(sk, packets + packets / 4);
	return min(p->cwnd, tp->snd_cwnd_clamp) ?: 1;
}

/* A paced sender may be at its rate and never quite fill the window. */
bool subtcp_may_grow(const struct sock *sk, const struct rate_sample *rs)
{
	const struct subtcp *ca = inet_csk_ca(sk);

	return rs->acked_sacked && !tcp_in_cwnd_reduction(sk) &&
	       (tcp_is_cwnd_limited(sk) ||
		subtcp_packets(ca->window) <= tcp_sk(sk)->max_packets_out + 1);
}

/* Adds @gap_us to the pause for each full packet that this ACK covers, or in a recovery for
 * each of its @repairs. Only the last packets of a larger flight earn one.
 */
void subtcp_earn_pause(struct sock *sk, const struct subtcp_pace *p, u32 gap_us, u32 repairs)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u32 bytes = tp->lost_out ? min(repairs, p->cwnd) * tp->mss_cache :
				   min(tp->snd_una - ca->snd_una, p->cwnd * tp->mss_cache);

	if (bytes && tcp_packets_in_flight(tp) < p->cwnd && !subtcp_has_backlog(tp))
		ca->due_us = subtcp_due(ca->due_us, tp->tcp_mstamp, p->rtt_us,
					div_u64((u64)gap_us * bytes, tp->mss_cache));
	subtcp_hold(sk, 0);
}

/* Ends cong_control, once the law has set the window. */
void subtcp_apply(struct sock *sk, const struct rate_sample *rs, const struct subtcp_pace *p)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	subtcp_clamp_window(sk);
	tcp_snd_cwnd_set(tp, cc_recovery_cwnd(sk, rs, subtcp_pace(sk, p)));
	/* Only for ss to show: subtcp_begin_burst() puts it right. */
	if (p->pauses && !tp->packets_out)
		subtcp_pace_gap(sk, subtcp_gap(ca->window, p->rtt_us));

	ca->snd_una = tp->snd_una;
	ca->drained = tp->snd_una == tp->write_seq;
}

/* The stack restarts no idle flow whose module owns cong_control. */
void subtcp_restart(struct sock *sk, u32 spells)
{
	struct subtcp *ca = inet_csk_ca(sk);

	if (spells && ca->window > SUBTCP_ONE)
		tcp_sk(sk)->snd_ssthresh = tcp_current_ssthresh(sk);
	ca->window = subtcp_after_idle(ca->window, spells, cc_restart_window(sk));
	ca->drained = false;
}

/* A lone packet would wait 40 ms or more for its ACK, which is a long pause on a short path,
 * and looks like a queue. Receivers answer CWR at once. It ends an echo too, so this is only
 * for a packet whose predecessor has been answered by the time that it arrives.
 */
void subtcp_ask_prompt_ack(struct sock *sk)
{
	if (ared_tcp_ecn_classic(tcp_sk(sk)))
		tcp_sk(sk)->ecn_flags |= TCP_ECN_QUEUE_CWR;
}

/* Nothing is in flight, and the next packets may leave. They wait @timeout_us for their ACK. */
void subtcp_begin_burst(struct sock *sk, const struct subtcp_pace *p, u32 timeout_us)
{
	subtcp_pace(sk, p);
	if (timeout_us > SUBTCP_LONE_US)
		subtcp_await(sk, min(timeout_us, subtcp_pause_max_us(sk)));
	subtcp_ask_prompt_ack(sk);
}

/* The stack does not say why. set_state() follows, and knows. */
u32 subtcp_paced_ssthresh(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);

	ca->prior_window = ca->window;
	ca->reduced = true;
	return subtcp_packets(ca->window);
}

/* For set_state(), once the law has answered any reduction. Returns whether the stack is about
 * to resend after a timeout, and then to double it.
 */
bool subtcp_paced_state(struct sock *sk, u8 state)
{
	struct subtcp *ca = inet_csk_ca(sk);
	bool reduced = ca->reduced;

	if (reduced)
		tcp_sk(sk)->snd_ssthresh = subtcp_packets(ca->window);
	ca->reduced = false;
	if (state == TCP_CA_Recovery)
		cc_enter_recovery(sk);
	if (state != TCP_CA_Loss || !(reduced || cc_timed_out(sk)))
		return false;
	subtcp_pace_together(sk);
	return true;
}

u32 subtcp_paced_undo(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);

	/* The reduction may have been another algorithm's, or another mode's. */
	if (!ca->prior_window)
		return tcp_snd_cwnd(tcp_sk(sk));
	ca->window = max(ca->window, ca->prior_window);
	return subtcp_packets(ca->window);
}
