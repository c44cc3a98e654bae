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
	TCA_ARED_MEMLIMIT,	/* u32, bytes of memory that queued packets may take */
	TCA_ARED_SPLIT_GSO,	/* u32, 0 or 1 */
	TCA_ARED_ISOLATION,	/* u32, enum tc_ared_isolation */
	TCA_ARED_DIFFSERV,	/* u32, enum tc_ared_diffserv */
	TCA_ARED_NAT,		/* u32, 0 or 1 */
	TCA_ARED_WASH,		/* u32, 0 or 1 */
	TCA_ARED_ACK_FILTER,	/* u32, enum tc_ared_ack_filter */
	TCA_ARED_INGRESS,	/* u32, 0 or 1 */
	TCA_ARED_FWMARK,	/* u32, a mask; 0 ignores the mark */
	TCA_ARED_RAW,		/* u32, 0 or 1: overhead adds to the frame, not the IP packet */
	TCA_ARED_LINE_RATE,	/* u64, bytes per second; these four are a lease, see below */
	TCA_ARED_LINE_QUEUE,	/* u32, microseconds */
	TCA_ARED_LINE_BASIS,	/* u32, enum tc_ared_basis */
	TCA_ARED_LINE_FLOWS,	/* u32 */
	TCA_ARED_SHARED,	/* u32, 0 or 1; see below */
	TCA_ARED_LIMIT_PACKETS,	/* u32, of avpkt; each is dumped only while it sets its size */
	TCA_ARED_MIN_PACKETS,	/* u32 */
	TCA_ARED_MAX_PACKETS,	/* u32 */
	TCA_ARED_LINE_PROBE,	/* u32, enum tc_ared_probe; part of a lease */
	TCA_ARED_RWND,		/* u32, 0 or 1: slow TCP by its receive window */
	__TCA_ARED_MAX
};

#define TCA_ARED_ATTR_MAX	(__TCA_ARED_MAX - 1)

/* TCA_ARED_AUTO names the parameters that are left to the qdisc. In a change it
 * hands them back, even if the same message gives them a value, so that a dump
 * sent back gives the same qdisc. It has room for the first 32 attributes.
 *
 * ADAPT, ALPHA and BETA go back to their defaults. A dump names only ADAPT of
 * these, where a given MAX_P has made it TC_ARED_ADAPT_OFF.
 *
 * Some attributes imply another that the message leaves out. FLOWS, given as 1,
 * hands ISOLATION back. OVERHEAD, given or handed back, clears RAW. A size in
 * packets stands for the size in bytes, even if the message has both.
 */
#define TC_ARED_BIT(attr)	(1ULL << (attr))
#define TC_ARED_AUTO_MASK	(TC_ARED_BIT(TCA_ARED_LIMIT) |		\
				 TC_ARED_BIT(TCA_ARED_MIN) |		\
				 TC_ARED_BIT(TCA_ARED_MAX) |		\
				 TC_ARED_BIT(TCA_ARED_ADAPT) |		\
				 TC_ARED_BIT(TCA_ARED_MAX_P) |		\
				 TC_ARED_BIT(TCA_ARED_ALPHA) |		\
				 TC_ARED_BIT(TCA_ARED_BETA) |		\
				 TC_ARED_BIT(TCA_ARED_WQ) |		\
				 TC_ARED_BIT(TCA_ARED_GENTLE) |		\
				 TC_ARED_BIT(TCA_ARED_BANDWIDTH) |	\
				 TC_ARED_BIT(TCA_ARED_AVPKT) |		\
				 TC_ARED_BIT(TCA_ARED_FLOWS) |		\
				 TC_ARED_BIT(TCA_ARED_OVERHEAD) |	\
				 TC_ARED_BIT(TCA_ARED_MEMLIMIT) |	\
				 TC_ARED_BIT(TCA_ARED_SPLIT_GSO) |	\
				 TC_ARED_BIT(TCA_ARED_ISOLATION) |	\
				 TC_ARED_BIT(TCA_ARED_DIFFSERV))

/* A program that follows the line's rate sends it as TCA_ARED_LINE_RATE, and the shaper
 * keeps to that for so long. Unless it is sent again, TCA_ARED_RATE then holds, so that the
 * program's death cannot leave the shaper at the bottom of a dip. A change that gives RATE
 * alone ends the lease. The other TCA_ARED_LINE_* come with it, and are only shown. All are
 * dumped in the statistics, not among the options.
 */
