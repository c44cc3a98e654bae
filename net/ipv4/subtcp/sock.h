/* SPDX-License-Identifier: GPL-2.0 */
/* subtcp's state in a socket, and what its modes call of each other. */
#ifndef _ARED_SUBTCP_SOCK_H
#define _ARED_SUBTCP_SOCK_H

#include "../cc_common.h"
#include "member.h"
#include "yield.h"

/* tcp_subtcp.c has the diagram. */
enum subtcp_mode {
	SUBTCP_CUBIC,
	SUBTCP_YIELD,
	SUBTCP_PAPERS,
};

struct subtcp {
	union {
		struct {	/* SUBTCP_CUBIC */
			struct subtcp_cubic cubic;
			struct subtcp_hystart hystart;
			u32 round_seq;		/* the ACK beyond which a round begins */
			struct subtcp_curve prior_curve;
			u32 grown;		/* subtcp_busy() when the curve last moved */
			u32 base_us;
			bool filled;		/* HyStart has ended slow start */
		};
		/* The paced modes. The papers' laws use only the window and the mean RTT. */
		struct {
			struct subtcp_yield law;
			u64 prior_window;	/* before the last reduction, as is the next */
			u32 prior_ceiling_us;
			u32 snd_una;		/* at the last ACK */
			u64 due_us;		/* no new data is to leave before this */
		};
	};
	u32 prior_peak;		/* before the last reduction */
	struct subtcp_member member;
	u32 reviewed;		/* the jiffy of the last review */
	u32 delivered;		/* the stack's count then */
	u16 busy;		/* and subtcp_busy() */
	u8 review_wait;		/* in SUBTCP_REVIEW_MS */
	u8 mode:2;
	u8 started:1;		/* the handshake calls us too, before init */
	u8 reduced:1;		/* ssthresh() has been called, and set_state() not yet */
	u8 just_marked:1;	/* CWR has begun, and no ACK has ended in it yet */
	u8 drained:1;		/* at the last ACK, nothing was left to send or to wait for */
	u8 paused:1;		/* our timer may be running */
	u8 fq_paces:1;		/* or did, before the pause */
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

static void subtcp_review(struct sock *sk);

/* Returns whether the mode has changed, and the caller's work is no longer wanted. */
static __always_inline bool subtcp_review_if_due(struct sock *sk)
{
	const struct subtcp *ca = inet_csk_ca(sk);
	u32 mode = ca->mode;

	if (likely(tcp_jiffies32 - ca->reviewed <
		   ca->review_wait * msecs_to_jiffies(SUBTCP_REVIEW_MS)))
		return false;
	subtcp_review(sk);
	return ca->mode != mode;
}

#endif /* _ARED_SUBTCP_SOCK_H */
