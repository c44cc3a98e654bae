// SPDX-License-Identifier: GPL-2.0
/* SUBTCP: CUBIC, until a crowd is proved; then TCP whose window can fall to a thousandth of
 * a packet.
 *
 * When there are more flows than the path holds packets, one packet per round trip is still
 * too fast, and the queue must overflow. Yielding to delay cures that, but starves a flow
 * whose delay is jitter, or a rival's queue. So a connection yields only with a group, and
 * only for as long as the group delivers what it did as CUBIC:
 *
 *	    delay=1			       delay=0 or 2, or a crowd	    increase is
 *	       |			       to its client yields	    not fair
 *	       v	 its group has		     |			       |
 *	     CUBIC ----- many signals ---------->  YIELD <---------------->  PAPERS
 *	       ^				     |	     a parameter
 *	       '---- the group's sum falls behind, --'	     changes
 *		     or the crowd has gone
 *
 * group.h judges a group, member.h picks one to follow, and table.h
 * keeps them. Each mode has its operations in a subtcp_mode_*.h.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include "table.h"
#include "mode_cubic.h"
#include "mode_papers.h"
#include "mode_yield.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

static void subtcp_init(struct sock *sk);
static void subtcp_release(struct sock *sk);

#define SUBTCP_OPS				\
	.flags		= TCP_CONG_NON_RESTRICTED,	\
	.name		= "subtcp",		\
	.owner		= THIS_MODULE,		\
	.init		= subtcp_init,		\
	.release	= subtcp_release

/* The stack keeps recovery and pacing to itself only if there is no cong_control, so each
 * mode has a table of its own, as dctcp's fallback has. Only the first is registered.
 */
