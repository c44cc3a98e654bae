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
 * subtcp_fair.h has the default rules for the window, subtcp_law.h the paper's,
 * and subtcp_pause.h the way to pause.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include "cc_common.h"
#include "cc_param.h"
#include "subtcp_fair.h"
#include "subtcp_law.h"
#include "subtcp_pause.h"

#define CREATE_TRACE_POINTS
#include "subtcp_trace.h"

/* The packets of a burst are this part of a round trip apart. */
#define SUBTCP_BURST_PART	64
/* Under the paper's laws, an idle spell is this many pauses and a timeout. */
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
CC_PARAM_UINT(delay, 1, 0, 1, "whether delay is a signal too under increase=fair");

/* The paper's laws use only the window and the mean RTT of the fair one's state. */
struct subtcp {
	struct subtcp_fair law;	/* no window until init: the handshake calls us too */
	u64 prior_window;	/* before the last reduction */
	u64 due_us;		/* no new data is to leave before this */
	u32 snd_una;		/* at the last ACK */
	bool reduced;		/* ssthresh() has been called, and set_state() not yet */
	bool just_marked;	/* CWR has begun, and no ACK has ended in it yet */
	bool drained;		/* at the last ACK, nothing was left to send or to wait for */
	bool paused;		/* our timer may be running */
};

static bool subtcp_is_fair(void)
{
	return cc_param(increase) == SUBTCP_FAIR;
}

static void subtcp_clamp_window(struct sock *sk)
{
	u64 most = subtcp_window_of(tcp_sk(sk)->snd_cwnd_clamp);
	struct subtcp *ca = inet_csk_ca(sk);

	ca->law.window = min(ca->law.window, clamp(most, SUBTCP_ONE, SUBTCP_MOST));
}

/* The round trip that the window is reckoned over. */
static u32 subtcp_rtt_us(const struct subtcp *ca)
{
	return subtcp_is_fair() ? subtcp_nominal_rtt(&ca->law.delay) : ca->law.delay.mean_us;
}

static u32 subtcp_gap_us(const struct subtcp *ca)
{
	return subtcp_gap(ca->law.window, subtcp_rtt_us(ca));
}

/* The packets that leave together before a pause; 0 if the window needs none. */
static __always_inline u32 subtcp_burst(const struct sock *sk)
{
	const struct subtcp *ca = inet_csk_ca(sk);

	if (subtcp_is_fair())
		return subtcp_fair_burst(&ca->law, ared_tcp_ecn_classic(tcp_sk(sk)));
	return ca->law.window <= SUBTCP_ONE;
}

/* One packet every @gap_us. */
static void subtcp_pace_gap(struct sock *sk, u32 gap_us)
{
	u64 rate = div_u64((u64)tcp_sk(sk)->mss_cache * USEC_PER_SEC, gap_us ?: 1) ?: 1;

	WRITE_ONCE(sk->sk_pacing_rate, min_t(u64, rate, READ_ONCE(sk->sk_max_pacing_rate)));
}

/* Sets the pacing rate, and returns the packets that may be in flight. */
static __always_inline u32 subtcp_pace(struct sock *sk, u32 burst)
{
	const struct subtcp *ca = inet_csk_ca(sk);
	const struct subtcp_fair *law = &ca->law;
	const struct tcp_sock *tp = tcp_sk(sk);
	u64 packets = law->window >> (SUBTCP_SHIFT - 8);
	u32 cwnd = subtcp_packets(law->window);

	if (subtcp_is_fair())
		cwnd = subtcp_fair_cwnd(law);
	if (burst || !subtcp_fair_paced(law))
		subtcp_pace_gap(sk, law->delay.base_us / SUBTCP_BURST_PART);
	else if (law->small || subtcp_in_slow_start(law->window, tp->snd_ssthresh))
		cc_pace_window(sk, 2 * packets);
	else
		cc_pace_window(sk, packets + packets / 4);
	return min(burst ?: cwnd, tp->snd_cwnd_clamp) ?: 1;
}

