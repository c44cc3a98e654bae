/* SPDX-License-Identifier: GPL-2.0 */
/* What the two paced modes share: making a window real, whatever law has set it.
 *
 * Below one packet the sender keeps one in flight, and sends the next RTT / window after it:
 *
 *	send ---- ACK ........ pause ........ send ---- ACK ....
 *	|<------------ RTT / window --------->|
 */
#ifndef _ARED_SUBTCP_PACED_H
#define _ARED_SUBTCP_PACED_H

#include "papers.h"
#include "pause.h"
#include "sock.h"

/* The packets of a burst are this part of a round trip apart. */
#define SUBTCP_BURST_PART	64

static void subtcp_clamp_window(struct sock *sk)
{
	u64 most = subtcp_window_of(tcp_sk(sk)->snd_cwnd_clamp);
	struct subtcp *ca = inet_csk_ca(sk);

	ca->law.window = min(ca->law.window, clamp(most, SUBTCP_ONE, SUBTCP_MOST));
}

/* One packet every @gap_us. */
static void subtcp_pace_gap(struct sock *sk, u32 gap_us)
{
	u64 rate = div_u64((u64)tcp_sk(sk)->mss_cache * USEC_PER_SEC, gap_us ?: 1) ?: 1;

	WRITE_ONCE(sk->sk_pacing_rate, min_t(u64, rate, READ_ONCE(sk->sk_max_pacing_rate)));
}

/* Sets the pacing rate, and returns the packets that may be in flight. A @burst is the
 * packets that leave together before a pause, or 0 if the window needs none. In a crowd even
 * a small window is spread out, as a fair queue would mark a bunch.
 */
static __always_inline u32 subtcp_pace(struct sock *sk, u32 burst)
{
	const struct subtcp *ca = inet_csk_ca(sk);
	const struct subtcp_yield *law = &ca->law;
	const struct tcp_sock *tp = tcp_sk(sk);
	u64 packets = law->window >> (SUBTCP_SHIFT - 8);

	if (burst || law->opening)
		subtcp_pace_gap(sk, law->delay.base_us / SUBTCP_BURST_PART);
	else if ((law->small && !ca->member.drain) ||
		 subtcp_in_slow_start(law->window, tp->snd_ssthresh))
		cc_pace_window(sk, 2 * packets);
	else
		cc_pace_window(sk, packets + packets / 4);
	return min(burst ?: subtcp_yield_cwnd(law), tp->snd_cwnd_clamp) ?: 1;
}

/* A paced sender may be at its rate and never quite fill the window. */
static inline bool subtcp_may_grow(const struct sock *sk, const struct rate_sample *rs)
{
	const struct subtcp *ca = inet_csk_ca(sk);

	return rs->acked_sacked && !tcp_in_cwnd_reduction(sk) &&
	       (tcp_is_cwnd_limited(sk) ||
		subtcp_packets(ca->law.window) <= tcp_sk(sk)->max_packets_out + 1);
}

/* No new data leaves for @us more, within the longest pause. */
static void subtcp_hold(struct sock *sk, u32 us)
{
	struct subtcp *ca = inet_csk_ca(sk);
	u64 now_us = tcp_sk(sk)->tcp_mstamp;

	if (us)
		ca->due_us = max(ca->due_us, now_us) + us;
	ca->due_us = min(ca->due_us, now_us + subtcp_pause_max_us(sk));
}

/* Adds @gap_us to the pause for each full packet that this ACK covers. Only the last
 * @burst of a larger flight earns one. The window is reckoned over @rtt_us.
 */
static void subtcp_earn_pause(struct sock *sk, u32 burst, u32 gap_us, u32 rtt_us)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u32 bytes = min(tp->snd_una - ca->snd_una, burst * tp->mss_cache);

	if (bytes)
		ca->due_us = subtcp_due(ca->due_us, tp->tcp_mstamp, rtt_us,
					div_u64((u64)gap_us * bytes, tp->mss_cache));
	subtcp_hold(sk, 0);
}

/* Comes down to @target by one packet for every two acknowledged, so that the
 * ACK clock keeps running.
 */
static u32 subtcp_ease_down(const struct tcp_sock *tp, u32 target, u32 acked)
{
	u32 cwnd = tcp_snd_cwnd(tp);

	cwnd -= min(cwnd, (acked + (tp->delivered & 1)) / 2);
	return max(target, min(cwnd, tcp_packets_in_flight(tp) + acked));
}

/* The pacing rate of a large window that has not changed is due only now and then. */
static bool subtcp_steady(const struct sock *sk, const struct rate_sample *rs)
{
	const struct subtcp *ca = inet_csk_ca(sk);
	const struct tcp_sock *tp = tcp_sk(sk);

	return tcp_snd_cwnd(tp) >= SUBTCP_SMALL && !ca->law.small &&
	       tcp_snd_cwnd(tp) == ca->law.window >> SUBTCP_SHIFT &&
	       tp->delivered % (2 * SUBTCP_SMALL) >= rs->acked_sacked;
}

/* Ends cong_control, once the law has set the window. */
static __always_inline void subtcp_apply(struct sock *sk, const struct rate_sample *rs, u32 burst,
					 u32 rtt_us)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u32 cwnd = subtcp_steady(sk, rs) ? tcp_snd_cwnd(tp) : subtcp_pace(sk, burst);

	if (!burst && tcp_in_cwnd_reduction(sk))
		cwnd = subtcp_ease_down(tp, cwnd, rs->acked_sacked);
	tcp_snd_cwnd_set(tp, cc_recovery_cwnd(sk, rs, cwnd));
	/* Only for ss to show: subtcp_begin_burst() puts it right. */
	if (burst && !tp->packets_out)
		subtcp_pace_gap(sk, subtcp_gap(ca->law.window, rtt_us));

	ca->snd_una = tp->snd_una;
	ca->drained = tp->snd_una == tp->write_seq;
	ca->just_marked = false;
}

