// SPDX-License-Identifier: GPL-2.0
/* TCP Vegas with adaptive fast retransmit.
 *
 *	backlog = cwnd * (rtt - base_rtt) / rtt: our segments in the queues
 *
 *	Vegas-SS:  from 2, cwnd doubles every other round trip, until backlog > gamma
 *	Vegas-CA:  each round trip, cwnd + 1 if backlog < alpha, - 1 if > beta
 *	Vegas-RM:  a loss leaves 3/4; one duplicate ACK resends an overdue segment
 *	AFR:	   where segments are lost in pairs, a fast retransmit resends two
 *
 * With SACK the stack knows what is missing and for how long, so AFR and the
 * early retransmission stand aside. See docs/vegas-afr.md.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/inet_diag.h>

#include "cc_common.h"
#include "cc_param.h"
#include "vegas_afr_law.h"
#include "vegas_afr_rexmit.h"

CC_PARAM_DECIMAL(alpha, 1000000, 100000, 1000000000,
		 "grow while fewer segments than this are queued (0.1 to 1000, default 1)");
CC_PARAM_DECIMAL(beta, 3000000, 100000, 1000000000,
		 "shrink while more segments than this are queued (0.1 to 1000, default 3)");
CC_PARAM_DECIMAL(gamma, 1000000, 100000, 1000000000,
		 "leave slow start when more segments than this are queued (0.1 to 1000, default 1)");
CC_PARAM_UINT(afr, 1, 0, 1, "1 for adaptive fast retransmit (default), 0 for none");
CC_PARAM_UINT(vegas, 1, 0, 1, "1 for Vegas (default), 0 for Reno's window");

struct vegas_afr_sock {
	struct vegas vegas;
	struct rexmit_loan loan;
	u32 round_seq;		/* the round ends when data beyond this is acknowledged */
	u8 predictor;		/* enum afr_state */
	u8 prior_predictor;	/* for undo */
	bool judging;		/* a fast retransmit awaits its ACK */
};

static struct vegas_params vegas_read_params(void)
{
	return (struct vegas_params) {
		.alpha	= cc_param_q16(alpha) >> (16 - VEGAS_SHIFT),
		.beta	= cc_param_q16(beta) >> (16 - VEGAS_SHIFT),
		.gamma	= cc_param_q16(gamma) >> (16 - VEGAS_SHIFT),
	};
}

static void vegas_afr_restart(struct sock *sk)
{
	struct vegas_afr_sock *ca = inet_csk_ca(sk);

	vegas_restart(&ca->vegas);
	ca->round_seq = tcp_sk(sk)->snd_nxt;
}

/* Ten segments from each new flow build a queue that the next flow mistakes for
 * the path's own delay, and then keeps for good. But a route's initcwnd stands.
 */
static void vegas_afr_initial_window(struct sock *sk)
{
	struct tcp_sock *tp = tcp_sk(sk);

	if (!cc_route_window(sk))
		tcp_snd_cwnd_set(tp, min(tcp_snd_cwnd(tp), VEGAS_INITIAL_WINDOW));
}

static void vegas_afr_init(struct sock *sk)
{
	struct vegas_afr_sock *ca = inet_csk_ca(sk);
	const struct tcp_sock *tp = tcp_sk(sk);

	if (cc_is_new(sk) && cc_param(vegas))
		vegas_afr_initial_window(sk);

	/* A handshake's small packets understate the base. But the algorithm that
	 * ran before us may have filled the queue, and the stack remembers better.
	 */
	ca->vegas.base_rtt = !cc_is_new(sk) && tp->srtt_us ? tcp_min_rtt(tp) : 0;
	vegas_afr_restart(sk);
}

static void vegas_afr_release(struct sock *sk)
{
	struct vegas_afr_sock *ca = inet_csk_ca(sk);

	rexmit_repay(sk, &ca->loan);
}