#define TC_ARED_LEASE_MS	3000

/* The instances on one device that have TCA_ARED_SHARED draw on one rate. A rate or a lease that
 * is sent to one of them holds for all, and one that joins with neither takes theirs.
 */

/* What the line's rate rests on. */
enum tc_ared_basis {
	TC_ARED_BASIS_NONE,		/* nothing follows the line */
	TC_ARED_BASIS_LAPSED,		/* something did, and has stopped */
	TC_ARED_BASIS_UNKNOWN,		/* the line has not been full yet */
	TC_ARED_BASIS_IDLE,		/* held: the line is not in full use */
	TC_ARED_BASIS_BLIND,		/* nothing can be timed, so it rises until nothing waits */
	TC_ARED_BASIS_TCP,		/* the delay of TCP's packets */
	TC_ARED_BASIS_PROBE,		/* the delay of pings */
	TC_ARED_BASIS_LOSS,		/* a ceiling, inferred from loss with no queue */
	TC_ARED_BASIS_PEER,		/* the delays of one or two far hosts, unconfirmed */
	__TC_ARED_BASIS_MAX
};

#define TC_ARED_BASIS_NAMES \
	{ "none", "lapsed", "unknown", "idle", "blind", "tcp", "probe", "loss", "peer" }

/* The state of the probes, which tell whether a queue is the line's. */
enum tc_ared_probe {
	TC_ARED_PROBE_NONE,		/* nothing follows the line */
	TC_ARED_PROBE_OFF,		/* by the settings */
	TC_ARED_PROBE_IDLE,		/* none has been needed so far */
	TC_ARED_PROBE_ANSWERED,
	TC_ARED_PROBE_UNANSWERED,	/* no hop or named host answers often enough */
	TC_ARED_PROBE_UNSENT,		/* there is no route, or a firewall refuses them */
	__TC_ARED_PROBE_MAX
};

#define TC_ARED_PROBE_NAMES \
	{ "none", "off", "idle", "answered", "unanswered", "unsent" }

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

/* What has a queue of its own, and who gets an equal share. */
enum tc_ared_isolation {
	TC_ARED_ISOLATE_FLOWS,
	TC_ARED_ISOLATE_NONE,		/* flowblind */
	TC_ARED_ISOLATE_SRC,		/* srchost */
	TC_ARED_ISOLATE_DST,		/* dsthost */
	TC_ARED_ISOLATE_PAIRS,		/* hosts */
	TC_ARED_ISOLATE_DUAL_SRC,
	TC_ARED_ISOLATE_DUAL_DST,
	TC_ARED_ISOLATE_TRIPLE,
	__TC_ARED_ISOLATE_MAX
};

enum tc_ared_diffserv {
	TC_ARED_BESTEFFORT,
	TC_ARED_DIFFSERV3,		/* bulk, best effort, voice */
	TC_ARED_DIFFSERV4,		/* bulk, best effort, video, voice */
	TC_ARED_DIFFSERV8,
	TC_ARED_PRECEDENCE,		/* eight classes too */
	__TC_ARED_DIFFSERV_MAX
};

enum tc_ared_ack_filter {
	TC_ARED_ACK_FILTER_OFF,
	TC_ARED_ACK_FILTER_ON,
	TC_ARED_ACK_FILTER_AGGRESSIVE,
	__TC_ARED_ACK_FILTER_MAX
};

/* Inclusive ranges. The others start at 1 (min, fwmark: at 0), and probabilities end
 * at TC_ARED_PROB_ONE. Among those that are given, min <= max, and max
 * is no less than TC_ARED_PACKET_MIN.
 */
#define TC_ARED_BYTES_MAX	0x7fffffffU		/* limit, min, max */
#define TC_ARED_PACKET_MIN	64U			/* Ethernet's least frame */
#define TC_ARED_PACKETS_MAX	1000000U		/* limit, min, max */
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
#define TC_ARED_MEMLIMIT_MAX	0xffffffffU
#define TC_ARED_FWMARK_MAX	0xffffffffU

#define TC_ARED_CLASSES_MAX	8

