// SPDX-License-Identifier: GPL-2.0
/* TCP LILD/H: linear increase and linear decrease of a paced rate, with history.
 *
 * After each epoch, with loss ratio f and effective rate R = r * (1 - f):
 *
 *	no loss:		r += alpha, d = 1
 *	loss, R >= bound:	r -= beta * r * f, d *= 2
 *	loss, R < bound:	r = bound - d * (bound - R), d *= 2
 *
 * where bound = mean(R) - eta * deviation(R). An epoch is a round trip, over
 * which r packets are paced evenly. The window only backs the pacing up. See
 * docs/lildh.md.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include "cc_common.h"
#include "cc_param.h"
#include "lildh_law.h"

CC_PARAM_DECIMAL(alpha, 1000000, 10000, 16000000,
		 "packets per epoch gained in an epoch without loss (0.01 to 16, default 1)");
CC_PARAM_DECIMAL(beta, 1000000, 100000, 16000000,
		 "packets per epoch given up for each one lost (0.1 to 16, default 1)");
CC_PARAM_DECIMAL(eta, 1500000, 0, 16000000,
		 "deviations below the mean rate that still count as random loss (0 to 16, default 1.5)");
CC_PARAM_UINT(history, 1, 0, 1, "1 for LILD/H (default), 0 for plain LILD");

struct lildh_sock {
	struct lildh law;	/* its rate is 0 until init */
	struct lildh prior;	/* for undo */
	u32 delivered;		/* tp->delivered and tp->lost when the epoch began */
	u32 lost;
	bool marked;
	bool stale;		/* its losses are those of a rate already given up */
};

static void lildh_begin_epoch(struct sock *sk, bool stale)
{
	struct lildh_sock *ca = inet_csk_ca(sk);
	const struct tcp_sock *tp = tcp_sk(sk);

	ca->delivered = tp->delivered;
	ca->lost = tp->lost;
	ca->marked = false;
	ca->stale = stale;
}

/* An epoch is over when a packet sent during it is delivered. Without SACK the
 * stack cannot say which packet a duplicate ACK is for, and so in recovery the
 * epoch ends with the ACK of a retransmission.
 */
static bool lildh_epoch_over(const struct lildh_sock *ca, const struct rate_sample *rs)
{
	return rs->prior_mstamp && !before(rs->prior_delivered, ca->delivered);
}

static void lildh_end_epoch(struct sock *sk)
{
	struct lildh_sock *ca = inet_csk_ca(sk);
	const struct tcp_sock *tp = tcp_sk(sk);
	const struct lildh_params params = {
		.alpha		= cc_param_q16(alpha),
		.beta		= cc_param_q16(beta),
		.eta		= cc_param_q16(eta),
		.history	= cc_param(history),
	};
	const struct lildh_epoch epoch = {
		.delivered	= tp->delivered - ca->delivered,
		.lost		= tp->lost - ca->lost,
		.marked		= ca->marked,
	};
	bool steep = false;

	if (!ca->stale && !lildh_in_slow_start(&ca->law))
		steep = lildh_on_epoch(&ca->law, &params, &epoch);
	lildh_begin_epoch(sk, steep);
}

/* In slow start the window rules and pacing runs ahead of it, as elsewhere in
 * Linux. After that the pacing rules, and the window stops a sender whose ACKs
 * are a whole epoch late. Sets the pacing rate, and returns the window.
 */
static u32 lildh_pace(struct sock *sk)
{
	const struct lildh_sock *ca = inet_csk_ca(sk);
	u64 pace = ca->law.rate >> (LILDH_SHIFT - 8);
	u32 cwnd = lildh_packets(&ca->law);

	if (lildh_in_slow_start(&ca->law))
		pace *= 2;
	else
		cwnd *= 2;
	cc_pace_window(sk, pace);
	return min(cwnd, tcp_sk(sk)->snd_cwnd_clamp);
}

static void lildh_apply(struct sock *sk)
{
	tcp_snd_cwnd_set(tcp_sk(sk), cc_idle_cwnd(sk, lildh_pace(sk)));
}

/* The law keeps the threshold, since the stack would derive one from the doubled
 * window. This copy is for ss, and for the next algorithm.
 */
static u32 lildh_shown_threshold(const struct lildh *law)
{
	return law->threshold < LILDH_MAX_PACKETS ? law->threshold : TCP_INFINITE_SSTHRESH;
}

static void lildh_main(struct sock *sk, const struct rate_sample *rs)
{
	struct lildh_sock *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	if (unlikely(!ca->law.rate)) {
		cc_init_later(sk);
		return;
	}

	if (lildh_epoch_over(ca, rs))
		lildh_end_epoch(sk);
	if (lildh_in_slow_start(&ca->law) && lildh_packets(&ca->law) < 2 * tp->max_packets_out)
		lildh_slow_start(&ca->law, rs->acked_sacked);
	tp->snd_ssthresh = lildh_shown_threshold(&ca->law);
	tcp_snd_cwnd_set(tp, cc_idle_cwnd(sk, cc_recovery_cwnd(sk, rs, lildh_pace(sk))));
}

