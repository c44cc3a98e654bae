/* SPDX-License-Identifier: GPL-2.0 */
/* Makes the stack resend sooner, or more, than NewReno would. A module can
 * neither send nor split a segment, so this changes what the stack decides by,
 * and changes it back when the next ACK comes: a loan.
 *
 * Invariants:
 * 1. Only without SACK, and only under the socket's lock.
 * 2. No skb is allocated, freed, split or moved, and no pointer to one is kept.
 * 3. lost_out and retrans_out count the segments tagged TCPCB_LOST and
 *    TCPCB_SACKED_RETRANS, and sacked_out + lost_out <= packets_out.
 * 4. A state with a loan is one that the stack can reach by itself. A loan that
 *    is never repaid costs needless retransmissions, and nothing worse.
 */
#ifndef _ARED_VEGAS_AFR_REXMIT_H
#define _ARED_VEGAS_AFR_REXMIT_H

#include <net/tcp.h>

#include <ared/compat.h>

struct rexmit_loan {
	u32 reordering;	/* the stack's value, or 0 if it is not lent */
	u32 ssthresh;	/* likewise; while it is lent, so is a tag... */
	u32 seq;	/* ...on these bytes */
	u32 end_seq;
};

/* Before the stack looks for losses: if this ACK is a duplicate, it is enough. */
static inline void rexmit_on_this_dupack(struct sock *sk, struct rexmit_loan *loan)
{
	struct tcp_sock *tp = tcp_sk(sk);

	if (tp->reordering <= tp->sacked_out + 1)
		return;
	loan->reordering = tp->reordering;
	tp->reordering = tp->sacked_out + 1;
}

/* On entering Recovery: has the stack resend the head's successor with the head.
 * Returns whether it will try.
 *
 * The successor may be the start of a GSO skb, which can only be tagged whole.
 * The window has room for just two segments, so the stack splits the first off,
 * and the rest loses the tag before the window opens again.
 */
static inline bool rexmit_second(struct sock *sk, struct rexmit_loan *loan)
{
	struct sk_buff *head = tcp_rtx_queue_head(sk), *skb;
	struct tcp_sock *tp = tcp_sk(sk);

	if (!head || tcp_skb_pcount(head) != 1 || tp->lost_out != 1 || tp->retrans_out ||
	    !(TCP_SKB_CB(head)->sacked & TCPCB_LOST))
		return false;
	skb = skb_rb_next(head);
	if (!skb || tcp_left_out(tp) + tcp_skb_pcount(skb) > tp->packets_out)
		return false;

	loan->seq = TCP_SKB_CB(skb)->seq;
	loan->end_seq = TCP_SKB_CB(skb)->end_seq;
	TCP_SKB_CB(skb)->sacked |= TCPCB_LOST;
	tp->lost_out += tcp_skb_pcount(skb);
	tcp_clear_all_retrans_hints(tp);

	/* Proportional rate reduction sets the window next. It fills the room
	 * below ssthresh, as far as it has deliveries to show for it.
	 */
	loan->ssthresh = tp->snd_ssthresh;
	tp->snd_ssthresh = tcp_packets_in_flight(tp) + 2;
	tp->prr_delivered = max(tp->prr_delivered, tp->prr_out + 1);
	tcp_snd_cwnd_set(tp, tp->snd_ssthresh);
	return true;
}

/* The segment that was resent loses its tag too, for the loss was only a guess.
 * Were it wrong, the stack would count one duplicate ACK too many, and raise its
 * threshold for reordering. If it was right, the partial ACK tags the segment
 * again, and TCPCB_SACKED_RETRANS keeps it from being sent a third time.
 */
static inline void rexmit_untag(struct sock *sk, const struct rexmit_loan *loan)
{
	struct sk_buff *skb = tcp_rtx_queue_head(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	for (; skb && before(TCP_SKB_CB(skb)->seq, loan->end_seq); skb = skb_rb_next(skb)) {
		if (before(TCP_SKB_CB(skb)->seq, loan->seq) ||
		    !(TCP_SKB_CB(skb)->sacked & TCPCB_LOST))
			continue;
		TCP_SKB_CB(skb)->sacked &= ~TCPCB_LOST;
		tp->lost_out -= tcp_skb_pcount(skb);
	}
	tcp_clear_all_retrans_hints(tp);
}

/* A timeout gives up on earlier retransmissions, but only on those tagged lost. */
static inline void rexmit_on_timeout(struct sock *sk)
{
	struct sk_buff *head = tcp_rtx_queue_head(sk);
	struct sk_buff *skb = head ? skb_rb_next(head) : NULL;
	struct tcp_sock *tp = tcp_sk(sk);

	if (!skb || !(TCP_SKB_CB(skb)->sacked & TCPCB_SACKED_RETRANS))
		return;
	TCP_SKB_CB(skb)->sacked &= ~TCPCB_SACKED_RETRANS;
	tp->retrans_out -= tcp_skb_pcount(skb);
	tcp_snd_cwnd_set(tp, tcp_packets_in_flight(tp) + 1);
}

/* Repays all but the tag, which after a timeout is the stack's own. */
static inline void rexmit_restore(struct sock *sk, struct rexmit_loan *loan)
{
	struct tcp_sock *tp = tcp_sk(sk);

	/* The stack may have seen reordering meanwhile. */
	tp->reordering = max(tp->reordering, loan->reordering);
	if (loan->ssthresh)
		tp->snd_ssthresh = loan->ssthresh;
	loan->reordering = 0;
	loan->ssthresh = 0;
}

static inline bool rexmit_owes(const struct rexmit_loan *loan)
{
	return loan->reordering | loan->ssthresh;
}

static inline void rexmit_repay(struct sock *sk, struct rexmit_loan *loan)
{
	if (loan->ssthresh)
		rexmit_untag(sk, loan);
	rexmit_restore(sk, loan);
}

#endif /* _ARED_VEGAS_AFR_REXMIT_H */