static void subtcp_end_pause(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);

	if (ca->paused)
		subtcp_pause_end(sk, ca->fq_paces);
	ca->paused = false;
	ca->fq_paces = false;
}

/* The stack asks for a size of GSO packet each time that it is about to send. No other op
 * comes early enough to stop a packet, or to size it after idling.
 */
static __always_inline bool subtcp_at_gate(const struct sock *sk)
{
	const struct subtcp *ca = inet_csk_ca(sk);
	const struct tcp_sock *tp = tcp_sk(sk);

	return ca->started && (!tp->packets_out || ca->paused || ca->due_us > tp->tcp_mstamp);
}

/* Pauses, or returns whether a packet is about to leave with none in flight. */
static bool subtcp_pass_gate(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	if (ca->due_us > tp->tcp_mstamp && subtcp_may_pause(sk)) {
		subtcp_hold(sk, 0);
		ca->paused = true;
		ca->fq_paces |= subtcp_pause_until(sk, ca->due_us * NSEC_PER_USEC);
		return false;
	}
	subtcp_end_pause(sk);
	/* A timer brings us here even with nothing to send, and that ends no rest. */
	return !tp->packets_out && tcp_send_head(sk);
}

/* The stack restarts no idle flow whose module owns cong_control. */
static void subtcp_restart(struct sock *sk, u32 spells)
{
	struct subtcp *ca = inet_csk_ca(sk);

	if (spells && ca->law.window > SUBTCP_ONE)
		tcp_sk(sk)->snd_ssthresh = tcp_current_ssthresh(sk);
	ca->law.window = subtcp_after_idle(ca->law.window, spells, cc_restart_window(sk));
	if (spells)
		ca->law.curve.peak = 0;
	subtcp_clamp_window(sk);
	ca->drained = false;
}

/* A lone packet would wait 40 ms or more for its ACK, which is a long pause on a short path,
 * and looks like a queue. Receivers answer CWR at once. It ends an echo too, so this is only
 * for a packet whose predecessor has been answered by the time that it arrives.
 */
static void subtcp_ask_prompt_ack(struct tcp_sock *tp)
{
	if (ared_tcp_ecn_classic(tp))
		tp->ecn_flags |= TCP_ECN_QUEUE_CWR;
}

/* Nothing is in flight, and the next @burst may leave. It waits @timeout_us for its ACK. */
static void subtcp_begin_burst(struct sock *sk, u32 burst, u32 timeout_us)
{
	subtcp_pace(sk, burst);
	if (timeout_us > SUBTCP_LONE_US)
		subtcp_await(sk, min(timeout_us, subtcp_pause_max_us(sk)));
	subtcp_ask_prompt_ack(tcp_sk(sk));
}

/* The stack does not say why. set_state() follows, and knows. */
static u32 subtcp_paced_ssthresh(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);

	if (!ca->started)
		return tcp_reno_ssthresh(sk);
	ca->prior_window = ca->law.window;
	ca->prior_ceiling_us = ca->law.delay.ceiling_us;
	ca->prior_peak = ca->law.curve.peak;
	ca->reduced = true;
	return subtcp_packets(ca->law.window);
}

/* For set_state(). @reduce answers the signal that a state stands for. Returns whether the
 * stack is about to resend after a timeout, and then to double it.
 */
static __always_inline bool subtcp_paced_state(struct sock *sk, u8 state,
					       void (*reduce)(struct sock *sk, u8 state))
{
	bool was_cwr = inet_csk(sk)->icsk_ca_state == TCP_CA_CWR;
	struct subtcp *ca = inet_csk_ca(sk);
	bool reduced = ca->reduced;

	if (!ca->started)
		return false;
	/* A loss that a probe repaired passes through CWR at once, and a loss during CWR
	 * brings no second ssthresh().
	 */
	if (reduced ||
	    (was_cwr && ca->prior_window && (ca->just_marked || state == TCP_CA_Recovery))) {
		ca->law.window = ca->prior_window;
		reduce(sk, reduced ? state : TCP_CA_Recovery);
		tcp_sk(sk)->snd_ssthresh = subtcp_packets(ca->law.window);
	}
	if (reduced)
		ca->just_marked = state == TCP_CA_CWR;
	ca->reduced = false;
	if (state == TCP_CA_Recovery)
		cc_enter_recovery(sk);
	if (state != TCP_CA_Loss || !(reduced || cc_timed_out(sk)))
		return false;
	subtcp_pace_gap(sk, ca->law.delay.base_us / SUBTCP_BURST_PART);
	return true;
}

static u32 subtcp_paced_undo(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct subtcp_yield *law = &ca->law;

	/* The reduction may have been another algorithm's, or another mode's. */
	if (!ca->prior_window)
		return tcp_snd_cwnd(tcp_sk(sk));
	subtcp_yield_undo(law, ca->prior_window, ca->prior_ceiling_us, ca->prior_peak);
	subtcp_member_signal(&ca->member, -1, false);
	return subtcp_packets(law->window);
}

#endif /* _ARED_SUBTCP_PACED_H */