/* A paced sender may be at its rate and never quite fill the window. */
static inline bool subtcp_may_grow(const struct sock *sk, const struct rate_sample *rs)
{
	const struct subtcp *ca = inet_csk_ca(sk);

	return rs->acked_sacked && !tcp_in_cwnd_reduction(sk) &&
	       (tcp_is_cwnd_limited(sk) ||
		subtcp_packets(ca->law.window) <= tcp_sk(sk)->max_packets_out + 1);
}

static void subtcp_ack_papers(struct sock *sk, const struct rate_sample *rs)
{
	struct subtcp_params p = {
		.increase		= cc_param(increase),
		.bandwidth_percent	= cc_param(bandwidth_percent),
		.scaled_increase	= cc_param(scaled_increase),
	};
	struct subtcp *ca = inet_csk_ca(sk);
	struct subtcp_fair *law = &ca->law;
	struct tcp_sock *tp = tcp_sk(sk);

	BUILD_BUG_ON(SUBTCP_PARAM_ONE != CC_PARAM_ONE);
	/* The law may have been the fair one until now. */
	law->opening = 0;
	law->small = false;
	law->rivals.stance = SUBTCP_HEEDING;
	if (rs->rtt_us > 0)
		law->delay.mean_us = subtcp_smooth_rtt(law->window, law->delay.mean_us,
						       min_t(long, rs->rtt_us, SUBTCP_RTT_MAX_US));
	/* A retransmission cannot be marked, so its ACK says nothing of the queue. But a
	 * backlog of them must not crawl.
	 */
	if (subtcp_may_grow(sk, rs) && (!rs->is_retrans || tp->lost_out ||
					subtcp_in_slow_start(law->window, tp->snd_ssthresh)))
		law->window = subtcp_grow(law->window, tp->snd_ssthresh, rs->acked_sacked, &p);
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
static u32 subtcp_ack_fair(struct sock *sk, const struct rate_sample *rs)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	struct subtcp_ack ack = {
		.packets	= rs->acked_sacked,
		.delivered	= max(rs->delivered, 0),
		.rtt_us		= subtcp_sample_us(tp, rs),
		.seconds	= ktime_get_real_seconds(),
		.ssthresh	= tp->snd_ssthresh,
		.delay		= cc_param(delay),
		.may_grow	= subtcp_may_grow(sk, rs),
		.last		= !tp->packets_out,
	};

	if (unlikely(ca->law.opening))
		ack.backlog = DIV_ROUND_UP(min(tp->write_seq - tp->snd_nxt, tp->snd_wnd),
					   tp->mss_cache);
	/* Only delay ends a contest, and it may have been turned off during one. */
	if (!ack.delay)
		ca->law.rivals.stance = SUBTCP_HEEDING;
	/* Repairs do not pause, so a backlog of them has a window of one at least. */
	if (unlikely(tp->lost_out > 1) && ack.may_grow)
		ca->law.window = max(ca->law.window, SUBTCP_ONE);
	subtcp_fair_ack(&ca->law, &ack);
	tp->snd_ssthresh = ack.ssthresh;
	return ack.hold_us;
}

/* Adds to the pause: a gap for each full packet of @bytes, and @hold_us. */
static void subtcp_postpone(struct sock *sk, u32 bytes, u32 hold_us)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u64 now_us = tp->tcp_mstamp;

	if (bytes) {
		u32 gap_us = subtcp_gap_us(ca);

		if (subtcp_is_fair())
			gap_us = subtcp_dither(gap_us, get_random_u32());
		ca->due_us = subtcp_due(ca->due_us, now_us, subtcp_rtt_us(ca),
					div_u64((u64)gap_us * bytes, tp->mss_cache));
	}
	if (hold_us)
		ca->due_us = max(ca->due_us, now_us) + hold_us;
	ca->due_us = min(ca->due_us, now_us + subtcp_pause_max_us(sk));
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

