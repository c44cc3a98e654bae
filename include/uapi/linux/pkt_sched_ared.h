/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/* The netlink interface of sch_ared. Attributes and statistics are only ever
 * appended, so that any plugin works with any module.
 */
#ifndef _UAPI_LINUX_PKT_SCHED_ARED_H
#define _UAPI_LINUX_PKT_SCHED_ARED_H

#include <linux/types.h>

/* Fractions travel as decimals, so that what was typed is what is shown. */
#define TC_ARED_PROB_ONE	1000000000U	/* max_p and wq */
#define TC_ARED_FACTOR_ONE	1000000U	/* alpha and beta */

/* Nested in TCA_OPTIONS. A change alters only the attributes that it holds. A
 * dump holds the values in force.
 */
enum {
	TCA_ARED_UNSPEC,
	TCA_ARED_PAD,
	TCA_ARED_LIMIT,		/* u32, bytes */
	TCA_ARED_MIN,		/* u32, bytes */
	TCA_ARED_MAX,		/* u32, bytes */
	TCA_ARED_TARGET,	/* u32, microseconds */
	TCA_ARED_ADAPT,		/* u32, enum tc_ared_adapt */
	TCA_ARED_MAX_P,		/* u32, of TC_ARED_PROB_ONE */
	TCA_ARED_ALPHA,		/* u32, of TC_ARED_FACTOR_ONE */
	TCA_ARED_BETA,		/* u32, of TC_ARED_FACTOR_ONE */
	TCA_ARED_WQ,		/* u32, of TC_ARED_PROB_ONE */
	TCA_ARED_ECN,		/* u32, 0 or 1 */
	TCA_ARED_GENTLE,	/* u32, 0 or 1 */
	TCA_ARED_HARDDROP,	/* u32, 0 or 1 */
	TCA_ARED_NODROP,	/* u32, 0 or 1 */
	TCA_ARED_BANDWIDTH,	/* u64, bytes per second */
	TCA_ARED_AVPKT,		/* u32, bytes */
	TCA_ARED_BURST,		/* u32, packets; dumped only while it sets wq */
	TCA_ARED_AUTO,		/* u32, TC_ARED_BIT()s, see below */
	TCA_ARED_FLOWS,		/* u32, 0 or 1 */
	TCA_ARED_BUCKETS,	/* u32, flows that the table holds */
	TCA_ARED_RATE,		/* u64, bytes per second; 0 does not shape */
	TCA_ARED_OVERHEAD,	/* s32, bytes */
	TCA_ARED_MPU,		/* u32, bytes */
	TCA_ARED_FRAMING,	/* u32, enum tc_ared_framing */
	__TCA_ARED_MAX
};

#define TCA_ARED_ATTR_MAX	(__TCA_ARED_MAX - 1)

/* TCA_ARED_AUTO names the parameters that are left to the qdisc. In a change it
 * hands them back, even if the same message gives them a value, so that a dump
 * sent back gives the same qdisc.
 */
#define TC_ARED_BIT(attr)	(1U << (attr))
#define TC_ARED_AUTO_MASK	(TC_ARED_BIT(TCA_ARED_LIMIT) |		\
				 TC_ARED_BIT(TCA_ARED_MIN) |		\
				 TC_ARED_BIT(TCA_ARED_MAX) |		\
				 TC_ARED_BIT(TCA_ARED_MAX_P) |		\
				 TC_ARED_BIT(TCA_ARED_WQ) |		\
				 TC_ARED_BIT(TCA_ARED_GENTLE) |		\
				 TC_ARED_BIT(TCA_ARED_BANDWIDTH) |	\
				 TC_ARED_BIT(TCA_ARED_AVPKT) |		\
				 TC_ARED_BIT(TCA_ARED_FLOWS) |		\
				 TC_ARED_BIT(TCA_ARED_OVERHEAD))

enum tc_ared_adapt {
	TC_ARED_ADAPT_AUTO,
	TC_ARED_ADAPT_FENG,
	TC_ARED_ADAPT_FLOYD,
	TC_ARED_ADAPT_OFF,
	__TC_ARED_ADAPT_MAX
};

enum tc_ared_framing {
	TC_ARED_FRAMING_NONE,
	TC_ARED_FRAMING_ATM,
	TC_ARED_FRAMING_PTM,
	__TC_ARED_FRAMING_MAX
};

/* Inclusive ranges. The others start at 1 (min: at 0), and probabilities end at
 * TC_ARED_PROB_ONE. Among those that are given, min <= max.
 */
#define TC_ARED_BYTES_MAX	0x7fffffffU		/* limit, min, max */
#define TC_ARED_TARGET_MAX	10000000U		/* 10 s */
#define TC_ARED_FACTOR_MIN	TC_ARED_FACTOR_ONE
#define TC_ARED_FACTOR_MAX	(100 * TC_ARED_FACTOR_ONE)
#define TC_ARED_WQ_MIN		100U			/* 0.0000001 */
#define TC_ARED_BANDWIDTH_MIN	125ULL			/* 1 kbit/s */
#define TC_ARED_BANDWIDTH_MAX	1250000000000ULL	/* 10 Tbit/s */
#define TC_ARED_AVPKT_MAX	65536U
#define TC_ARED_BURST_MAX	10000000U
#define TC_ARED_BUCKETS_MIN	16U
#define TC_ARED_BUCKETS_MAX	(1U << 20)
#define TC_ARED_RATE_MIN	1000ULL			/* 8 kbit/s */
#define TC_ARED_RATE_MAX	125000000000ULL		/* 1 Tbit/s */
#define TC_ARED_OVERHEAD_MIN	(-64)
#define TC_ARED_OVERHEAD_MAX	256
#define TC_ARED_MPU_MAX		256U

/* TCA_STATS_APP. Counters are in wire packets: GSO counts every segment. */
struct tc_ared_xstats {
	__u64	early_marks;	/* by chance */
	__u64	forced_marks;	/* where the probability has reached 1 */
	__u64	early_drops;
	__u64	forced_drops;
	__u64	overflow_drops;	/* at the limit, or refused by the child */
	__u64	spared;		/* picked, not ECN-capable, and let through */
	__u64	drain_rate;	/* measured, bytes per second; 0: not yet known */
	__u32	avg_queue;	/* bytes */
	__u32	cur_max_p;	/* of TC_ARED_PROB_ONE */
	__u32	active_flows;	/* that share the link now; 0 under noflows */
	__u32	memory;		/* of the flow table, bytes */
	__u32	maxpacket;	/* the longest sent, bytes */
	__u32	unused;		/* 0 */
};

#endif /* _UAPI_LINUX_PKT_SCHED_ARED_H */
