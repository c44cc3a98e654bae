// SPDX-License-Identifier: GPL-2.0
/* SUBTCP: CUBIC, until a crowd is proved; then TCP whose window can fall to a thousandth of
 * a packet.
 *
 * When there are more flows than the path holds packets, one packet per round trip is still
 * too fast, and the queue must overflow. Yielding to delay cures that, but starves a flow
 * whose delay is jitter, or a rival's queue. So a connection yields only on evidence that it
 * shares a group's link, and only for as long as that group delivers what it did as CUBIC:
 *
 *	NEW --- its address has a crowd or a burst, or delay=2: the opening ---.
 *	 |								       v
 *	 '---> CUBIC ------ a trial of its group begins, or delay=0 -------> YIELD --> NEW, after
 *		 ^							       |       a long rest
 *		 '---- the opening was quick, the trial fails, or the crowd ---'
 *		       has gone
 *
 * NEW is CUBIC up to the end of its first flight. PAPERS has the laws of Feng et al., and is
 * only ever chosen by a parameter. This file switches between the modes; each has its operations
 * in a mode_* file. review.c reports to the groups, which table.c keeps. group.c judges a group,
 * and member.c whether a connection follows it.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include "mode_cubic.h"
#include "param.h"
#include "table.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

static struct tcp_congestion_ops subtcp_ops[SUBTCP_PAPERS + 1];

static void subtcp_end_first_flight(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);

	if (ca->first_flight)
		subtcp_count_burst(sk, -1);
	ca->first_flight = false;
}

/* The only place where the mode changes. The window carries over, and the base is found afresh. */
static void subtcp_set_mode(struct sock *sk, enum subtcp_mode mode)
{
	struct subtcp *ca = inet_csk_ca(sk);
	int change = (mode == SUBTCP_YIELD) - (ca->mode == SUBTCP_YIELD);

	if (mode == ca->mode)
		return;
	if (change && ca->counted)
		atomic_add(change, &subtcp_net(sock_net(sk))->yielding);

	if (mode == SUBTCP_YIELD) {
		subtcp_yield_init(&ca->yield, subtcp_window(sk), subtcp_srtt_us(sk));
		subtcp_start_pacing(sk);
	} else if (mode == SUBTCP_PAPERS) {
		ca->papers = (struct subtcp_papers){ subtcp_window(sk), subtcp_srtt_us(sk) };
		subtcp_start_pacing(sk);
	} else if (ca->mode >= SUBTCP_YIELD) {
		subtcp_stop_pacing(sk);
		subtcp_cubic_reset(sk);
		ca->prior_curve = (struct subtcp_curve){};
		ca->prior_peak = 0;
	}
	ca->mode = mode;
	WRITE_ONCE(inet_csk(sk)->icsk_ca_ops, &subtcp_ops[mode]);
}

static bool subtcp_opens(const struct subtcp *ca)
{
	return ca->mode == SUBTCP_YIELD && ca->yield.opening;
}

static enum subtcp_mode subtcp_wanted_mode(const struct subtcp *ca)
{
	if (cc_param(increase) != SUBTCP_FAIR)
		return SUBTCP_PAPERS;
	if (cc_param(delay) != SUBTCP_DELAY_IN_CROWDS || subtcp_member_yields(&ca->member) ||
	    subtcp_opens(ca))
		return SUBTCP_YIELD;
	return SUBTCP_CUBIC;
}

static bool subtcp_has_groups(const struct subtcp *ca)
{
	return ca->counted && cc_param(increase) == SUBTCP_FAIR && cc_param(delay);
}

