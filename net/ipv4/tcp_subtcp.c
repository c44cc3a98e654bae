// SPDX-License-Identifier: GPL-2.0
/* SUBTCP: TCP whose window can fall to a thousandth of a packet.
 *
 * When there are more flows than the path holds packets, one packet per round
 * trip is still too fast, and the queue must overflow. Below one packet this
 * sender keeps one in flight, and sends the next RTT / window after it:
 *
 *	send ---- ACK ........ pause ........ send ---- ACK ....
 *	|<------------ RTT / window --------->|
 *
 * The pause is a departure time that TCP's own pacing honours, so the stack's
 * timers allow for it. subtcp_law.h has the rules for the window.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include "cc_common.h"
#include "cc_param.h"
#include "subtcp_law.h"

/* An idle spell is this many pauses and a timeout. */
#define SUBTCP_IDLE_GAPS	2

static const char *const subtcp_increases[] = {
	[SUBTCP_FAIR]		= "fair",
	[SUBTCP_BANDWIDTH]	= "bandwidth",
	[SUBTCP_SCALED]		= "scaled",
	[SUBTCP_HALVING]	= "halving",
};

CC_PARAM_CHOICE(increase, SUBTCP_FAIR, subtcp_increases,
		"how the window grows: fair, bandwidth, scaled or halving");
CC_PARAM_DECIMAL(bandwidth_percent, CC_PARAM_ONE, CC_PARAM_ONE / 1000, 100 * CC_PARAM_ONE,
		 "growth per ACK under increase=bandwidth, in percent");
CC_PARAM_DECIMAL(scaled_increase, CC_PARAM_ONE / 4, CC_PARAM_ONE / 1000, 1000 * CC_PARAM_ONE,
		 "round trips that an ACK takes off the pause under increase=scaled");

struct subtcp {
	u64 window;		/* 0 until init: the stack calls us during the handshake too */
	u64 prior_window;	/* before the last reduction */
	u32 rtt_us;		/* smoothed; unlike srtt, without the wait for a second packet */
	u32 snd_una;		/* at the last ACK */
	bool reduced;		/* ssthresh() has been called, and set_state() not yet */
	bool just_marked;	/* CWR has begun, and no ACK has ended in it yet */
};

static struct subtcp_params subtcp_params(void)
{
	BUILD_BUG_ON(SUBTCP_PARAM_ONE != CC_PARAM_ONE);
	return (struct subtcp_params){
		.increase		= cc_param(increase),
		.bandwidth_percent	= cc_param(bandwidth_percent),
		.scaled_increase	= cc_param(scaled_increase),
	};
}

static u32 subtcp_packets(u64 window)
{
	return max_t(u32, window >> SUBTCP_SHIFT, 1);
}

static void subtcp_set_window(struct sock *sk, u64 window)
{
	u64 most = (u64)tcp_sk(sk)->snd_cwnd_clamp << SUBTCP_SHIFT;
	struct subtcp *ca = inet_csk_ca(sk);

	ca->window = min(window, clamp(most, SUBTCP_ONE, SUBTCP_MOST));
}

/* A window probe would cut a longer gap short, and leave its packet dated ahead. */
static u32 subtcp_gap_us(const struct sock *sk)
{
	const struct subtcp *ca = inet_csk_ca(sk);

	return min(subtcp_gap(ca->window, ca->rtt_us),
		   jiffies_to_usecs(ared_tcp_rto_max(sk)) / 6 * 5);
}

/* One packet every @gap_us. */
static void subtcp_pace_gap(struct sock *sk, u32 gap_us)
{
	u64 rate = div_u64((u64)tcp_sk(sk)->mss_cache * USEC_PER_SEC, gap_us ?: 1) ?: 1;

	WRITE_ONCE(sk->sk_pacing_rate, min_t(u64, rate, READ_ONCE(sk->sk_max_pacing_rate)));
}

/* Nothing is in flight, and the last packet carried @bytes. The stack would fix
 * the pause when a packet leaves, before its ACK can say how long it should be.
 * So it is told half the gap, the least that an ACK can leave, and here the rest.
 */