/* What a class is for. Those of diffserv8 and precedence have only a number. */
enum tc_ared_class_name {
	TC_ARED_CLASS_NUMBERED,
	TC_ARED_CLASS_BULK,
	TC_ARED_CLASS_BEST_EFFORT,
	TC_ARED_CLASS_VIDEO,
	TC_ARED_CLASS_VOICE,
};

/* The counters start again when diffserv changes. */
struct tc_ared_class_stats {
	__u64	packets;	/* sent */
	__u64	bytes;
	__u64	total_wait;	/* of those packets, microseconds */
	__u64	marks;
	__u64	drops;
	__u32	backlog;	/* bytes */
	__u32	mean_wait;	/* microseconds, over its last second or two of traffic */
	__u32	peak_wait;	/* likewise; both are 0 after some 10 s without any */
	__u32	name;		/* enum tc_ared_class_name */
};

/* The table of connections that a device's qdiscs share under TCA_ARED_RWND. */
#define TC_ARED_CONNECTIONS	8192

/* An open TCP connection that has sent in the last 2 or 3 seconds is in one of the first six. */
struct tc_ared_rwnd_stats {
	__u32	steered;	/* by its window */
	__u32	clear;		/* it has met no queue, and is not touched */
	__u32	unseen;		/* its ACKs do not come this way */
	__u32	unscaled;	/* its handshake was missed, or its scale is above 10 */
	__u32	sealed;		/* signed by MD5 or TCP-AO, or part of MPTCP */
	__u32	ignoring;	/* it has sent beyond a lowered window */
	__u32	held;		/* those of the steered whose ACK is waiting now */
	__u32	pending;	/* those of the steered that still use up an earlier window */
	__u64	table_full;	/* packets, ever, that found no entry */
	__u32	table_size;	/* 0 without TCA_ARED_RWND */
	__u32	unused;		/* 0 */
};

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
	__u32	active_flows;	/* that compete for the link now; 0 under noflows */
	__u32	memory;		/* of the tables of flows and hosts, bytes */
	__u32	maxpacket;	/* the longest sent, bytes */
	__u32	unused;		/* 0 */
	__u64	ack_drops;	/* by the ACK filter; not among the drops above */
	__u64	l4s_marks;	/* those of early_marks that fell on ECT(1) at the step */
	__u32	memory_used;	/* by queued packets, bytes; 0 under a child */
	__u32	class_count;	/* 0 under noflows */
	struct tc_ared_class_stats classes[TC_ARED_CLASSES_MAX];	/* tc numbers them from 1 */
	__u64	wire_bytes;	/* as the shaper counts them: sent, or under ingress arrived */
	__u64	line_rate;	/* leased, bytes per second; 0 while TCA_ARED_RATE holds */
	__u32	line_queue;	/* beyond the shaper, microseconds */
	__u32	line_basis;	/* enum tc_ared_basis */
	__u32	line_flows;	/* that the queue was measured on */
	__u32	line_probe;	/* enum tc_ared_probe */
	__u64	shared_writes;	/* to memory that the instances with one rate have in common */
	__u64	exempt_packets;	/* sent past the shaper; see ARED_CMD_EXEMPT */
	__u64	exempt_bytes;
	__u64	exempt_drops;	/* not among the drops above */
	__u32	exempt_prefixes;	/* in force, but for those that another holds */
	__u32	unused2;	/* 0 */
	struct tc_ared_rwnd_stats rwnd;
};

/* Class 1 is the child's place. Where the isolation is by source or destination, the
 * busiest hosts follow as classes 2 and up, with these nested in TCA_OPTIONS. A host
 * is listed once for each DiffServ class that it uses.
 */
#define TC_ARED_HOSTS_SHOWN	16

enum {
	TCA_ARED_HOST_UNSPEC,
	TCA_ARED_HOST_PAD,
	TCA_ARED_HOST_ADDRESS,	/* 4 or 16 bytes; absent if a filter named it, or it has none */
	TCA_ARED_HOST_CLASS,	/* u32, an index into tc_ared_xstats.classes */
	TCA_ARED_HOST_RATE,	/* u64, bytes per second that have lately arrived for it */
	TCA_ARED_HOST_BYTES,	/* u64, that have arrived since it was first seen */
	TCA_ARED_HOST_BACKLOG,	/* u32, bytes */
	__TCA_ARED_HOST_MAX
};

#endif /* _UAPI_LINUX_PKT_SCHED_ARED_H */
