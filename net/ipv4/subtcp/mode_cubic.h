/* SPDX-License-Identifier: GPL-2.0 */
/* The operations of SUBTCP_CUBIC, whose law is in cubic.h. There is no cong_control here, so
 * recovery, idling and the size of GSO packets are the stack's, as under cubic. This is most
 * connections' ACK path, and so is compiled with main.c.
 */
#ifndef _ARED_SUBTCP_MODE_CUBIC_H
#define _ARED_SUBTCP_MODE_CUBIC_H

#include "sock.h"
#include "trace.h"

static void subtcp_cubic_reset(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);

	ca->cubic = (struct subtcp_cubic){};
	ca->moved = tcp_jiffies32 - HZ;
	ca->count = 2;
	subtcp_hystart_round(&ca->hystart, tcp_sk(sk)->tcp_mstamp);
	ca->round_seq = tcp_sk(sk)->snd_nxt;
	ca->base_us = SUBTCP_RTT_MAX_US;
	ca->filled = false;
}

/* A train of ACKs this long fills the path. Slow start sends at twice the rate, unless it
 * is paced; and offloads hold ACKs back for the time of a few GSO packets, or 1 ms.
 */
static u32 subtcp_full_train_us(const struct sock *sk)
{
	unsigned long rate = READ_ONCE(sk->sk_pacing_rate);
	const struct subtcp *ca = inet_csk_ca(sk);
	u32 us = ca->base_us;

	if (rate)
		us += min_t(u64, div64_u64(4ULL * USEC_PER_SEC * sk->sk_gso_max_size, rate),
			    USEC_PER_MSEC);
	return READ_ONCE(sk->sk_pacing_status) == SK_PACING_NONE ? us / 2 : us;
}

static noinline void subtcp_slow_start_ack(struct sock *sk, u32 rtt_us)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	if (after(tp->snd_una, ca->round_seq)) {
		subtcp_hystart_round(&ca->hystart, tp->tcp_mstamp);
		ca->round_seq = tp->snd_nxt;
	}
	ca->filled = subtcp_hystart_ack(&ca->hystart, tp->tcp_mstamp, tcp_snd_cwnd(tp), rtt_us,
					ca->base_us, subtcp_full_train_us(sk));
	if (ca->filled)
		tp->snd_ssthresh = tcp_snd_cwnd(tp);
}

static __always_inline void subtcp_cubic_acked(struct sock *sk, const struct ack_sample *sample)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	if (sample->rtt_us >= 0) {
		ca->base_us = min_t(u32, ca->base_us, sample->rtt_us ?: 1);
		if (tcp_in_slow_start(tp) && !ca->filled)
			subtcp_slow_start_ack(sk, sample->rtt_us);
	}
	if (trace_subtcp_window_enabled())
		trace_subtcp_window(sk, subtcp_window_of(tcp_snd_cwnd(tp)),
				    (tp->srtt_us >> 3) / (tcp_snd_cwnd(tp) ?: 1), ca->base_us,
				    tp->srtt_us >> 3, 0);
}

static noinline void subtcp_move_curve(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u32 busy = subtcp_busy(tp);

	ca->count = subtcp_cubic_count(&ca->cubic, tcp_snd_cwnd(tp),
				       jiffies_to_usecs(min_t(u32, busy - ca->grown, TCP_RTO_MAX)),
				       min(ca->base_us, tp->srtt_us >> 3));
	ca->grown = busy;
	ca->moved = tcp_jiffies32;
	ca->moved_cwnd = tcp_snd_cwnd(tp);
}

/* While the window stands, Linux's cubic looks at its curve only 32 times a second. On a short
 * path that slows it, and to grow any sooner can mean a timeout where cubic has none.
 */
static void subtcp_cong_avoid(struct sock *sk, u32 ack, u32 acked)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	if (!tcp_is_cwnd_limited(sk))
		return;
	if (tcp_in_slow_start(tp))
		acked = tcp_slow_start(tp, acked);
	if (!acked)
		return;
	ca->cubic.acked += acked;
	if ((u16)tcp_snd_cwnd(tp) != ca->moved_cwnd || tcp_jiffies32 - ca->moved > HZ / 32)
		subtcp_move_curve(sk);
	tcp_cong_avoid_ai(tp, ca->count, acked);
}

static u32 subtcp_cubic_ssthresh(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);

	ca->prior_peak = ca->cubic.peak;
	ca->prior_curve = ca->cubic.curve;
	subtcp_member_signal(&ca->member, 1, false);
	return subtcp_cubic_cut(&ca->cubic, tcp_snd_cwnd(tcp_sk(sk)));
}

static void subtcp_cubic_timeout(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);

	subtcp_cubic_reset(sk);
	if (inet_csk(sk)->icsk_retransmits)
		subtcp_member_signal(&ca->member, 1, false);
}

static u32 subtcp_cubic_undo(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);

	ca->cubic.peak = ca->prior_peak;
	ca->cubic.curve = ca->prior_curve;
	subtcp_member_signal(&ca->member, -1, false);
	return tcp_reno_undo_cwnd(sk);
}

#endif /* _ARED_SUBTCP_MODE_CUBIC_H */