/* Picks the mode anew. @opening_us is the delay of an opening that has just ended, or 0. */
static noinline void subtcp_review(struct sock *sk, u32 opening_us)
{
	struct subtcp_report r = {
		.opening_us	= opening_us,
		.excused	= cc_param(delay) == SUBTCP_DELAY_ALWAYS,
	};
	struct subtcp *ca = inet_csk_ca(sk);
	bool drain = false;

	if (subtcp_has_groups(ca)) {
		drain = subtcp_consult(sk, &r);
	} else {
		ca->member = (struct subtcp_member){};
		subtcp_begin_report(sk);
	}
	/* Short messages that meet no trouble leave it new. */
	if (ca->mode == SUBTCP_NEW && !ca->first_flight && !ca->member.evidence &&
	    subtcp_has_groups(ca))
		return;
	subtcp_set_mode(sk, subtcp_wanted_mode(ca));
	if (!subtcp_opens(ca) || drain || inet_csk(sk)->icsk_retransmits)
		subtcp_end_first_flight(sk);
	if (ca->mode != SUBTCP_YIELD)
		return;
	if (opening_us)
		subtcp_yield_opened(&ca->yield, max(opening_us, ca->member.gap_us / 2),
				    &tcp_sk(sk)->snd_ssthresh);
	else if (drain)
		subtcp_yield_drain(sk, r.rtt_us);
}

static __always_inline void subtcp_review_if_due(struct sock *sk)
{
	const struct subtcp *ca = inet_csk_ca(sk);

	if (unlikely(tcp_jiffies32 - ca->reviewed >=
		     ca->review_wait * msecs_to_jiffies(SUBTCP_REVIEW_MS)))
		subtcp_review(sk, 0);
}

/* More than one packet is about to leave for the first time. */
static noinline void subtcp_begin_first_flight(struct sock *sk)
{
	u32 now_ms = subtcp_now_ms(sk), burst = subtcp_count_burst(sk, 1), wait_us;
	bool always = cc_param(delay) == SUBTCP_DELAY_ALWAYS;
	struct subtcp *ca = inet_csk_ca(sk);

	subtcp_begin_report(sk);
	ca->first_flight = true;
	if (!always && burst <= SUBTCP_FEW &&
	    !subtcp_group_yields(subtcp_find_group(sk, now_ms), now_ms))
		return;
	if (cc_route_window(sk))
		return;
	subtcp_set_mode(sk, SUBTCP_YIELD);
	subtcp_yield_open(&ca->yield, always);
	subtcp_yield_pace(sk);

	/* Behind a large burst the ACK comes late, and a probe or a repair would only add to it. */
	wait_us = min_t(u64, (u64)subtcp_srtt_us(sk) * burst / 4, USEC_PER_SEC);
	if (usecs_to_jiffies(wait_us) > inet_csk(sk)->icsk_rto)
		subtcp_await(sk, wait_us);
}

static void subtcp_new_gate(struct sock *sk)
{
	const struct subtcp *ca = inet_csk_ca(sk);
	const struct tcp_sock *tp = tcp_sk(sk);

	if (ca->counted && !ca->first_flight &&
	    min(tp->write_seq - tp->snd_una, tp->snd_wnd) > tp->mss_cache)
		subtcp_begin_first_flight(sk);
}

static ARED_TSO_SEGS(subtcp_new_tso_segs)
{
	subtcp_new_gate(sk);
	return ared_tcp_tso_segs(sk);
}

static void subtcp_acked(struct sock *sk, const struct ack_sample *sample)
{
	subtcp_cubic_acked(sk, sample);
	subtcp_review_if_due(sk);
}

static void subtcp_new_acked(struct sock *sk, const struct ack_sample *sample)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	if (unlikely(!ca->started))
		return cc_init_later(sk);
	/* The last packet's ACK may be delayed, so the first round trip does not wait for it. */
	if (ca->first_flight &&
	    (tp->packets_out <= 1 || tp->delivered - ca->delivered >= TCP_INIT_CWND))
		ca->review_wait = 0;
	subtcp_acked(sk, sample);
}

/* A starved connection has only its timeouts in which to report. */
static void subtcp_cubic_state(struct sock *sk, u8 state)
{
	struct subtcp *ca = inet_csk_ca(sk);

	if (state != TCP_CA_Loss || !ca->started)
		return;
	subtcp_cubic_timeout(sk);
	subtcp_review_if_due(sk);
}