static struct tcp_congestion_ops subtcp_ops[] __read_mostly = {
	[SUBTCP_CUBIC] = {
		SUBTCP_OPS,
		.pkts_acked	= subtcp_acked,
		.cong_avoid	= subtcp_cong_avoid,
		.ssthresh	= subtcp_cubic_ssthresh,
		.set_state	= subtcp_cubic_state,
		.undo_cwnd	= subtcp_cubic_undo,
	},
	[SUBTCP_YIELD] = {
		SUBTCP_OPS,
		.cong_control	= subtcp_cong_control,
		.ssthresh	= subtcp_paced_ssthresh,
		.set_state	= subtcp_yield_state,
		.undo_cwnd	= subtcp_paced_undo,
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

static u32 subtcp_window_packets(const struct sock *sk)
{
	const struct subtcp *ca = inet_csk_ca(sk);

	if (ca->mode == SUBTCP_CUBIC)
		return tcp_snd_cwnd(tcp_sk(sk)) ?: 1;
	return subtcp_packets(ca->law.window);
}

static u32 subtcp_srtt_us(const struct sock *sk)
{
	return min(tcp_sk(sk)->srtt_us >> 3, SUBTCP_RTT_MAX_US);
}

/* Whoever comes next gets the usual window if ours has yet to be found, and a rate with no
 * pause in it, which fq would apply until the first ACK.
 */
static void subtcp_stop_pacing(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u32 packets = ca->law.opening ? cc_restart_window(sk) : subtcp_packets(ca->law.window);

	tp->snd_ssthresh = max(tp->snd_ssthresh, 2U);
	if (!tcp_in_cwnd_reduction(sk)) {
		tcp_snd_cwnd_set(tp, min(max(packets, 2U), tp->snd_cwnd_clamp) ?: 1);
		tp->snd_ssthresh = max_t(u32, tp->snd_ssthresh, ca->member.cubic_packets);
	}
	cc_pace_window(sk, 2 * 256ULL * min_t(u32, packets, SUBTCP_MOST >> SUBTCP_SHIFT));
	subtcp_end_pause(sk);
	cc_pacing_stop(sk);
}

/* From a window of @packets, or with an opening if that is 0. The base is found afresh. */
static void subtcp_start_pacing(struct sock *sk, u32 packets, u32 rtt_us)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	subtcp_yield_init(&ca->law, packets, rtt_us);
	subtcp_clamp_window(sk);
	ca->prior_window = 0;
	ca->due_us = 0;
	ca->snd_una = tp->snd_una;
	ca->drained = !cc_is_new(sk) && tp->snd_una == tp->write_seq;
	cc_pacing_start(sk);
	if (inet_csk(sk)->icsk_ca_state == TCP_CA_Recovery)
		cc_enter_recovery(sk);
}

/* The only place where the mode changes. @packets is the window to go on from. */
static void subtcp_set_mode(struct sock *sk, enum subtcp_mode mode, u32 packets)
{
	struct subtcp *ca = inet_csk_ca(sk);

	if (mode == ca->mode)
		return;
	if (mode == SUBTCP_CUBIC) {
		subtcp_stop_pacing(sk);
		subtcp_cubic_reset(sk);
		ca->prior_curve = (struct subtcp_curve){};
	} else if (ca->mode == SUBTCP_CUBIC) {
		subtcp_start_pacing(sk, packets, subtcp_srtt_us(sk));
	} else {
		ca->law.opening = 0;
		ca->law.small = false;
	}
	ca->prior_peak = 0;
	ca->reduced = false;
	ca->just_marked = false;
	ca->mode = mode;
	WRITE_ONCE(inet_csk(sk)->icsk_ca_ops, &subtcp_ops[mode]);
}

static enum subtcp_mode subtcp_wanted_mode(const struct subtcp *ca)
{
	if (cc_param(increase) != SUBTCP_FAIR)
		return SUBTCP_PAPERS;
	if (cc_param(delay) != SUBTCP_DELAY_IN_CROWDS || ca->member.drain)
		return SUBTCP_YIELD;
	return SUBTCP_CUBIC;
}

/* What has happened since the last report. */
static struct subtcp_report subtcp_take_report(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u32 busy = subtcp_busy(tp), least_us = tcp_min_rtt(tp);
	struct subtcp_report r = {
		.now_ms		= div_u64(tp->tcp_mstamp, USEC_PER_MSEC),
		.busy_ms	= jiffies_to_msecs((u16)(busy - ca->busy)),
		.rtt_us		= subtcp_srtt_us(sk),
		.mean_rtt_us	= subtcp_srtt_us(sk),
		.packets	= tp->delivered - ca->delivered,
		.marked		= tp->delivered_ce,
		.excused	= cc_param(delay) == SUBTCP_DELAY_ALWAYS,
	};
	bool yielded = false;

	if (ca->mode == SUBTCP_YIELD) {
		r.rtt_us = ca->law.delay.recent_us[0];
		yielded = ca->law.yielded;
		ca->law.yielded = false;
	}
	subtcp_member_report(&ca->member, &r, subtcp_window_packets(sk), least_us, yielded);
	ca->reviewed = tcp_jiffies32;
	ca->delivered = tp->delivered;
	ca->busy = busy;
	return r;
}

/* Reports to its groups. Returns whether to take part in a drain. */
static bool subtcp_consult(struct sock *sk, struct subtcp_report *r)
{
	u32 packets = max(subtcp_window_packets(sk), tcp_sk(sk)->packets_out), key;
	const struct subtcp_crowd *client, *host = NULL;
	struct subtcp_net *sn = subtcp_net(sk);
	struct subtcp *ca = inet_csk_ca(sk);

	key = subtcp_client_key(sk, sn);
	r->client = key;
	client = subtcp_group_tell(subtcp_client_group(sn, key, r->now_ms), key, r, false);
	if (subtcp_member_suspect(&ca->member, subtcp_window_packets(sk)))
		host = subtcp_group_tell(&sn->host, 0, r, true);
	ca->review_wait = max(subtcp_crowd_wait(client), subtcp_crowd_wait(host));
	return subtcp_member_review(&ca->member, r, packets, client, host);
}

static bool subtcp_has_groups(void)
{
	return cc_param(increase) == SUBTCP_FAIR && cc_param(delay);
}

static noinline void subtcp_review(struct sock *sk)
{
	struct subtcp_report r = subtcp_take_report(sk);
	struct subtcp *ca = inet_csk_ca(sk);
	bool drain = false;
	u32 gap_us;

	if (subtcp_has_groups())
		drain = subtcp_consult(sk, &r);
	else
		ca->member = (struct subtcp_member){};
	subtcp_set_mode(sk, subtcp_wanted_mode(ca), subtcp_window_packets(sk));
	if (!drain || ca->mode != SUBTCP_YIELD)
		return;
	ca->due_us = 0;
	gap_us = subtcp_member_drained_us(&ca->member, subtcp_yield_spacing(&ca->law));
	subtcp_hold(sk, subtcp_yield_join(&ca->law, ca->member.cubic_packets, r.rtt_us, gap_us,
					  get_random_u32()));
	tcp_sk(sk)->snd_ssthresh = 1;
}

/* A new connection is part of a crowd that already yields on the way to its client. */
static void subtcp_greet(struct sock *sk, const struct subtcp_report *r)
{
	struct subtcp_net *sn = subtcp_net(sk);
	struct subtcp *ca = inet_csk_ca(sk);
	u32 key = subtcp_client_key(sk, sn);
	struct subtcp_group *g;

	g = subtcp_client_group(sn, key, r->now_ms);
	if (g && READ_ONCE(g->key) == key)
		subtcp_member_review(&ca->member, r, cc_restart_window(sk), &g->crowd, NULL);
}

static void subtcp_init(struct sock *sk)
{
	struct subtcp *ca = inet_csk_ca(sk);
	struct tcp_sock *tp = tcp_sk(sk);
	u32 packets = max(tcp_snd_cwnd(tp), 1U);
	struct subtcp_report r;
	enum subtcp_mode mode;

	/* Under Fast Open, or if it was chosen early, this may be the second call. */
	subtcp_release(sk);
	memset(ca, 0, sizeof(*ca));
	subtcp_cubic_reset(sk);
	if (cc_in_handshake(sk))
		return;
	ca->started = true;
	ca->review_wait = 1;
	r = subtcp_take_report(sk);
	if (subtcp_has_groups() && cc_is_new(sk))
		subtcp_greet(sk, &r);

	mode = subtcp_wanted_mode(ca);
	if (mode == SUBTCP_CUBIC)
		return;
	if (mode == SUBTCP_YIELD && cc_is_new(sk) && tp->srtt_us && !subtcp_first_window(sk))
		packets = 0;
	subtcp_set_mode(sk, mode, packets);
	subtcp_delay_init(&ca->law.delay, min(tcp_min_rtt(tp), r.rtt_us));
	packets = subtcp_pace(sk, mode == SUBTCP_YIELD ? subtcp_burst(sk) :
							 subtcp_papers_burst(ca));
	tcp_snd_cwnd_set(tp, min(packets, max(tcp_snd_cwnd(tp), 2U)));
}

/* The stack clears our state after this, but may keep our table, as for a disconnect. */
static void subtcp_release(struct sock *sk)
{
	subtcp_set_mode(sk, SUBTCP_CUBIC, 0);
	WRITE_ONCE(inet_csk(sk)->icsk_ca_ops, &subtcp_ops[SUBTCP_CUBIC]);
}

static int __init subtcp_register(void)
{
	int err;

	BUILD_BUG_ON(sizeof(struct subtcp) > ICSK_CA_PRIV_SIZE);
	err = register_pernet_subsys(&subtcp_net_ops);
	if (err)
		return err;
	err = tcp_register_congestion_control(&subtcp_ops[SUBTCP_CUBIC]);
	if (err)
		unregister_pernet_subsys(&subtcp_net_ops);
	return err;
}

static void __exit subtcp_unregister(void)
{
	tcp_unregister_congestion_control(&subtcp_ops[SUBTCP_CUBIC]);
	unregister_pernet_subsys(&subtcp_net_ops);
}

module_init(subtcp_register);
module_exit(subtcp_unregister);

MODULE_DESCRIPTION("TCP congestion control with windows below one packet");
MODULE_LICENSE("GPL");
MODULE_VERSION(ARED_VERSION);
