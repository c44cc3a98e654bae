/* SPDX-License-Identifier: GPL-2.0 */
/* subtcp's state in a socket, and what the files that keep it offer to those above. */
#ifndef _ARED_SUBTCP_SOCK_H
#define _ARED_SUBTCP_SOCK_H

#include "../cc_common.h"
#include "member.h"
#include "papers.h"
#include "yield.h"

/* main.c has the diagram. */
enum subtcp_mode {
	SUBTCP_NEW,
	SUBTCP_CUBIC,
	SUBTCP_YIELD,
	SUBTCP_PAPERS,
};

struct subtcp {
	union {
		struct {	/* SUBTCP_NEW and SUBTCP_CUBIC */
			struct subtcp_cubic cubic;
			struct subtcp_hystart hystart;
			u32 round_seq;		/* the ACK beyond which a round begins */
			struct subtcp_curve prior_curve;
			u32 grown;		/* subtcp_busy() when the curve last moved */
			u32 moved;		/* that jiffy */
			u32 count;		/* the ACKs that it asks for a packet more */
			u32 base_us;
			u16 moved_cwnd;		/* the window's low half then */
			bool filled;		/* HyStart has ended slow start */
		};
		struct {	/* the paced modes */
			union {
				u64 window;	/* with which each law's state begins */
				struct subtcp_yield yield;
				struct subtcp_papers papers;
			};
			u64 prior_window;	/* before the last reduction */
			u64 due_us;		/* no data is to leave before this */
			u32 snd_una;		/* at the last ACK */
		};
	};
	u32 prior_peak;		/* before the last reduction */
	struct subtcp_member member;
	u32 reviewed;		/* the jiffy of the last review */
	u32 delivered;		/* the stack's count then */
	u16 busy;		/* and subtcp_busy() */
	u16 review_wait:6;	/* in SUBTCP_REVIEW_MS */
	u16 mode:2;
	u16 started:1;		/* the handshake calls us too, before init */
	u16 counted:1;		/* in its namespace's counters, which it cannot outlive */
	u16 first_flight:1;	/* it counts towards its address's burst */
	u16 reduced:1;		/* ssthresh() has been called, and set_state() not yet */
	u16 drained:1;		/* at the last ACK, nothing was left to send or to wait for */
	u16 paused:1;		/* our timer may be running */
	u16 fq_paces:1;		/* fq paced it before the pause */
};

/* How a paced mode's window is to be made real. */
struct subtcp_pace {
	u32 rtt_us;		/* that the window is reckoned over */
	u32 cwnd;		/* the packets that may be in flight */
	bool pauses;		/* those leave together, and then there is a pause */
};

/* Jiffies with data to send or in flight, as the stack counts them for TCP_INFO. */
static inline u32 subtcp_busy(const struct tcp_sock *tp)
{
	u32 sum = tp->chrono_type ? tcp_jiffies32 - tp->chrono_start : 0;
	int i;

	for (i = 0; i < ARRAY_SIZE(tp->chrono_stat); i++)
		sum += tp->chrono_stat[i];
	return sum;
}

static inline u32 subtcp_srtt_us(const struct sock *sk)
{
	return min(tcp_sk(sk)->srtt_us >> 3, SUBTCP_RTT_MAX_US);
}

static inline u32 subtcp_now_ms(const struct sock *sk)
{
	return div_u64(tcp_sk(sk)->tcp_mstamp, USEC_PER_MSEC);
}

static inline u64 subtcp_window(const struct sock *sk)
{
	const struct subtcp *ca = inet_csk_ca(sk);

	if (ca->mode >= SUBTCP_YIELD)
		return ca->window;
	return subtcp_window_of(tcp_snd_cwnd(tcp_sk(sk)) ?: 1);
}

/* A kernel's socket may hold no reference to its namespace, and so outlive it. */
static inline bool subtcp_holds_net(const struct sock *sk)
{
	return sk->sk_net_refcnt || net_eq(sock_net(sk), &init_net);
}

/* More is lost than a flow that pauses has in flight: there was an outage, and to repair
 * all that by gaps would take minutes.
 */
static inline bool subtcp_has_backlog(const struct tcp_sock *tp)
{
	return tp->lost_out > 2;
}

/* The stack asks for a size of GSO packet each time that it is about to send. No other op
 * comes early enough to stop a packet, or to size it after idling. So that is the gate.
 */
static inline bool subtcp_at_gate(const struct sock *sk)
{
	const struct subtcp *ca = inet_csk_ca(sk);
	const struct tcp_sock *tp = tcp_sk(sk);

	return !tcp_packets_in_flight(tp) || ca->paused || ca->due_us > tp->tcp_mstamp;
}

/* review.c */
void subtcp_begin_report(struct sock *sk);
bool subtcp_consult(struct sock *sk, struct subtcp_report *r);

/* mode_yield.c */
u32 subtcp_yield_take_ack(struct sock *sk, const struct rate_sample *rs, bool delay);
void subtcp_yield_apply(struct sock *sk, const struct rate_sample *rs, bool delay);
void subtcp_yield_pace(struct sock *sk);
void subtcp_yield_drain(struct sock *sk, u32 rtt_us);
bool subtcp_yield_restart(struct sock *sk);
void subtcp_yield_send(struct sock *sk);
u32 subtcp_yield_ssthresh(struct sock *sk);
bool subtcp_yield_state(struct sock *sk, u8 state);
void subtcp_yield_timeout(struct sock *sk);
u32 subtcp_yield_undo(struct sock *sk);

/* mode_papers.c */
void subtcp_papers_ack(struct sock *sk, const struct rate_sample *rs,
		       const struct subtcp_params *p);
void subtcp_papers_pace(struct sock *sk);
ARED_TSO_SEGS(subtcp_papers_tso_segs);
void subtcp_papers_state(struct sock *sk, u8 state);

/* paced.c */
void subtcp_start_pacing(struct sock *sk);
void subtcp_stop_pacing(struct sock *sk);
u32 subtcp_pace(struct sock *sk, const struct subtcp_pace *p);
bool subtcp_may_grow(const struct sock *sk, const struct rate_sample *rs);
void subtcp_earn_pause(struct sock *sk, const struct subtcp_pace *p, u32 gap_us, u32 repairs);
void subtcp_apply(struct sock *sk, const struct rate_sample *rs, const struct subtcp_pace *p);
void subtcp_restart(struct sock *sk, u32 spells);
void subtcp_ask_prompt_ack(struct sock *sk);
void subtcp_begin_burst(struct sock *sk, const struct subtcp_pace *p, u32 timeout_us);
u32 subtcp_paced_ssthresh(struct sock *sk);
bool subtcp_paced_state(struct sock *sk, u8 state);
u32 subtcp_paced_undo(struct sock *sk);

/* pause.c */
u32 subtcp_pause_max_us(const struct sock *sk);
void subtcp_hold(struct sock *sk, u32 us);
void subtcp_end_pause(struct sock *sk);
bool subtcp_pass_gate(struct sock *sk);
void subtcp_await(struct sock *sk, u32 us);

#endif /* _ARED_SUBTCP_SOCK_H */