/* Not on a path that is known to reorder. */
static bool vegas_afr_head_overdue(struct sock *sk)
{
	const struct sk_buff *head = tcp_rtx_queue_head(sk);
	const struct tcp_sock *tp = tcp_sk(sk);

	return head && tp->srtt_us && tp->reordering <= TCP_FASTRETRANS_THRESH &&
	       vegas_overdue(tcp_stamp_us_delta(tp->tcp_mstamp, tcp_skb_timestamp_us(head)),
			     tp->srtt_us >> 3, tp->mdev_us);
}

static void vegas_afr_ack_without_sack(struct sock *sk, u32 acked)
{
	struct vegas_afr_sock *ca = inet_csk_ca(sk);

	if (rexmit_owes(&ca->loan))
		rexmit_repay(sk, &ca->loan);

	if (ca->judging && acked) {
		/* If the ACK stops after the head, its successor was lost too. */
		ca->predictor = afr_learn(ca->predictor, acked == 1);
		ca->judging = false;
		rexmit_confirm(sk, &ca->loan);
	} else if (!acked && inet_csk(sk)->icsk_ca_state < TCP_CA_Recovery && cc_param(vegas) &&
		   vegas_afr_head_overdue(sk)) {
		rexmit_on_this_dupack(sk, &ca->loan);
	}
}

/* Called for every ACK while data is outstanding, duplicates included, after the
 * stack has freed what was acknowledged and before it looks for losses.
 */
static void vegas_afr_pkts_acked(struct sock *sk, const struct ack_sample *sample)
{
	struct vegas_afr_sock *ca = inet_csk_ca(sk);
	const struct tcp_sock *tp = tcp_sk(sk);

	cc_init_later(sk);
	/* A retransmission, which a tail probe may be too, is timed in whole
	 * milliseconds and would spoil the base.
	 */
	if (sample->rtt_us >= 0 && inet_csk(sk)->icsk_ca_state < TCP_CA_Recovery &&
	    !tp->tlp_high_seq)
		vegas_on_rtt(&ca->vegas, sample->rtt_us);
	if (tcp_is_reno(tp))
		vegas_afr_ack_without_sack(sk, sample->pkts_acked);
}

/* How much of the window was in use. */
static u32 vegas_afr_flight(const struct tcp_sock *tp)
{
	return tp->is_cwnd_limited ? tcp_snd_cwnd(tp) : min(tcp_snd_cwnd(tp), tp->max_packets_out);
}

static void vegas_afr_end_round(struct sock *sk)
{
	const struct vegas_params params = vegas_read_params();
	struct vegas_afr_sock *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	struct vegas_window w = { tcp_snd_cwnd(tp), tp->snd_ssthresh };

	vegas_on_round(&ca->vegas, &params, &w, vegas_afr_flight(tp));
	tcp_snd_cwnd_set(tp, min(w.cwnd, tp->snd_cwnd_clamp));
	tp->snd_ssthresh = w.ssthresh;
	ca->round_seq = tp->snd_nxt;
}

static void vegas_afr_slow_start(struct sock *sk, u32 acked)
{
	const struct vegas_params params = vegas_read_params();
	struct vegas_afr_sock *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	if (vegas_may_double(&ca->vegas, &params, vegas_afr_flight(tp)) && tcp_is_cwnd_limited(sk))
		tcp_slow_start(tp, acked);
}

static void vegas_afr_cong_avoid(struct sock *sk, u32 ack, u32 acked)
{
	struct vegas_afr_sock *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	/* While a timeout's losses are resent there are no round trips to trust. */
	if (!cc_param(vegas) || inet_csk(sk)->icsk_ca_state == TCP_CA_Loss) {
		tcp_reno_cong_avoid(sk, ack, acked);
		vegas_afr_restart(sk);
		return;
	}
	if (after(ack, ca->round_seq))
		vegas_afr_end_round(sk);
	if (tcp_in_slow_start(tp))
		vegas_afr_slow_start(sk, acked);
}