static void subtcp_pause(struct sock *sk, u32 bytes)
{
	const struct subtcp *ca = inet_csk_ca(sk);
	u32 gap_us = subtcp_gap_us(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u64 pause_us = gap_us;

	if (bytes < tp->mss_cache)
		pause_us = div_u64(pause_us * bytes, tp->mss_cache);
	/* From the ACK, not from the send, so that a growing queue delays us at once. */
	pause_us -= min_t(u64, pause_us, ca->rtt_us);
	tp->tcp_wstamp_ns = max(tp->tcp_wstamp_ns, tp->tcp_clock_cache + pause_us * NSEC_PER_USEC);
	subtcp_pace_gap(sk, gap_us / 2);

	/* fq would drop a packet that has more than 10 s to wait: keep it here. */
	WRITE_ONCE(sk->sk_pacing_status, SK_PACING_NEEDED);
	/* A lone packet would wait 40 ms for its ACK, which is a long pause on a
	 * short path. Receivers answer CWR at once, and no echo is pending.
	 */
	if (ared_tcp_ecn_ok(tp))
		tp->ecn_flags |= TCP_ECN_QUEUE_CWR;
}

/* Sets the pacing rate, and returns the packets that may be in flight. */
static u32 subtcp_pace(struct sock *sk, const struct subtcp_params *p)
{
	const struct subtcp *ca = inet_csk_ca(sk);
	const struct tcp_sock *tp = tcp_sk(sk);
	bool slow_start = subtcp_in_slow_start(ca->window, tp->snd_ssthresh);
	bool by_rate = !slow_start && subtcp_by_rate(ca->window, p);
	u64 packets = ca->window >> (SUBTCP_SHIFT - 8);

	if (by_rate)
		subtcp_pace_gap(sk, subtcp_gap_us(sk));
	else
		cc_pace_window(sk, slow_start ? 2 * packets : packets + packets / 4);
	return min(subtcp_cwnd(ca->window, by_rate), tp->snd_cwnd_clamp) ?: 1;
}

/* A paced sender may be at its rate and never quite fill the window. */
static bool subtcp_window_in_use(const struct sock *sk)
{
	const struct subtcp *ca = inet_csk_ca(sk);

	return tcp_is_cwnd_limited(sk) ||
	       subtcp_packets(ca->window) <= tcp_sk(sk)->max_packets_out + 1;
}

/* A retransmission cannot be marked, so its ACK says nothing of the queue. */
static bool subtcp_may_grow(const struct sock *sk, const struct rate_sample *rs)
{
	const struct subtcp *ca = inet_csk_ca(sk);

	return rs->acked_sacked && !tcp_in_cwnd_reduction(sk) && subtcp_window_in_use(sk) &&
	       (!rs->is_retrans || subtcp_in_slow_start(ca->window, tcp_sk(sk)->snd_ssthresh));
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

static void subtcp_on_ack(struct sock *sk, const struct rate_sample *rs)
{
	struct subtcp_params p = subtcp_params();
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u32 acked = rs->acked_sacked, cwnd;

	if (unlikely(!ca->window))
		return;
	if (rs->rtt_us > 0)
		ca->rtt_us = subtcp_smooth_rtt(ca->window, ca->rtt_us,
					       min_t(long, rs->rtt_us, SUBTCP_GAP_MAX_US));

	if (subtcp_may_grow(sk, rs))
		subtcp_set_window(sk, subtcp_grow(ca->window, ca->prior_window, tp->snd_ssthresh,
						  acked, &p));

	cwnd = subtcp_pace(sk, &p);
	if (ca->window > SUBTCP_ONE) {
		if (tcp_in_cwnd_reduction(sk))
			cwnd = subtcp_ease_down(tp, cwnd, acked);
	} else if (!tp->packets_out) {
		subtcp_pause(sk, tp->snd_una - ca->snd_una);
	}
	tcp_snd_cwnd_set(tp, cwnd);
	ca->snd_una = tp->snd_una;
	ca->just_marked = false;
}

ARED_CONG_CONTROL(subtcp_cong_control, subtcp_on_ack)

/* The stack does not say why. Take it for a loss; set_state() follows, and knows. */
static u32 subtcp_ssthresh(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);

	if (!ca->window)
		return tcp_reno_ssthresh(sk);
	ca->prior_window = ca->window;
	ca->window = subtcp_after_loss(ca->window);
	ca->reduced = true;
	return subtcp_packets(ca->window);
}

static void subtcp_reduce_to(struct sock *sk, u64 window)
{
	struct subtcp *ca = inet_csk_ca(sk);

	ca->window = window;
	tcp_sk(sk)->snd_ssthresh = subtcp_packets(window);
}

/* The initial window timed out. It was a guess, and half of it is no better. Flows
 * that started together would also retry together, after every backoff, and the
 * same ones could lose each time: so they wait up to half as long again, at random.
 */
static void subtcp_start_failed(struct sock *sk)
{
	struct inet_connection_sock *icsk = inet_csk(sk);
	u32 extra = reciprocal_scale(get_random_u32(), icsk->icsk_rto / 2 + 1);

	tcp_sk(sk)->snd_ssthresh = 1;
	icsk->icsk_rto = min_t(u32, icsk->icsk_rto + extra, ared_tcp_rto_max(sk));
}

static void subtcp_set_state(struct sock *sk, u8 state)
{
	bool was_cwr = inet_csk(sk)->icsk_ca_state == TCP_CA_CWR;
	struct subtcp_params p = subtcp_params();
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	if (state == TCP_CA_CWR && ca->reduced) {
		subtcp_reduce_to(sk, subtcp_after_mark(ca->prior_window, &p));
		ca->just_marked = true;
	} else if (was_cwr && ca->prior_window && (ca->just_marked || state == TCP_CA_Recovery)) {
		/* A loss that a probe repaired passes through CWR at once, and a loss
		 * during CWR brings no second ssthresh().
		 */
		subtcp_reduce_to(sk, min(ca->window, subtcp_after_loss(ca->prior_window)));
	}
	if (state == TCP_CA_Loss && (ca->reduced || cc_timed_out(sk))) {
		ca->window = min(ca->window, SUBTCP_ONE);
		if (p.increase == SUBTCP_FAIR && ca->reduced && tp->delivered <= TCP_INIT_CWND)
			subtcp_start_failed(sk);
		/* Repeated timeouts do not wait for pacing, so their gaps would add up. */
		if (ca->window && inet_csk(sk)->icsk_backoff)
			subtcp_pace_gap(sk, ca->rtt_us);
	}
	ca->reduced = false;
}

static u32 subtcp_undo_cwnd(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);

	/* The reduction may have been another algorithm's. */
	if (!ca->prior_window)
		return tcp_snd_cwnd(tcp_sk(sk));
	ca->window = max(ca->window, ca->prior_window);
	return subtcp_packets(ca->window);
}

