/* SPDX-License-Identifier: GPL-2.0 */
/* What the congestion controls share: telling the stack's events apart, and the
 * chores that the stack leaves to a module that owns cong_control.
 */
#ifndef _ARED_CC_COMMON_H
#define _ARED_CC_COMMON_H

#include <linux/module.h>
#include <net/tcp.h>

#include <ared/compat.h>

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
