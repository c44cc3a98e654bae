/* SPDX-License-Identifier: GPL-2.0 */
/* Keeps a socket from sending data until a given time, and from nothing else.
 *
 * TCP's pacing does that by dating the socket ahead. But then its ACKs, FIN and
 * timers are dated ahead too, and fq holds the ACKs. So each time that the stack
 * is about to send, we date it ahead by one nanosecond, which is enough to stop it,
 * and set the pacing timer ourselves.
 */
#ifndef _ARED_SUBTCP_PAUSE_H
#define _ARED_SUBTCP_PAUSE_H

#include "../cc_common.h"

/* A pause counts towards no timeout, so it takes at most this part of the user's. */
#define SUBTCP_USER_TIMEOUT_PART	16

/* A window probe would cut a longer pause short, and its timer has a limit. */
static inline u32 subtcp_pause_max_us(const struct sock *sk)
{
	u32 user_ms = READ_ONCE(inet_csk(sk)->icsk_user_timeout);
	u32 us = jiffies_to_usecs(ared_tcp_rto_max(sk)) / 6 * 5;

	if (!user_ms)
		return us;
	return min_t(u64, us, (u64)user_ms * (USEC_PER_MSEC / SUBTCP_USER_TIMEOUT_PART));
}

/* Repairs do not wait, as the timeout is running; nor does a FIN, or a scrap of data. A
 * kernel's socket may hold no reference to its namespace, which a pause could then outlive.
 */
static inline bool subtcp_may_pause(const struct sock *sk)
{
	const struct tcp_sock *tp = tcp_sk(sk);

	if (!sk->sk_net_refcnt && !net_eq(sock_net(sk), &init_net))
		return false;
	return tp->write_seq - tp->snd_nxt > tp->mss_cache / 4 && !tp->lost_out && !tp->repair;
}

/* A queued timer owns a reference to the socket, and only the socket's holder queues it.
 * One that cannot be cancelled may be queued or not, as its function is running on some
 * CPU. Either way the stack will try to send again, so it is left alone.
 */
static inline void subtcp_set_timer(struct sock *sk, ktime_t due)
{
	struct hrtimer *timer = &tcp_sk(sk)->pacing_timer;

	if (!hrtimer_is_queued(timer))
		sock_hold(sk);
	else if (hrtimer_get_expires(timer) == due || hrtimer_try_to_cancel(timer) != 1)
		return;
	hrtimer_start(timer, due, HRTIMER_MODE_ABS_PINNED_SOFT);
}

/* From the op that runs before the stack sends. Returns whether fq was pacing the socket. */
static inline bool subtcp_pause_until(struct sock *sk, u64 due_ns)
{
	bool fq = READ_ONCE(sk->sk_pacing_status) == SK_PACING_FQ;
	struct tcp_sock *tp = tcp_sk(sk);

	/* With fq the stack would leave the waiting to the qdisc. */
	WRITE_ONCE(sk->sk_pacing_status, SK_PACING_NEEDED);
	tp->tcp_wstamp_ns = max(tp->tcp_wstamp_ns, tp->tcp_clock_cache + 1);
	subtcp_set_timer(sk, ns_to_ktime(due_ns));
	if (!tp->packets_out)
		inet_csk_reset_xmit_timer(sk, ICSK_TIME_PROBE0, tcp_probe0_base(sk) +
					  nsecs_to_jiffies(due_ns - tp->tcp_clock_cache),
					  ared_tcp_rto_max(sk));
	return fq;
}

/* Ends a pause, perhaps early, and gives pacing back to @fq. The stack would not move a
 * timer that is queued.
 */
static inline void subtcp_pause_end(struct sock *sk, bool fq)
{
	struct tcp_sock *tp = tcp_sk(sk);

	if (fq)
		WRITE_ONCE(sk->sk_pacing_status, SK_PACING_FQ);
	if (hrtimer_try_to_cancel(&tp->pacing_timer) == 1)
		hrtimer_start(&tp->pacing_timer, ns_to_ktime(tp->tcp_wstamp_ns),
			      HRTIMER_MODE_ABS_PINNED_SOFT);
}

/* For a packet that leaves after a pause: nothing else is to be sent for @us, even
 * if it goes unanswered. A loss probe is not sent while one is outstanding, and one
 * of new data has no other effect, so this packet passes for that.
 */
static inline void subtcp_await(struct sock *sk, u32 us)
{
	struct inet_connection_sock *icsk = inet_csk(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	icsk->icsk_rto = clamp_t(u32, usecs_to_jiffies(us), icsk->icsk_rto, ared_tcp_rto_max(sk));
	if (!tp->tlp_high_seq) {
		tp->tlp_high_seq = tp->snd_nxt + 1;
		tp->tlp_retrans = 0;
	}
}

#endif /* _ARED_SUBTCP_PAUSE_H */