static u32 vegas_afr_ssthresh(struct sock *sk)
{
	struct vegas_afr_sock *ca = inet_csk_ca(sk);

	/* A timeout may come before the next ACK, and what we return must stand. */
	rexmit_restore(sk, &ca->loan);
	ca->prior_predictor = ca->predictor;
	return cc_param(vegas) ? vegas_on_loss(tcp_snd_cwnd(tcp_sk(sk))) : tcp_reno_ssthresh(sk);
}

static void vegas_afr_fast_retransmit(struct sock *sk)
{
	struct vegas_afr_sock *ca = inet_csk_ca(sk);

	ca->judging = true;
	ca->loan.resent = false;
	if (afr_expects_pair(ca->predictor))
		rexmit_second(sk, &ca->loan);
}

static void vegas_afr_set_state(struct sock *sk, u8 state)
{
	struct vegas_afr_sock *ca = inet_csk_ca(sk);

	rexmit_restore(sk, &ca->loan);
	ca->judging = false;

	if (state == TCP_CA_Recovery && tcp_is_reno(tcp_sk(sk)) && cc_param(afr))
		vegas_afr_fast_retransmit(sk);
	else if (state < TCP_CA_CWR && inet_csk(sk)->icsk_ca_state >= TCP_CA_CWR)
		vegas_afr_restart(sk);
}

static void vegas_afr_cwnd_event(struct sock *sk, enum tcp_ca_event event)
{
	struct vegas_afr_sock *ca = inet_csk_ca(sk);

	if (event == CA_EVENT_LOSS) {
		/* The gentler reduction is not for timeouts. */
		tcp_sk(sk)->snd_ssthresh = tcp_reno_ssthresh(sk);
	} else if (event == CA_EVENT_CWND_RESTART) {
		/* The route may be another by now, with a longer base. */
		ca->vegas.base_rtt = 0;
		vegas_afr_restart(sk);
	}
}

static u32 vegas_afr_undo_cwnd(struct sock *sk)
{
	struct vegas_afr_sock *ca = inet_csk_ca(sk);

	ca->predictor = ca->prior_predictor;
	return tcp_reno_undo_cwnd(sk);
}

static size_t vegas_afr_get_info(struct sock *sk, u32 ext, int *attr, union tcp_cc_info *info)
{
	const struct vegas_afr_sock *ca = inet_csk_ca(sk);

	if (!(ext & BIT(INET_DIAG_VEGASINFO - 1)))
		return 0;
	info->vegas = (struct tcpvegas_info) {
		.tcpv_enabled	= cc_param(vegas) && inet_csk(sk)->icsk_ca_state < TCP_CA_CWR,
		.tcpv_rttcnt	= ca->vegas.samples,
		.tcpv_rtt	= ca->vegas.base_rtt,
		.tcpv_minrtt	= ca->vegas.round_rtt,
	};
	*attr = INET_DIAG_VEGASINFO;
	return sizeof(info->vegas);
}

static struct tcp_congestion_ops tcp_vegas_afr __read_mostly = {
	.name		= "vegas_afr",
	.owner		= THIS_MODULE,
	.flags		= TCP_CONG_NON_RESTRICTED,
	.init		= vegas_afr_init,
	.release	= vegas_afr_release,
	.pkts_acked	= vegas_afr_pkts_acked,
	.cong_avoid	= vegas_afr_cong_avoid,
	.ssthresh	= vegas_afr_ssthresh,
	.set_state	= vegas_afr_set_state,
	.cwnd_event	= vegas_afr_cwnd_event,
	.undo_cwnd	= vegas_afr_undo_cwnd,
	.get_info	= vegas_afr_get_info,
};

CC_MODULE(tcp_vegas_afr, struct vegas_afr_sock);

MODULE_DESCRIPTION("TCP Vegas with adaptive fast retransmit");
MODULE_LICENSE("GPL");
MODULE_VERSION(ARED_VERSION);