/* The stack restarts no idle flow whose module owns cong_control. */
static void subtcp_tx_start(struct sock *sk)
{
	struct subtcp_params p = subtcp_params();
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u32 spells, gap;

	if (!ca->window || tp->packets_out)
		return;
	if (ca->window < SUBTCP_ONE) {
		gap = usecs_to_jiffies(subtcp_gap_us(sk));
		spells = (tcp_jiffies32 - tp->lsndtime) /
			 (SUBTCP_IDLE_GAPS * gap + inet_csk(sk)->icsk_rto + 1);
	} else {
		spells = cc_idle_timeouts(sk);
	}
	if (!spells)
		return;

	if (ca->window > SUBTCP_ONE)
		tp->snd_ssthresh = tcp_current_ssthresh(sk);
	ca->window = subtcp_after_idle(ca->window, spells, TCP_INIT_CWND);
	tcp_snd_cwnd_set(tp, subtcp_pace(sk, &p));
}

static void subtcp_cwnd_event(struct sock *sk, enum tcp_ca_event event)
{
	if (event == CA_EVENT_TX_START)
		subtcp_tx_start(sk);
}

static void subtcp_init(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	*ca = (struct subtcp){
		.rtt_us		= min_t(u32, tp->srtt_us >> 3, SUBTCP_GAP_MAX_US),
		.snd_una	= tp->snd_una,
	};
	subtcp_set_window(sk, (u64)max(tcp_snd_cwnd(tp), 1U) << SUBTCP_SHIFT);
	cc_pace_window(sk, 2 * ca->window >> (SUBTCP_SHIFT - 8));
	cc_pacing_start(sk);
}

static void subtcp_release(struct sock *sk)
{
	const struct subtcp *ca = inet_csk_ca(sk);

	/* A pause cannot be taken back: an ACK may have carried its end to the peer
	 * as a timestamp. The next algorithm needs pacing to wait it out.
	 */
	if (ca->window > SUBTCP_ONE || (ca->window && tcp_sk(sk)->tcp_wstamp_ns <= tcp_clock_ns()))
		cc_pacing_stop(sk);
}

static struct tcp_congestion_ops subtcp __read_mostly = {
	.flags		= TCP_CONG_NON_RESTRICTED,
	.name		= "subtcp",
	.owner		= THIS_MODULE,
	.init		= subtcp_init,
	.release	= subtcp_release,
	.cong_control	= subtcp_cong_control,
	.ssthresh	= subtcp_ssthresh,
	.set_state	= subtcp_set_state,
	.undo_cwnd	= subtcp_undo_cwnd,
	ARED_CA_TX_START_OP(subtcp_tx_start)
	.cwnd_event	= subtcp_cwnd_event,
};

CC_MODULE(subtcp, struct subtcp);

MODULE_DESCRIPTION("TCP congestion control with windows below one packet");
MODULE_LICENSE("GPL");
MODULE_VERSION(ARED_VERSION);