ARED_CONG_CONTROL(lildh_cong_control, lildh_main)

static void lildh_init(struct sock *sk)
{
	struct lildh_sock *ca = inet_csk_ca(sk);
	const struct tcp_sock *tp = tcp_sk(sk);
	bool reducing = tcp_in_cwnd_reduction(sk);
	u32 packets = tcp_snd_cwnd(tp);

	if (cc_in_handshake(sk))
		return;

	/* Taking over from another algorithm, finish the reduction that it began. */
	if (reducing)
		packets = min(packets, tp->snd_ssthresh);
	lildh_start(&ca->law, packets, reducing ? packets : tp->snd_ssthresh);
	ca->prior = ca->law;
	lildh_begin_epoch(sk, reducing);
	cc_pacing_start(sk);
	lildh_apply(sk);
	if (inet_csk(sk)->icsk_ca_state == TCP_CA_Recovery)
		cc_enter_recovery(sk);
}

static void lildh_release(struct sock *sk)
{
	const struct lildh_sock *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u32 most = tp->packets_out ? tcp_snd_cwnd(tp) : tp->snd_cwnd_clamp;

	if (!ca->law.rate)
		return;
	tcp_snd_cwnd_set(tp, min(most, lildh_packets(&ca->law)));
	cc_pacing_stop(sk);
}

/* Opens every episode that the stack may later find spurious. */
static u32 lildh_ssthresh(struct sock *sk)
{
	struct lildh_sock *ca = inet_csk_ca(sk);

	ca->prior = ca->law;
	return tcp_sk(sk)->snd_ssthresh;
}

static u32 lildh_undo_cwnd(struct sock *sk)
{
	struct lildh_sock *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	if (!ca->law.rate)
		return tcp_snd_cwnd(tp);

	if (ca->prior.rate > ca->law.rate)
		ca->law = ca->prior;
	ca->lost = tp->lost;
	lildh_apply(sk);
	return tcp_snd_cwnd(tp);
}

static void lildh_set_state(struct sock *sk, u8 state)
{
	struct lildh_sock *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	if (!ca->law.rate || state < TCP_CA_CWR)
		return;

	if (state == TCP_CA_Loss) {
		/* What a smaller path MTU dropped is no loss to answer for. */
		if (cc_timed_out(sk))
			lildh_on_timeout(&ca->law);
		lildh_begin_epoch(sk, true);
	} else if (lildh_in_slow_start(&ca->law)) {
		lildh_end_slow_start(&ca->law);
		lildh_begin_epoch(sk, true);
		lildh_apply(sk);
	} else if (state == TCP_CA_CWR) {
		/* An ECN echo, a drop in our own qdisc, or a loss that a tail
		 * probe repaired: tp->lost counts none of them.
		 */
		ca->marked = true;
	}
	if (state == TCP_CA_Recovery)
		cc_enter_recovery(sk);
	tp->snd_ssthresh = lildh_shown_threshold(&ca->law);
}

static void lildh_tx_start(struct sock *sk)
{
	struct lildh_sock *ca = inet_csk_ca(sk);
	u32 timeouts = cc_idle_timeouts(sk);

	if (!ca->law.rate || tcp_sk(sk)->packets_out)
		return;
	if (timeouts)
		lildh_on_idle(&ca->law, timeouts, cc_restart_window(sk));
	tcp_snd_cwnd_set(tcp_sk(sk), lildh_pace(sk));
}

static void lildh_cwnd_event(struct sock *sk, enum tcp_ca_event event)
{
	if (event == CA_EVENT_TX_START)
		lildh_tx_start(sk);
}

static struct tcp_congestion_ops tcp_lildh __read_mostly = {
	.name		= "lildh",
	.owner		= THIS_MODULE,
	.flags		= TCP_CONG_NON_RESTRICTED,
	.init		= lildh_init,
	.release	= lildh_release,
	.cong_control	= lildh_cong_control,
	.ssthresh	= lildh_ssthresh,
	.undo_cwnd	= lildh_undo_cwnd,
	.set_state	= lildh_set_state,
	.cwnd_event	= lildh_cwnd_event,
	ARED_CA_TX_START_OP(lildh_tx_start)
};

CC_MODULE(tcp_lildh, struct lildh_sock);

MODULE_DESCRIPTION("TCP LILD/H: linear increase, linear decrease, with history");
MODULE_LICENSE("GPL");
MODULE_VERSION(ARED_VERSION);
