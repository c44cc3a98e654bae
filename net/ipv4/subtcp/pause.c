// SPDX-License-Identifier: GPL-2.0
/* Keeps a socket from sending data until a given time, and from nothing else.
 *
 * TCP's pacing does that by dating the socket ahead. But then its ACKs, FIN and
 * timers are dated ahead too, and fq holds the ACKs. So each time that the stack
 * is about to send, we date it ahead by one nanosecond, which is enough to stop it,
 * and set the pacing timer ourselves.
 */
#include "sock.h"

/* A pause takes at most this part of the user's timeout, which it would put off or use up. */
#define SUBTCP_USER_TIMEOUT_PART	16

/* A window probe would cut a longer pause short, and its timer has a limit. */
u32 subtcp_pause_max_us(const struct sock *sk)
{
	u32 user_ms = READ_ONCE(inet_csk(sk)->icsk_user_timeout);
	u32 us = jiffies_to_usecs(ared_tcp_rto_max(sk)) / 6 * 5;

	if (!user_ms)
		return us;
	return min_t(u64, us, (u64)user_ms * (USEC_PER_MSEC / SUBTCP_USER_TIMEOUT_PART));
}

/* No data leaves for @us more, within the longest pause. */
void subtcp_hold(struct sock *sk, u32 us)
{
	struct subtcp *ca = inet_csk_ca(sk);
	u64 now_us = tcp_sk(sk)->tcp_mstamp;

	if (us)
		ca->due_us = max(ca->due_us, now_us) + us;
	ca->due_us = min(ca->due_us, now_us + subtcp_pause_max_us(sk));
}

/* A new FIN or scrap of data does not wait. Nor does a repair while other packets are in flight,
 * as their timeout is running.
 */
static bool subtcp_may_pause(const struct sock *sk)
{
	const struct tcp_sock *tp = tcp_sk(sk);

	if (tp->repair || !subtcp_holds_net(sk))
		return false;
	if (tp->lost_out)
		return !tcp_packets_in_flight(tp) && !subtcp_has_backlog(tp);
	return tp->write_seq - tp->snd_nxt > tp->mss_cache / 4;
}

/* A queued timer owns a reference to the socket, and only the socket's holder queues it.
 * One that cannot be cancelled may be queued or not, as its function is running on some
 * CPU. Either way the stack will try to send again, so it is left alone.
 */
static void subtcp_set_timer(struct sock *sk, ktime_t due)
{
	struct hrtimer *timer = &tcp_sk(sk)->pacing_timer;

	if (!hrtimer_is_queued(timer))
		sock_hold(sk);
	else if (hrtimer_get_expires(timer) == due || hrtimer_try_to_cancel(timer) != 1)
		return;
	hrtimer_start(timer, due, HRTIMER_MODE_ABS_PINNED_SOFT);
}

static void subtcp_pause(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	int timer = tp->packets_out ? ICSK_TIME_RETRANS : ICSK_TIME_PROBE0;
	u64 due_ns = ca->due_us * NSEC_PER_USEC;

	ca->paused = true;
	/* With fq the stack would leave the waiting to the qdisc. */
	ca->fq_paces |= READ_ONCE(sk->sk_pacing_status) == SK_PACING_FQ;
	WRITE_ONCE(sk->sk_pacing_status, SK_PACING_NEEDED);
	tp->tcp_wstamp_ns = max(tp->tcp_wstamp_ns, tp->tcp_clock_cache + 1);
	subtcp_set_timer(sk, ns_to_ktime(due_ns));
	/* Either timer would cut the pause short. */
	if (!tcp_packets_in_flight(tp))
		inet_csk_reset_xmit_timer(sk, timer, tcp_probe0_base(sk) +
					  nsecs_to_jiffies(due_ns - tp->tcp_clock_cache),
					  ared_tcp_rto_max(sk));
}

/* Ends any pause, perhaps early. The stack would not move a timer that is queued. */
void subtcp_end_pause(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	if (ca->fq_paces)
		WRITE_ONCE(sk->sk_pacing_status, SK_PACING_FQ);
	if (ca->paused && hrtimer_try_to_cancel(&tp->pacing_timer) == 1)
		hrtimer_start(&tp->pacing_timer, ns_to_ktime(tp->tcp_wstamp_ns),
			      HRTIMER_MODE_ABS_PINNED_SOFT);
	ca->paused = false;
	ca->fq_paces = false;
}

/* Pauses, or returns whether a packet is about to leave with none in flight. */
bool subtcp_pass_gate(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	if (ca->due_us > tp->tcp_mstamp && subtcp_may_pause(sk)) {
		subtcp_hold(sk, 0);
		subtcp_pause(sk);
		return false;
	}
	subtcp_end_pause(sk);
	/* A timer brings us here even with nothing to send, and that ends no rest. */
	if (tcp_packets_in_flight(tp) || subtcp_has_backlog(tp))
		return false;
	return tp->lost_out || tcp_send_head(sk);
}

/* For a packet that is about to leave: nothing else is to be sent for @us, even if it goes
 * unanswered. The stack sends no loss probe while one is outstanding, so new data is recorded
 * as a probe, which has no other effect.
 */
void subtcp_await(struct sock *sk, u32 us)
{
	struct inet_connection_sock *icsk = inet_csk(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	icsk->icsk_rto = clamp_t(u32, usecs_to_jiffies(us), icsk->icsk_rto, ared_tcp_rto_max(sk));
	if (!tp->tlp_high_seq && !tp->lost_out) {
		tp->tlp_high_seq = tp->snd_nxt + 1;
		tp->tlp_retrans = 0;
	}
}
