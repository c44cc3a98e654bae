// SPDX-License-Identifier: GPL-2.0
/* TCP ECN(alpha, beta): Reno that takes an ECN echo as an early warning.
 *
 *	ECN echo:		cwnd = ssthresh = beta * cwnd, slope = alpha
 *	loss or timeout:	as Reno, slope = 1
 *	each segment acked:	cwnd += slope / cwnd
 *
 * The stack does not tell ssthresh() why it reduces, so that answers as Reno,
 * and set_state(), which follows at once, corrects it. The stack also keeps
 * reductions to one per round trip. See docs/ecnab.md.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include "cc_common.h"
#include "cc_param.h"
#include "ecnab_law.h"

static_assert(CC_PARAM_ONE == ECNAB_ONE);

CC_PARAM_DECIMAL(alpha, 200000, 1000, 1000000,
		 "segments gained per round trip after an ECN echo (0.001 to 1, default 0.2)");
CC_PARAM_DECIMAL(beta, 875000, 100000, 999000,
		 "what an ECN echo multiplies the window by (0.1 to 0.999, default 0.875)");

struct ecnab_sock {
	struct ecnab law;
	u32 prior_slope;	/* for undo */
	u32 segs_out;		/* tp->segs_out when the latest ACK came */
	bool echo;		/* that ACK carried an ECN echo */
};

static void ecnab_init(struct sock *sk)
{
	struct ecnab_sock *ca = inet_csk_ca(sk);

	ecnab_reset(&ca->law);
	ca->prior_slope = ECNAB_ONE;
}

static void ecnab_in_ack_event(struct sock *sk, u32 flags)
{
	struct ecnab_sock *ca = inet_csk_ca(sk);

	ca->echo = flags & CA_ACK_ECE;
	ca->segs_out = tcp_sk(sk)->segs_out;
}

/* A drop in our own qdisc enters CWR too, but from the send path, which has by
 * then counted the segment.
 */
static bool ecnab_handling_echo(const struct sock *sk)
{
	const struct ecnab_sock *ca = inet_csk_ca(sk);

	return ca->echo && ca->segs_out == tcp_sk(sk)->segs_out;
}

static u32 ecnab_ssthresh(struct sock *sk)
{
	struct ecnab_sock *ca = inet_csk_ca(sk);

	ca->prior_slope = ca->law.slope;
	return tcp_reno_ssthresh(sk);
}

/* prior_cwnd is the window from before this round trip's first reduction, so a
 * loss that follows an echo costs half in all, as it does Reno.
 */
static void ecnab_loss(struct sock *sk)
{
	struct ecnab_sock *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u32 half = ecnab_on_loss(&ca->law, tp->prior_cwnd);

	tp->snd_ssthresh = min(tp->snd_ssthresh, half);
}

static void ecnab_set_state(struct sock *sk, u8 state)
{
	struct ecnab_sock *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	if (state == TCP_CA_CWR && ecnab_handling_echo(sk))
		tp->snd_ssthresh = ecnab_on_echo(&ca->law, tp->prior_cwnd, cc_param(alpha),
						 cc_param(beta));
	else if (state == TCP_CA_Loss ? cc_timed_out(sk) : state >= TCP_CA_CWR)
		ecnab_loss(sk);
}

/* A loss that a tail probe repaired passes through CWR within one ACK, which may
 * carry an echo as well. No other CWR ends before high_seq is passed.
 */
static void ecnab_cwnd_event(struct sock *sk, enum tcp_ca_event event)
{
	struct tcp_sock *tp = tcp_sk(sk);

	if (event == CA_EVENT_COMPLETE_CWR && inet_csk(sk)->icsk_ca_state == TCP_CA_CWR &&
	    !after(tp->snd_una, tp->high_seq)) {
		ecnab_loss(sk);
		tcp_snd_cwnd_set(tp, tp->snd_ssthresh);
	}
}

static void ecnab_cong_avoid(struct sock *sk, u32 ack, u32 acked)
{
	struct ecnab_sock *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u32 cwnd;

	if (!tcp_is_cwnd_limited(sk))
		return;
	if (tcp_in_slow_start(tp)) {
		acked = tcp_slow_start(tp, acked);
		if (!acked)
			return;
	}
	cwnd = ecnab_on_ack(&ca->law, tcp_snd_cwnd(tp), acked);
	tcp_snd_cwnd_set(tp, min(cwnd, tp->snd_cwnd_clamp));
}

static u32 ecnab_undo_cwnd(struct sock *sk)
{
	struct ecnab_sock *ca = inet_csk_ca(sk);

	ca->law.slope = ca->prior_slope;
	return tcp_reno_undo_cwnd(sk);
}

static struct tcp_congestion_ops tcp_ecnab __read_mostly = {
	.name		= "ecnab",
	.owner		= THIS_MODULE,
	.flags		= TCP_CONG_NON_RESTRICTED,
	.init		= ecnab_init,
	.in_ack_event	= ecnab_in_ack_event,
	.ssthresh	= ecnab_ssthresh,
	.set_state	= ecnab_set_state,
	.cwnd_event	= ecnab_cwnd_event,
	.cong_avoid	= ecnab_cong_avoid,
	.undo_cwnd	= ecnab_undo_cwnd,
};

CC_MODULE(tcp_ecnab, struct ecnab_sock);

MODULE_DESCRIPTION("TCP ECN(alpha, beta): a gentler answer to ECN marks");
MODULE_LICENSE("GPL");
MODULE_VERSION(ARED_VERSION);
