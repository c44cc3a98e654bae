// SPDX-License-Identifier: GPL-2.0
/* The operations of SUBTCP_PAPERS, whose laws are in papers.h. */
#include "sock.h"
#include "trace.h"

static struct subtcp_pace subtcp_papers_plan(const struct subtcp *ca)
{
	return (struct subtcp_pace){
		.rtt_us	= ca->papers.rtt_us,
		.cwnd	= subtcp_packets(ca->window),
		.pauses	= ca->window <= SUBTCP_ONE,
	};
}

static u32 subtcp_papers_gap(const struct subtcp *ca)
{
	return subtcp_gap(ca->window, ca->papers.rtt_us);
}

void subtcp_papers_pace(struct sock *sk)
{
	struct subtcp_pace pace = subtcp_papers_plan(inet_csk_ca(sk));

	tcp_snd_cwnd_set(tcp_sk(sk), subtcp_pace(sk, &pace));
}

void subtcp_papers_ack(struct sock *sk, const struct rate_sample *rs, const struct subtcp_params *p)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct subtcp_papers *law = &ca->papers;
	struct tcp_sock *tp = tcp_sk(sk);
	struct subtcp_pace pace;

	if (rs->rtt_us > 0)
		law->rtt_us = subtcp_smooth_rtt(law->window, law->rtt_us,
						min_t(long, rs->rtt_us, SUBTCP_RTT_MAX_US));
	/* A retransmission cannot be marked, so its ACK says nothing of the queue. But a
	 * backlog of them must not crawl.
	 */
	if (subtcp_may_grow(sk, rs) && (!rs->is_retrans || tp->lost_out ||
					subtcp_in_slow_start(law->window, tp->snd_ssthresh)))
		law->window = subtcp_grow(law->window, tp->snd_ssthresh, rs->acked_sacked, p);

	pace = subtcp_papers_plan(ca);
	if (pace.pauses)
		subtcp_earn_pause(sk, &pace, subtcp_papers_gap(ca), 0);
	subtcp_apply(sk, rs, &pace);
	if (trace_subtcp_window_enabled())
		trace_subtcp_window(sk, law->window, subtcp_papers_gap(ca), tcp_min_rtt(tp),
				    law->rtt_us, 0);
}

ARED_TSO_SEGS(subtcp_papers_tso_segs)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct subtcp_pace pace;

	if (!subtcp_at_gate(sk) || !subtcp_pass_gate(sk))
		return ared_tcp_tso_segs(sk);
	if (ca->drained) {
		/* Below one packet, an idle spell is two gaps and a timeout. */
		u32 spell = 2 * usecs_to_jiffies(subtcp_papers_gap(ca)) + inet_csk(sk)->icsk_rto;

		subtcp_restart(sk, ca->window >= SUBTCP_ONE ? cc_idle_timeouts(sk) :
				   (tcp_jiffies32 - tcp_sk(sk)->lsndtime) / (spell + 1));
		subtcp_papers_pace(sk);
	}
	pace = subtcp_papers_plan(ca);
	if (pace.pauses)
		subtcp_begin_burst(sk, &pace, subtcp_papers_gap(ca) / 2);
	return ared_tcp_tso_segs(sk);
}

void subtcp_papers_state(struct sock *sk, u8 state)
{
	struct inet_connection_sock *icsk = inet_csk(sk);
	struct subtcp *ca = inet_csk_ca(sk);

	if (ca->reduced)
		ca->window = subtcp_halve(ca->window);
	if (!subtcp_paced_state(sk, state))
		return;
	ca->window = min(ca->window, SUBTCP_ONE);
	/* Only the first wait is stretched, and the backoff is TCP's. */
	if (!icsk->icsk_backoff && tcp_sk(sk)->srtt_us)
		icsk->icsk_rto = clamp_t(u32, __tcp_set_rto(tcp_sk(sk)),
					 min_t(u32, icsk->icsk_rto, TCP_RTO_MIN), icsk->icsk_rto);
}