static void subtcp_trace(const struct sock *sk)
{
	const struct subtcp *ca = inet_csk_ca(sk);

	trace_subtcp_window(sk, &ca->law, subtcp_gap_us(ca),
			    subtcp_is_fair() && cc_param(delay) &&
			    subtcp_fair_heeds(&ca->law, ca->law.delay.mean_us),
			    ared_tcp_ecn_ok(tcp_sk(sk)));
}

static void subtcp_on_ack(struct sock *sk, const struct rate_sample *rs)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u32 hold_us = 0, burst, cwnd;

	if (unlikely(!ca->law.window))
		return cc_init_later(sk);
	if (!subtcp_is_fair())
		subtcp_ack_papers(sk, rs);
	else if (rs->acked_sacked)
		hold_us = subtcp_ack_fair(sk, rs);
	subtcp_clamp_window(sk);

	burst = subtcp_burst(sk);
	/* Only the last burst's worth of a larger flight earns a pause. */
	if (tp->packets_out < burst)
		subtcp_postpone(sk, min(tp->snd_una - ca->snd_una, burst * tp->mss_cache), hold_us);
	else if (hold_us)
		subtcp_postpone(sk, 0, hold_us);
	cwnd = subtcp_steady(sk, rs) ? tcp_snd_cwnd(tp) : subtcp_pace(sk, burst);
	if (!burst && tcp_in_cwnd_reduction(sk))
		cwnd = subtcp_ease_down(tp, cwnd, rs->acked_sacked);
	tcp_snd_cwnd_set(tp, cc_recovery_cwnd(sk, rs, cwnd));
	/* Only for ss to show: subtcp_gate() puts it right. */
	if (burst && !tp->packets_out)
		subtcp_pace_gap(sk, subtcp_gap_us(ca));

	ca->snd_una = tp->snd_una;
	ca->drained = tp->snd_una == tp->write_seq;
	ca->just_marked = false;
	if (trace_subtcp_window_enabled())
		subtcp_trace(sk);
}

ARED_CONG_CONTROL(subtcp_cong_control, subtcp_on_ack)

/* 0 leaves it to the opening. */
static u32 subtcp_first_window(const struct sock *sk)
{
	if (subtcp_is_fair() && cc_param(delay))
		return cc_route_window(sk);
	return cc_restart_window(sk);
}

/* The stack restarts no idle flow whose module owns cong_control. */
static void subtcp_resume(struct sock *sk)
{
	u32 idle = tcp_jiffies32 - tcp_sk(sk)->lsndtime, spells = cc_idle_timeouts(sk);
	struct subtcp *ca = inet_csk_ca(sk);
	struct subtcp_fair *law = &ca->law;
	struct tcp_sock *tp = tcp_sk(sk);

	if (subtcp_is_fair()) {
		if (subtcp_fair_resume(law, jiffies_to_usecs(min_t(u32, idle, 1000 * HZ)),
				       subtcp_first_window(sk), &tp->snd_ssthresh))
			spells = 0;
	} else if (law->window < SUBTCP_ONE) {
		spells = idle / (SUBTCP_IDLE_GAPS * usecs_to_jiffies(subtcp_gap_us(ca)) +
				 inet_csk(sk)->icsk_rto + 1);
	}
	if (spells && law->window > SUBTCP_ONE)
		tp->snd_ssthresh = tcp_current_ssthresh(sk);
	law->window = subtcp_after_idle(law->window, spells, cc_restart_window(sk));
	if (spells)
		law->curve.peak = 0;
	subtcp_clamp_window(sk);
	tcp_snd_cwnd_set(tp, subtcp_pace(sk, subtcp_burst(sk)));
}

