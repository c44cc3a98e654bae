/* SPDX-License-Identifier: GPL-2.0 */
/* What the congestion controls share: telling the stack's events apart, and the
 * chores that the stack leaves to a module that owns cong_control.
 */
#ifndef _ARED_CC_COMMON_H
#define _ARED_CC_COMMON_H

#include <linux/module.h>
#include <net/tcp.h>

#include <ared/compat.h>

/* An algorithm chosen during the handshake gets its init() too early: there is no
 * round-trip time yet, and the stack will overwrite the window. init() should
 * then do nothing, and the op that sees the handshake's ACK call cc_init_later().
 * An accepted socket gets its proper init() in SYN_RECV, once its SYN is acknowledged
 * or, under Fast Open, before.
 */
static inline bool cc_in_handshake(const struct sock *sk)
{
	const struct tcp_sock *tp = tcp_sk(sk);

	return sk->sk_state == TCP_SYN_SENT ||
	       (sk->sk_state == TCP_SYN_RECV && tp->snd_una != tp->snd_nxt &&
		!rcu_access_pointer(tp->fastopen_rsk));
}

/* For cong_control or pkts_acked: has the stack call init() when this ACK has
 * ended the handshake, even if it has called it before.
 */
static inline void cc_init_later(struct sock *sk)
{
	if (unlikely((1 << sk->sk_state) & (TCPF_SYN_SENT | TCPF_SYN_RECV)) &&
	    !rcu_access_pointer(tcp_sk(sk)->fastopen_rsk))
		inet_csk(sk)->icsk_ca_initialized = 0;
}

/* For init(): has no data been sent, but perhaps in a Fast Open SYN? */
static inline bool cc_is_new(const struct sock *sk)
{
	const struct tcp_sock *tp = tcp_sk(sk);

	return tp->data_segs_out <= tp->syn_data;
}

/* The route's initcwnd, or 0 if it has none. */
static inline u32 cc_route_window(const struct sock *sk)
{
	const struct dst_entry *dst = ared_sk_dst(sk);

	return dst ? dst_metric(dst, RTAX_INITCWND) : 0;
}

/* What idling brings a window down to. */
static inline u32 cc_restart_window(const struct sock *sk)
{
	return cc_route_window(sk) ?: TCP_INIT_CWND;
}

/* For set_state(TCP_CA_Loss): is this a timeout? The stack enters the same state
 * to resend what a smaller path MTU dropped, but then it leaves the window alone
 * and prepares no undo.
 */
static inline bool cc_timed_out(const struct sock *sk)
{
	const struct tcp_sock *tp = tcp_sk(sk);

	return tcp_snd_cwnd(tp) == tcp_packets_in_flight(tp) + 1 &&
	       (tp->undo_marker || inet_csk(sk)->icsk_ca_state >= TCP_CA_CWR);
}

/* For CA_EVENT_TX_START: how many timeouts long the pause in sending was, or 0
 * if the admin wants no restart after idling. The stack would halve the window
 * that many times, down to the initial window (RFC 2861).
 */
static inline u32 cc_idle_timeouts(const struct sock *sk)
{
	const struct tcp_sock *tp = tcp_sk(sk);
	u32 idle = tcp_jiffies32 - tp->lsndtime;
	u32 rto = inet_csk(sk)->icsk_rto;

	if (tp->packets_out || idle <= rto ||
	    !READ_ONCE(sock_net(sk)->ipv4.sysctl_tcp_slow_start_after_idle))
		return 0;
	return idle / max(rto, 1U);
}

/* The stack sizes the first GSO packet after a pause before it announces
 * CA_EVENT_TX_START, too late for a restart. So while nothing is outstanding,
 * snd_cwnd must be no more than this returns for the real window, @cwnd. The
 * module puts the real one back at every TX_START with no packets_out, restarted
 * or not, and in release().
 */
static inline u32 cc_idle_cwnd(const struct sock *sk, u32 cwnd)
{
	if (likely(tcp_sk(sk)->packets_out) ||
	    !READ_ONCE(sock_net(sk)->ipv4.sysctl_tcp_slow_start_after_idle))
		return cwnd;
	return min(cwnd, cc_restart_window(sk));
}

/* For set_state(TCP_CA_Recovery), after any change to snd_cwnd: leaves room for
 * the fast retransmit alone. When RACK's timer finds the loss, the stack resends
 * with no call of cong_control.
 */
static inline void cc_enter_recovery(struct sock *sk)
{
	struct tcp_sock *tp = tcp_sk(sk);

	tp->prr_delivered = 0;
	tp->prr_out = 0;
	tcp_snd_cwnd_set(tp, min(tcp_snd_cwnd(tp), tcp_packets_in_flight(tp) + 1));
}

/* For cong_control, once an ACK: what snd_cwnd may be, if the module wants @cwnd.
 * Packets found lost leave the flight all at once, and the room would go to a
 * burst. So in recovery one packet leaves for each one delivered, and one more
 * for each repair that reveals no new loss. The stack counts prr_out for us.
 */
static inline u32 cc_recovery_cwnd(struct sock *sk, const struct rate_sample *rs, u32 cwnd)
{
	struct tcp_sock *tp = tcp_sk(sk);
	s32 due;

	if (likely(inet_csk(sk)->icsk_ca_state != TCP_CA_Recovery))
		return cwnd;
	tp->prr_delivered += rs->acked_sacked + (rs->is_retrans && !rs->losses);
	due = max_t(s32, tp->prr_delivered - tp->prr_out, rs->acked_sacked ?: !tp->prr_out);
	return min(cwnd, tcp_packets_in_flight(tp) + due ?: 1);
}

/* Has TCP pace by itself, unless fq already does it. */
static inline void cc_pacing_start(struct sock *sk)
{
	cmpxchg(&sk->sk_pacing_status, SK_PACING_NONE, SK_PACING_NEEDED);
}

/* Leaves the next algorithm unpaced, unless SO_MAX_PACING_RATE asks otherwise. */
static inline void cc_pacing_stop(struct sock *sk)
{
	if (READ_ONCE(sk->sk_max_pacing_rate) == ~0UL)
		cmpxchg(&sk->sk_pacing_status, SK_PACING_NEEDED, SK_PACING_NONE);
}

/* Paces at @packets full segments per smoothed round trip. @packets is in 1/256
 * and below 2^33. Until there is a round-trip time, the rate stays as it is.
 */
static inline void cc_pace_window(struct sock *sk, u64 packets)
{
	const struct tcp_sock *tp = tcp_sk(sk);
	u64 rate;

	if (unlikely(!tp->srtt_us))
		return;
	/* srtt_us is in 1/8 us. A rate of 0 would mean no pacing. */
	rate = div_u64(packets * tp->mss_cache * (8 * USEC_PER_SEC / 256), tp->srtt_us) ?: 1;
	WRITE_ONCE(sk->sk_pacing_rate, min_t(u64, rate, READ_ONCE(sk->sk_max_pacing_rate)));
}

/* The entry and exit points of a module with the operations @ops, which keeps a
 * @state in each socket.
 */
#define CC_MODULE(ops, state)						\
	static int __init ops##_register(void)				\
	{								\
		BUILD_BUG_ON(sizeof(state) > ICSK_CA_PRIV_SIZE);	\
		return tcp_register_congestion_control(&(ops));		\
	}								\
	static void __exit ops##_unregister(void)			\
	{								\
		tcp_unregister_congestion_control(&(ops));		\
	}								\
	module_init(ops##_register);					\
	module_exit(ops##_unregister)

#endif /* _ARED_CC_COMMON_H */
