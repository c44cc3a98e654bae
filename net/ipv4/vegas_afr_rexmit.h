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
 * 4. No segment is left with TCPCB_SACKED_RETRANS but not TCPCB_LOST: a timeout
 *    would count its retransmission twice.
 * 5. A state with a loan is one that the stack can reach by itself. A loan that
 *    is never repaid costs needless retransmissions, and nothing worse.
 */
#ifndef _ARED_VEGAS_AFR_REXMIT_H
#define _ARED_VEGAS_AFR_REXMIT_H

#include <net/tcp.h>

#include <ared/compat.h>

#define REXMIT_TAGS	(TCPCB_LOST | TCPCB_SACKED_RETRANS)

struct rexmit_loan {
	u32 reordering;	/* the stack's value, or 0 if it is not lent */
	u32 ssthresh;	/* likewise; while it is lent, so is a tag... */
	u32 seq;	/* ...on these bytes */
	u32 end_seq;
	bool resent;	/* the stack did resend the segment at seq */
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
 *
 * The successor may be the start of a GSO skb, which can only be tagged whole.
 * The window has room for just two segments, so the stack splits the first off,
 * and the rest loses the tag before the window opens again.
 */
static inline void rexmit_second(struct sock *sk, struct rexmit_loan *loan)
{
	struct sk_buff *head = tcp_rtx_queue_head(sk), *skb;
	struct tcp_sock *tp = tcp_sk(sk);

	if (!head || tcp_skb_pcount(head) != 1 || tp->lost_out != 1 || tp->retrans_out ||
	    !(TCP_SKB_CB(head)->sacked & TCPCB_LOST))
		return;
	/* A recovery that began in CWR may end with the head. */
	skb = skb_rb_next(head);
	if (!skb || !before(TCP_SKB_CB(skb)->seq, tp->high_seq) ||
	    tcp_left_out(tp) + tcp_skb_pcount(skb) > tp->packets_out)
		return;

	/* Or receive offload would merge the two, and their one ACK would not say
	 * whether the second was needed.
	 */
	TCP_SKB_CB(head)->tcp_flags |= TCPHDR_PSH;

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
	ared_tcp_prr_allow_two(tp);
	tcp_snd_cwnd_set(tp, tp->snd_ssthresh);
}

/* Takes the guess back. Were it wrong and left in place, the stack would count
 * one duplicate ACK too many, and raise its threshold for reordering.
 */
static inline void rexmit_untag(struct sock *sk, struct rexmit_loan *loan)
{
	struct sk_buff *skb = tcp_rtx_queue_head(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	for (; skb && before(TCP_SKB_CB(skb)->seq, loan->end_seq); skb = skb_rb_next(skb)) {
		struct tcp_skb_cb *cb = TCP_SKB_CB(skb);

		if (before(cb->seq, loan->seq) || !(cb->sacked & TCPCB_LOST))
			continue;
		if (cb->sacked & TCPCB_SACKED_RETRANS) {
			tp->retrans_out -= tcp_skb_pcount(skb);
			loan->resent |= cb->seq == loan->seq;
		}
		tp->lost_out -= tcp_skb_pcount(skb);
		cb->sacked &= ~REXMIT_TAGS;
	}
	tcp_clear_all_retrans_hints(tp);
}

/* A partial ACK has proved the guess right. Tags the segment as lost and resent,
 * or the stack would send it a third time.
 */
static inline void rexmit_confirm(struct sock *sk, const struct rexmit_loan *loan)
{
	struct sk_buff *head = tcp_rtx_queue_head(sk);
	struct tcp_sock *tp = tcp_sk(sk);

	if (!loan->resent || !head || TCP_SKB_CB(head)->seq != loan->seq ||
	    TCP_SKB_CB(head)->sacked & REXMIT_TAGS ||
	    tcp_left_out(tp) + tcp_skb_pcount(head) > tp->packets_out)
		return;
	TCP_SKB_CB(head)->sacked |= REXMIT_TAGS;
	tp->lost_out += tcp_skb_pcount(head);
	tp->retrans_out += tcp_skb_pcount(head);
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