/* Nothing is in flight, and the next burst may leave. */
static void subtcp_begin_burst(struct sock *sk, u32 burst)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u32 timeout_us = subtcp_is_fair() ? subtcp_fair_timeout_us(&ca->law) :
					    subtcp_gap_us(ca) / 2;

	subtcp_pace(sk, burst);
	if (timeout_us > SUBTCP_LONE_US)
		subtcp_await(sk, min(timeout_us, subtcp_pause_max_us(sk)));
	/* A lone packet would wait 40 ms for its ACK, which is a long pause on a
	 * short path. Receivers answer CWR at once, and no echo is pending.
	 */
	if (ared_tcp_ecn_classic(tp))
		tp->ecn_flags |= TCP_ECN_QUEUE_CWR;
}

static noinline void subtcp_gate(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u32 burst;

	if (unlikely(!ca->law.window))
		return;
	if (ca->due_us > tp->tcp_mstamp && subtcp_may_pause(sk)) {
		subtcp_postpone(sk, 0, 0);
		ca->paused = true;
		return subtcp_pause_until(sk, ca->due_us * NSEC_PER_USEC);
	}
	if (ca->paused)
		subtcp_pause_end(sk);
	ca->paused = false;
	/* A timer brings us here even with nothing to send, and that ends no rest. */
	if (tp->packets_out || !tcp_send_head(sk))
		return;

	if (ca->drained)
		subtcp_resume(sk);
	ca->drained = false;
	burst = subtcp_burst(sk);
	if (burst)
		subtcp_begin_burst(sk, burst);
}

/* The stack asks for a size of GSO packet each time that it is about to send. No
 * other op comes early enough to stop a packet, or to size it after idling.
 */
static ARED_TSO_SEGS(subtcp_tso_segs)
{
	const struct subtcp *ca = inet_csk_ca(sk);
	const struct tcp_sock *tp = tcp_sk(sk);

	if (!tp->packets_out || ca->paused || ca->due_us > tp->tcp_mstamp)
		subtcp_gate(sk);
	return ared_tcp_tso_segs(sk);
}

/* The stack does not say why. set_state() follows, and knows. */
static u32 subtcp_ssthresh(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);

	if (!ca->law.window)
		return tcp_reno_ssthresh(sk);
	ca->prior_window = ca->law.window;
	ca->reduced = true;
	return subtcp_packets(ca->law.window);
}

/* Answers the signal that @state stands for, from the window before the reduction. */
static void subtcp_reduce(struct sock *sk, u8 state)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct subtcp_fair *law = &ca->law;

	law->window = ca->prior_window;
	if (!subtcp_is_fair())
		law->window = subtcp_halve(law->window);
	else if (state == TCP_CA_CWR)
		subtcp_fair_mark(law);
	else
		subtcp_fair_loss(law, state == TCP_CA_Loss, ktime_get_real_seconds(),
				 cc_param(delay));
	tcp_sk(sk)->snd_ssthresh = subtcp_packets(law->window);
}

/* The stack is about to resend, and then to double its timeout. A gap that grows with
 * each timeout is a backoff already. And a flow that is locked out of a full queue
 * gets in only by trying, so at first it does not slow down either.
 */
