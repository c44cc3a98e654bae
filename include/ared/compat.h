/* SPDX-License-Identifier: GPL-2.0 */
/* With compat_link.h, every difference between the supported kernels. compat.mk defines the
 * ARED_HAVE_* macros.
 */
#ifndef _ARED_COMPAT_H
#define _ARED_COMPAT_H

#include <linux/version.h>

#define ARED_KERNEL	(LINUX_VERSION_MAJOR * 100 + LINUX_VERSION_PATCHLEVEL)

#include <linux/module.h>
#include <linux/random.h>
#ifdef ARED_HAVE_GSO_H
#include <net/gso.h>
#endif
#include <net/pkt_cls.h>
#include <net/pkt_sched.h>
#include <net/sch_generic.h>
#include <net/tcp.h>

/* Spares a variable the zeroing that hardened kernels give the whole stack. */
#ifndef __uninitialized
#define __uninitialized
#endif

#ifndef ARED_HAVE_HRTIMER_SETUP
static inline void hrtimer_setup(struct hrtimer *timer,
				 enum hrtimer_restart (*function)(struct hrtimer *),
				 clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}
#endif

/* Queueing disciplines */

/* Before 6.9 autoloading asks for sch_NAME, which is the module's own name. */
#ifndef MODULE_ALIAS_NET_SCH
#define MODULE_ALIAS_NET_SCH(id)	MODULE_ALIAS("net-sch-" id)
#endif

/* From 7.2 a dump reads the counters with no lock, so each write must be whole.
 * Change q.qlen and qstats.backlog through these or the qdisc_qstats_* helpers.
 * Older kernels write both plainly, which takes fewer instructions.
 */
#ifndef ARED_HAVE_QLEN_INC
static inline void qdisc_qlen_inc(struct Qdisc *sch)
{
	sch->q.qlen++;
}

static inline void qdisc_qlen_dec(struct Qdisc *sch)
{
	sch->q.qlen--;
}
#endif

#ifndef ARED_HAVE_QLEN_LOCKLESS
static inline int qdisc_qlen_lockless(const struct Qdisc *sch)
{
	return READ_ONCE(sch->q.qlen);
}
#endif

#ifndef ARED_HAVE_BACKLOG_ADD
static inline void qstats_backlog_add(struct Qdisc *sch, u32 bytes)
{
	sch->qstats.backlog += bytes;
}

static inline void qstats_backlog_sub(struct Qdisc *sch, u32 bytes)
{
	sch->qstats.backlog -= bytes;
}
#endif

/* Adds the bytes and packets that part has sent to those of sum. Under part's lock. */
static inline void ared_qdisc_add_sent(struct Qdisc *sum, struct Qdisc *part)
{
#ifdef ARED_HAVE_BSTATS_SYNC
	gnet_stats_add_basic(&sum->bstats, NULL, &part->bstats, false);
#else
	sum->bstats.bytes += part->bstats.bytes;
	sum->bstats.packets += part->bstats.packets;
#endif
}

static inline void ared_qdisc_clear_sent(struct Qdisc *sch)
{
#ifdef ARED_HAVE_BSTATS_SYNC
	gnet_stats_basic_sync_init(&sch->bstats);
#else
	memset(&sch->bstats, 0, sizeof(sch->bstats));
#endif
}

/* sch_tree_lock() for a dump, which need not hold RTNL after 7.2. The root may then
 * be replaced meanwhile, so this returns the one to unlock.
 */
static inline struct Qdisc *ared_dump_lock(const struct Qdisc *sch)
{
	struct Qdisc *root;

	rcu_read_lock();
	root = qdisc_root_sleeping(sch);
	spin_lock_bh(qdisc_lock(root));
	return root;
}

static inline void ared_dump_unlock(struct Qdisc *root)
{
	spin_unlock_bh(qdisc_lock(root));
	rcu_read_unlock();
}

/* Drops skb as over the limit or as a sign of congestion, which drop monitors
 * can tell apart on newer kernels.
 */
static inline int ared_qdisc_drop(struct sk_buff *skb, struct Qdisc *sch,
				  struct sk_buff **to_free, bool overlimit)
{
#if defined(ARED_HAVE_QDISC_REASONS)
	return qdisc_drop_reason(skb, sch, to_free,
				 overlimit ? QDISC_DROP_OVERLIMIT : QDISC_DROP_CONGESTED);
#elif defined(ARED_HAVE_SKB_QDISC_REASONS)
	return qdisc_drop_reason(skb, sch, to_free,
				 overlimit ? SKB_DROP_REASON_QDISC_OVERLIMIT :
					     SKB_DROP_REASON_QDISC_CONGESTED);
#else
	return qdisc_drop(skb, sch, to_free);
#endif
}

/* The packets that skb becomes on the wire. A guest or a packet socket leaves
 * gso_segs 0; the estimate for those takes the headers for payload.
 */