static void subtcp_yield_control(struct sock *sk, const struct rate_sample *rs)
{
	u32 opening_us = rs->acked_sacked ? subtcp_yield_take_ack(sk, rs, cc_param(delay)) : 0;
	struct subtcp *ca = inet_csk_ca(sk);

	if (unlikely(opening_us))
		subtcp_review(sk, opening_us);
	else
		subtcp_review_if_due(sk);
	if (ca->mode == SUBTCP_YIELD)
		subtcp_yield_apply(sk, rs, cc_param(delay));
}

ARED_CONG_CONTROL(subtcp_cong_control, subtcp_yield_control)

/* After a long rest, the crowd may have gone, or another have come. */
static void subtcp_start_over(struct sock *sk)
{
	u32 packets = min(cc_restart_window(sk), tcp_sk(sk)->snd_cwnd_clamp) ?: 1;
	struct subtcp *ca = inet_csk_ca(sk);

	ca->member = (struct subtcp_member){};
	ca->window = subtcp_window_of(packets);
	subtcp_end_first_flight(sk);
	subtcp_set_mode(sk, SUBTCP_NEW);
	tcp_snd_cwnd_set(tcp_sk(sk), packets);
	tcp_sk(sk)->snd_ssthresh = TCP_INFINITE_SSTHRESH;
	if (subtcp_has_groups(ca))
		subtcp_new_gate(sk);
	else
		subtcp_review(sk, 0);
}

static noinline void subtcp_yield_gate(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);

	if (!subtcp_pass_gate(sk))
		return;
	if (ca->drained) {
		if (!subtcp_yield_restart(sk))
			return subtcp_start_over(sk);
		subtcp_review_if_due(sk);
		if (ca->mode != SUBTCP_YIELD)
			return;
		subtcp_yield_pace(sk);
		if (!subtcp_pass_gate(sk))
			return;
	}
	subtcp_yield_send(sk);
}

static ARED_TSO_SEGS(subtcp_tso_segs)
{
	const struct subtcp *ca = inet_csk_ca(sk);

	if (subtcp_at_gate(sk))
		subtcp_yield_gate(sk);
	/* A crowd spreads a small window out, and then each packet is a lone one. */
	if (ca->mode == SUBTCP_YIELD && ca->yield.small && ca->member.drain &&
	    subtcp_yield_gap(&ca->yield) > SUBTCP_JITTER_US)
		subtcp_ask_prompt_ack(sk);
	return ared_tcp_tso_segs(sk);
}

static void subtcp_yield_set_state(struct sock *sk, u8 state)
{
	struct subtcp *ca = inet_csk_ca(sk);

	if (!subtcp_yield_state(sk, state))
		return;
	subtcp_review_if_due(sk);
	if (ca->mode == SUBTCP_YIELD)
		subtcp_yield_timeout(sk);
	else
		tcp_snd_cwnd_set(tcp_sk(sk), tcp_packets_in_flight(tcp_sk(sk)) + 1);
}

static void subtcp_papers_control(struct sock *sk, const struct rate_sample *rs)
{
	struct subtcp_params p = {
		.increase		= cc_param(increase),
		.bandwidth_percent	= cc_param(bandwidth_percent),
		.scaled_increase	= cc_param(scaled_increase),
	};

	BUILD_BUG_ON(SUBTCP_PARAM_ONE != CC_PARAM_ONE);
	if (p.increase == SUBTCP_FAIR)
		subtcp_review(sk, 0);
	else
		subtcp_papers_ack(sk, rs, &p);
}

ARED_CONG_CONTROL(subtcp_papers_cong_control, subtcp_papers_control)

/* The stack clears our state after this, but may keep our table, as for a disconnect. */
static void subtcp_release(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);

	subtcp_end_first_flight(sk);
	subtcp_set_mode(sk, SUBTCP_NEW);
	ca->started = false;
	ca->counted = false;
}