static void subtcp_timed_out(struct sock *sk)
{
	struct inet_connection_sock *icsk = inet_csk(sk);
	struct subtcp *ca = inet_csk_ca(sk);
	struct subtcp_fair *law = &ca->law;
	u32 timeout_us;

	if (subtcp_is_fair() && !ca->reduced)
		subtcp_fair_backoff(law, ktime_get_real_seconds(), cc_param(delay));
	law->window = min(law->window, SUBTCP_ONE);
	subtcp_pace_gap(sk, law->delay.base_us / SUBTCP_BURST_PART);
	/* Under the paper's laws only the first wait is stretched, and the backoff is TCP's. */
	if (!subtcp_is_fair() && !icsk->icsk_backoff && tcp_sk(sk)->srtt_us)
		icsk->icsk_rto = clamp_t(u32, __tcp_set_rto(tcp_sk(sk)),
					 min_t(u32, icsk->icsk_rto, TCP_RTO_MIN), icsk->icsk_rto);
	if (!subtcp_is_fair() || icsk->icsk_backoff >= SUBTCP_STEADY_RETRIES)
		return;

	timeout_us = min(subtcp_fair_timeout_us(law), subtcp_pause_max_us(sk));
	if (timeout_us || subtcp_fair_competes(law))
		icsk->icsk_rto = clamp_t(u32, usecs_to_jiffies(timeout_us / 2),
					 max_t(u32, __tcp_set_rto(tcp_sk(sk)), TCP_RTO_MIN),
					 ared_tcp_rto_max(sk));
}

static void subtcp_set_state(struct sock *sk, u8 state)
{
	bool was_cwr = inet_csk(sk)->icsk_ca_state == TCP_CA_CWR;
	struct subtcp *ca = inet_csk_ca(sk);

	if (!ca->law.window)
		return;
	if (ca->reduced) {
		subtcp_reduce(sk, state);
		ca->just_marked = state == TCP_CA_CWR;
	} else if (was_cwr && ca->prior_window && (ca->just_marked || state == TCP_CA_Recovery)) {
		/* A loss that a probe repaired passes through CWR at once, and a loss
		 * during CWR brings no second ssthresh().
		 */
		subtcp_reduce(sk, TCP_CA_Recovery);
	}
	if (state == TCP_CA_Loss && (ca->reduced || cc_timed_out(sk)))
		subtcp_timed_out(sk);
	else if (state == TCP_CA_Recovery)
		cc_enter_recovery(sk);
	ca->reduced = false;
}

static u32 subtcp_undo_cwnd(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);

	/* The reduction may have been another algorithm's. */
	if (!ca->prior_window)
		return tcp_snd_cwnd(tcp_sk(sk));
	ca->law.window = max(ca->law.window, ca->prior_window);
	return subtcp_packets(ca->law.window);
}

static void subtcp_init(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u32 packets = max(tcp_snd_cwnd(tp), 1U);

	*ca = (struct subtcp){ .snd_una = tp->snd_una };
	if (cc_in_handshake(sk))
		return;
	ca->drained = !cc_is_new(sk) && tp->snd_una == tp->write_seq;
	if (cc_is_new(sk) && tp->srtt_us && !subtcp_first_window(sk))
		packets = 0;
	subtcp_fair_init(&ca->law, packets, min(tcp_min_rtt(tp), tp->srtt_us >> 3));
	subtcp_clamp_window(sk);
	packets = subtcp_pace(sk, subtcp_burst(sk));
	tcp_snd_cwnd_set(tp, min(packets, max(tcp_snd_cwnd(tp), 2U)));
	cc_pacing_start(sk);
	if (inet_csk(sk)->icsk_ca_state == TCP_CA_Recovery)
		cc_enter_recovery(sk);
}

/* The next algorithm gets the usual window if ours has yet to be found, and a rate with no
 * pause in it, which fq would apply until the first ACK.
 */
static void subtcp_release(struct sock *sk)
{
	const struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	if (!ca->law.window)
		return;
	if (ca->law.opening)
		tcp_snd_cwnd_set(tp, min(cc_restart_window(sk), tp->snd_cwnd_clamp) ?: 1);
	if (!tp->packets_out)
		cc_pace_window(sk, 2 * 256ULL * subtcp_packets(ca->law.window));
	if (ca->paused)
		subtcp_pause_end(sk);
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
	.ARED_TSO_SEGS_OP = subtcp_tso_segs,
};

CC_MODULE(subtcp, struct subtcp);

MODULE_DESCRIPTION("TCP congestion control with windows below one packet");
MODULE_LICENSE("GPL");
MODULE_VERSION(ARED_VERSION);