static inline u32 ared_qdisc_segs(const struct sk_buff *skb)
{
	const struct skb_shared_info *info = skb_shinfo(skb);

	if (likely(!skb_is_gso(skb)))
		return 1;
	return info->gso_segs ?: min_t(u32, skb->len / info->gso_size + 1, U16_MAX);
}

/* For one of the segments that a GSO packet was split into. */
static inline void ared_qdisc_set_segment(struct sk_buff *skb, u32 len)
{
	qdisc_skb_cb(skb)->pkt_len = len;
#ifdef ARED_HAVE_PKT_SEGS
	qdisc_skb_cb(skb)->pkt_segs = 1;
#endif
}

/* Later kernels keep from a qdisc's filters the verdicts that it cannot carry out. */
#ifndef ARED_HAVE_CLASSIFY_QDISC
static inline int tcf_classify_qdisc(struct sk_buff *skb, const struct tcf_proto *filters,
				     struct tcf_result *result, bool compat_mode)
{
	int verdict = tcf_classify(skb, NULL, filters, result, compat_mode);

	return verdict == TC_ACT_REDIRECT ? TC_ACT_SHOT : verdict;
}
#endif

/* TCP */

#ifndef ARED_HAVE_SND_CWND
static inline u32 tcp_snd_cwnd(const struct tcp_sock *tp)
{
	return tp->snd_cwnd;
}

static inline void tcp_snd_cwnd_set(struct tcp_sock *tp, u32 cwnd)
{
	tp->snd_cwnd = cwnd;
}
#endif

/* The route of a locked socket. Older kernels forget the const. */
static inline const struct dst_entry *ared_sk_dst(const struct sock *sk)
{
	return __sk_dst_get((struct sock *)sk);
}

/* Defines name as a cong_control op that calls fn(sk, rs). */
#ifdef ARED_HAVE_CONG_CONTROL_ACK
#define ARED_CONG_CONTROL(name, fn)					\
static void name(struct sock *sk, u32 ack, int flag,			\
		 const struct rate_sample *rs)				\
{									\
	fn(sk, rs);							\
}
#else
#define ARED_CONG_CONTROL(name, fn)					\
static void name(struct sock *sk, const struct rate_sample *rs)		\
{									\
	fn(sk, rs);							\
}
#endif

/* Where this op exists, cwnd_event no longer gets CA_EVENT_TX_START. A module
 * that needs the event handles it in both.
 */
#ifdef ARED_HAVE_TX_START_OP
#define ARED_CA_TX_START_OP(fn)		.cwnd_event_tx_start = (fn),
#else
#define ARED_CA_TX_START_OP(...)
#endif

/* The op that sizes GSO packets: its name, its parameters, and an answer that is much the
 * stack's own. Kernels patched for BBRv3 ask for the whole size.
 */
#ifdef ARED_HAVE_TSO_SEGS_OP
#define ARED_TSO_SEGS_OP	tso_segs
#define ARED_TSO_SEGS(name)	u32 name(struct sock *sk, unsigned int mss)
#else
#define ARED_TSO_SEGS_OP	min_tso_segs
#define ARED_TSO_SEGS(name)	u32 name(struct sock *sk)
#endif

static inline u32 ared_tcp_tso_segs(const struct sock *sk)
{
	u32 segs = READ_ONCE(sock_net(sk)->ipv4.sysctl_tcp_min_tso_segs);

#ifdef ARED_HAVE_TSO_SEGS_OP
	segs = max_t(u32, segs, min_t(unsigned long, sk->sk_pacing_rate >> sk->sk_pacing_shift,
				      sk->sk_gso_max_size) / tcp_sk(sk)->mss_cache);
#endif
	return segs;
}

/* The longest that the stack lets a timer run, in jiffies. */
static inline u32 ared_tcp_rto_max(const struct sock *sk)
{
#ifdef ARED_HAVE_RTO_MAX
	return tcp_rto_max(sk);
#else
	return TCP_RTO_MAX;
#endif
}

/* Lets proportional rate reduction send two segments for this duplicate ACK. Older
 * kernels go by what the ACK itself delivered, which without SACK is an estimate
 * anyway. No header tells them apart, and their way works on all.
 */
static inline void ared_tcp_prr_allow_two(struct tcp_sock *tp)
{
#if ARED_KERNEL < 601
	tp->delivered++;
#else
	tp->prr_delivered = max(tp->prr_delivered, tp->prr_out + 1);
#endif
}

/* Whether the connection has ECN, classic or accurate. */
static inline bool ared_tcp_ecn_ok(const struct tcp_sock *tp)
{
#ifdef ARED_HAVE_ECN_MODES
	return tcp_ecn_mode_any(tp);
#else
	return tp->ecn_flags & TCP_ECN_OK;
#endif
}

/* Under Accurate ECN, CWR is a bit of a counter and no longer ours to set. */
static inline bool ared_tcp_ecn_classic(const struct tcp_sock *tp)
{
#ifdef ARED_HAVE_ECN_MODES
	return tcp_ecn_mode_rfc3168(tp);
#else
	return tp->ecn_flags & TCP_ECN_OK;
#endif
}

#endif /* _ARED_COMPAT_H */