static void subtcp_init(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	/* Under Fast Open, or if it was chosen early, this may be the second call. */
	subtcp_release(sk);
	memset(ca, 0, sizeof(*ca));
	subtcp_cubic_reset(sk);
	if (cc_in_handshake(sk))
		return;
	ca->started = true;
	ca->counted = subtcp_holds_net(sk);
	subtcp_begin_report(sk);
	if (subtcp_has_groups(ca) && cc_is_new(sk))
		return;
	subtcp_set_mode(sk, subtcp_wanted_mode(ca));
	if (ca->mode == SUBTCP_PAPERS) {
		subtcp_papers_pace(sk);
	} else if (ca->mode == SUBTCP_YIELD) {
		subtcp_delay_init(&ca->yield.delay, min(tcp_min_rtt(tp), subtcp_srtt_us(sk)));
		subtcp_yield_pace(sk);
	}
}

#define SUBTCP_OPS					\
	.flags		= TCP_CONG_NON_RESTRICTED,	\
	.name		= "subtcp",			\
	.owner		= THIS_MODULE,			\
	.init		= subtcp_init,			\
	.release	= subtcp_release

#define SUBTCP_CUBIC_OPS				\
	.cong_avoid	= subtcp_cong_avoid,		\
	.ssthresh	= subtcp_cubic_ssthresh,	\
	.set_state	= subtcp_cubic_state,		\
	.undo_cwnd	= subtcp_cubic_undo

/* The stack keeps recovery and pacing to itself only if there is no cong_control, so each
 * mode has a table of its own, as dctcp's fallback has. Only the first is registered.
 */
static struct tcp_congestion_ops subtcp_ops[] __read_mostly = {
	[SUBTCP_NEW] = {
		SUBTCP_OPS,
		SUBTCP_CUBIC_OPS,
		.pkts_acked	= subtcp_new_acked,
		.ARED_TSO_SEGS_OP = subtcp_new_tso_segs,
	},
	[SUBTCP_CUBIC] = {
		SUBTCP_OPS,
		SUBTCP_CUBIC_OPS,
		.pkts_acked	= subtcp_acked,
	},
	[SUBTCP_YIELD] = {
		SUBTCP_OPS,
		.cong_control	= subtcp_cong_control,
		.ssthresh	= subtcp_yield_ssthresh,
		.set_state	= subtcp_yield_set_state,
		.undo_cwnd	= subtcp_yield_undo,
		.ARED_TSO_SEGS_OP = subtcp_tso_segs,
	},
	[SUBTCP_PAPERS] = {
		SUBTCP_OPS,
		.cong_control	= subtcp_papers_cong_control,
		.ssthresh	= subtcp_paced_ssthresh,
		.set_state	= subtcp_papers_state,
		.undo_cwnd	= subtcp_paced_undo,
		.ARED_TSO_SEGS_OP = subtcp_papers_tso_segs,
	},
};

static int __init subtcp_register(void)
{
	int err;

	BUILD_BUG_ON(sizeof(struct subtcp) > ICSK_CA_PRIV_SIZE);
	err = register_pernet_subsys(&subtcp_net_ops);
	if (err)
		return err;
	err = tcp_register_congestion_control(&subtcp_ops[SUBTCP_NEW]);
	if (err)
		unregister_pernet_subsys(&subtcp_net_ops);
	return err;
}

static void __exit subtcp_unregister(void)
{
	tcp_unregister_congestion_control(&subtcp_ops[SUBTCP_NEW]);
	unregister_pernet_subsys(&subtcp_net_ops);
}

module_init(subtcp_register);
module_exit(subtcp_unregister);

MODULE_DESCRIPTION("TCP congestion control with windows below one packet");
MODULE_LICENSE("GPL");
MODULE_VERSION(ARED_VERSION);
