/* SPDX-License-Identifier: GPL-2.0 */
/* What the admin set, and how the rest follows from that and from the link. */
#ifndef _ARED_CONFIG_H
#define _ARED_CONFIG_H

#include "math.h"

#define ARED_TARGET_US		(4 * USEC_PER_MSEC)
/* As Feng et al. have them. */
#define ARED_ALPHA		(3 * TC_ARED_FACTOR_ONE)
#define ARED_BETA		(2 * TC_ARED_FACTOR_ONE)

/* Until the link has been measured: 100 Mbit/s Ethernet. */
#define ARED_GUESS_RATE		12500000
#define ARED_GUESS_AVPKT	1500

/* Packets arrive at random, so a link needs about ten in the queue to stay full.
 * Where ten take longer than ARED_SLOW_US, it gets by with as few as four.
 */
#define ARED_FULL_PACKETS	10
#define ARED_LEAST_PACKETS	4
#define ARED_SLOW_US		(60 * USEC_PER_MSEC)

/* A queue of ACKs says nothing of what comes next: sizes reckon with no smaller packet. */
#define ARED_PACKET_LEAST	1000U

/* Room for the bursts of slow start: a hundred ordinary frames, or ten of the largest. */
#define ARED_LIMIT_PER_MAX	8
#define ARED_LIMIT_PACKETS	100
#define ARED_LIMIT_MTUS		10
/* And for each flow's least window, with as much again, up to so many bytes. */
#define ARED_FLOW_PACKETS	4
#define ARED_FLOW_PACKETS_IN	12
#define ARED_CROWD_BYTES	(8U << 20)

/* A full-sized packet takes up to about three times its length in memory, and a small one
 * far more. So this bounds only floods of those, between cake's least and fq_codel's bound.
 */
#define ARED_MEMORY_PER_BYTE	4
#define ARED_MEMORY_LEAST	(4U << 20)
#define ARED_MEMORY_USUAL	(32U << 20)
/* A faster link may take what it sends in this time, up to this part of the machine's. */
#define ARED_MEMORY_US		(250 * USEC_PER_MSEC)
#define ARED_MEMORY_PART	8

/* In netlink's units. As asked for, a field whose bit is in @derived means nothing;
 * ared_derive_*() fill those in, in a copy, to give the settings in force.
 */
struct ared_config {
	u64 derived;
	u32 limit, min, max;
	u32 limit_packets, min_packets, max_packets;	/* 0 unless they set those */
	u32 target;
	u32 adapt;
	u32 max_p, alpha, beta;
	u32 wq;
	u32 burst;		/* 0 unless it sets wq */
	u32 avpkt;
	u32 ecn, gentle, harddrop, nodrop;
	u32 flows, buckets;
	s32 overhead;
	u32 mpu, framing;
	u32 memlimit;
	u32 split_gso;
	u32 isolation, nat;
	u32 diffserv, fwmark, wash;
	u32 ack_filter;
	u32 ingress;
	u32 raw;
	u32 shared;
	u32 rwnd;
	u64 bandwidth;
	u64 rate;

	/* Not the admin's to give. */
	u32 mtu;		/* with the link's header */
	u64 ram;		/* the machine's, in bytes; 0 if it is not known */
	u32 crowd;		/* flows that compete for the link */
	bool child;
};

/* Handed back, these only return to their defaults. */
#define ARED_RULE_MASK	(TC_ARED_BIT(TCA_ARED_ADAPT) | TC_ARED_BIT(TCA_ARED_ALPHA) | \
			 TC_ARED_BIT(TCA_ARED_BETA))
#define ARED_DERIVABLE	(TC_ARED_AUTO_MASK & ~ARED_RULE_MASK)

#define ARED_CONFIG_DEFAULT ((struct ared_config){	\
	.derived	= ARED_DERIVABLE,		\
	.target		= ARED_TARGET_US,		\
	.adapt		= TC_ARED_ADAPT_AUTO,		\
	.max_p		= TC_ARED_PROB_ONE / 50,	\
	.alpha		= ARED_ALPHA,			\
	.beta		= ARED_BETA,			\
	.ecn		= 1,				\
	.buckets	= 8192,				\
})

static inline bool ared_given(const struct ared_config *c, int attr)
{
	return !(c->derived & TC_ARED_BIT(attr));
}

/* The attribute of a setting that cannot work in one queue, or 0. */
static inline int ared_needs_flows(const struct ared_config *c)
{
	if (ared_given(c, TCA_ARED_ISOLATION) && c->isolation != TC_ARED_ISOLATE_FLOWS)
		return TCA_ARED_ISOLATION;
	if (ared_given(c, TCA_ARED_DIFFSERV) && c->diffserv != TC_ARED_BESTEFFORT)
		return TCA_ARED_DIFFSERV;
	if (c->nat)
		return TCA_ARED_NAT;
	if (c->fwmark)
		return TCA_ARED_FWMARK;
	if (c->rwnd)
		return TCA_ARED_RWND;
	return c->ack_filter ? TCA_ARED_ACK_FILTER : 0;
}

/* Whether there would be a queue for each flow, but for a child. */
static inline bool ared_wants_flows(const struct ared_config *c)
{
	if (ared_given(c, TCA_ARED_FLOWS))
		return c->flows;
	if (ared_needs_flows(c))
		return true;
	return c->adapt == TC_ARED_ADAPT_AUTO && !ared_given(c, TCA_ARED_MIN) &&
	       !ared_given(c, TCA_ARED_MAX) && !ared_given(c, TCA_ARED_MAX_P);
}

/* Under adapt auto, a max_p that the admin gave is held: that is shown as adapt off. */
static inline bool ared_holds_max_p(const struct ared_config *c)
{
	return c->adapt == TC_ARED_ADAPT_AUTO && ared_given(c, TCA_ARED_MAX_P);
}

/* The TCA_ARED_AUTO of a dump. */
static inline u32 ared_shown_derived(const struct ared_config *c)
{
	return c->derived | (ared_holds_max_p(c) ? TC_ARED_BIT(TCA_ARED_ADAPT) : 0);
}

/* Only a limit that was given in bytes refuses a packet to an empty queue. */
static inline bool ared_config_fits(const struct ared_config *c, u32 backlog, u32 len)
{
	return (u64)backlog + len <= c->limit ||
	       (!backlog && (!ared_given(c, TCA_ARED_LIMIT) || c->limit_packets));
}

static inline u32 ared_config_packet(const struct ared_config *c)
{
	return ared_given(c, TCA_ARED_AVPKT) ? c->avpkt : max(c->avpkt, ARED_PACKET_LEAST);
}

/* The queue to aim for, in bytes. Where the flows are counted, the packets that
 * it needs follow: N that each keep their own time queue 0.6 sqrt(N) by chance.
 * Those too sparse to be counted stand for one more.
 */
static inline u64 ared_target_bytes(const struct ared_config *c)
{
	u64 packet = ared_config_packet(c), least = ARED_LEAST_PACKETS * packet;

	if (c->flows)
		least += int_sqrt64((c->crowd + 1) * packet * packet * 3 / 8);
	else
		least = clamp(ared_bytes_in(c->bandwidth, ARED_SLOW_US), least,
			      ARED_FULL_PACKETS * packet);
	return max(ared_bytes_in(c->bandwidth, c->target), least);
}

static inline u32 ared_derive_limit(const struct ared_config *c)
{
	u64 packet = max_t(u32, c->avpkt, ARED_GUESS_AVPKT);
	u64 limit = max_t(u64, ARED_LIMIT_PACKETS * packet, (u64)ARED_LIMIT_MTUS * c->mtu);
	u64 each = packet * (c->ingress ? ARED_FLOW_PACKETS_IN : ARED_FLOW_PACKETS);

	limit = max(limit, min_t(u64, each * c->crowd, ARED_CROWD_BYTES));
	return min_t(u64, max(limit, (u64)ARED_LIMIT_PER_MAX * c->max), TC_ARED_BYTES_MAX);
}

static inline u32 ared_derive_memlimit(const struct ared_config *c)
{
	u64 bytes = max_t(u64, (u64)ARED_MEMORY_PER_BYTE * c->limit, ARED_MEMORY_LEAST);
	u64 fast = ared_bytes_in(c->bandwidth, ARED_MEMORY_US);

	if (c->ram)
		fast = min(fast, c->ram / ARED_MEMORY_PART);
	if (!ared_given(c, TCA_ARED_LIMIT))
		bytes = min(bytes, max_t(u64, fast, ARED_MEMORY_USUAL));
	return min_t(u64, bytes, TC_ARED_MEMLIMIT_MAX);
}

static inline u32 ared_size_of(u32 bytes, u32 packets, u32 packet)
{
	return packets ? min_t(u64, (u64)packets * packet, TC_ARED_BYTES_MAX) : bytes;
}

/* The band runs from half the target to twice the target. */
static inline void ared_derive_sizes(struct ared_config *c)
{
	u32 packet = ared_config_packet(c), room;

	c->limit = ared_size_of(c->limit, c->limit_packets, packet);
	c->min = ared_size_of(c->min, c->min_packets, packet);
	c->max = ared_size_of(c->max, c->max_packets, packet);
	room = ared_given(c, TCA_ARED_LIMIT) ? c->limit : TC_ARED_BYTES_MAX;
	if (!ared_given(c, TCA_ARED_MAX)) {
		u64 max = clamp_t(u64, 2 * ared_target_bytes(c), 1, (room + 1) / 2);

		if (ared_given(c, TCA_ARED_MIN))
			max = clamp_t(u64, 4ULL * c->min, max, max(room, c->min));
		c->max = max;
	}
	if (!ared_given(c, TCA_ARED_MIN))
		c->min = c->max / 4;
	/* With one in bytes and one in packets, a measured avpkt may make them cross. */
	if (c->min_packets)
		c->min = min(c->min, c->max);
	else
		c->max = max(c->min, c->max);
	if (!ared_given(c, TCA_ARED_LIMIT))
		c->limit = ared_derive_limit(c);
	if (!ared_given(c, TCA_ARED_MEMLIMIT))
		c->memlimit = ared_derive_memlimit(c);
}

/* The largest weight with which @burst packets can arrive at an empty queue and
 * leave the average below min: Floyd and Jacobson's inequality 3,
 *
 *	burst + 1 + ((1 - w)^(burst + 1) - 1) / w < min / avpkt
 */
static inline u32 ared_burst_weight(const struct ared_config *c)
{
	u64 n = c->burst + 1, lag;
	u32 w = 0, bit;

	if ((u64)c->burst * c->avpkt <= c->min)
		return ARED_ONE;
	lag = (n << 16) - div_u64((u64)c->min << 16, c->avpkt);
	for (bit = ARED_ONE / 2; bit; bit /= 2) {
		u32 risen = ARED_ONE - ared_halve(ared_halvings(w | bit) * n);

		if (div_u64((u64)risen << 16, w | bit) > lag)
			w |= bit;
	}
	return w;
}

static inline u32 ared_derive_wq(const struct ared_config *c)
{
	u64 span;	/* of the average, in bytes */

	if (c->burst)
		return ared_to_billionths(ared_burst_weight(c));
	/* Floyd's rule wants a second's worth. A longer span than the queue's own
	 * only delays the signal, so the others take that.
	 */
	span = c->adapt == TC_ARED_ADAPT_FLOYD ? c->bandwidth : max(c->min, c->max / 4);
	return div64_u64((u64)c->avpkt * TC_ARED_PROB_ONE, max_t(u64, span, 2 * c->avpkt));
}

/* What follows from the admin's words alone. nat and fwmark mean nothing without hosts and
 * classes, so they bring cake's defaults.
 */
static inline void ared_derive_modes(struct ared_config *c)
{
	c->flows = ared_wants_flows(c) && !c->child;
	if (!ared_given(c, TCA_ARED_ISOLATION))
		c->isolation = c->nat && !ared_given(c, TCA_ARED_FLOWS) ? TC_ARED_ISOLATE_TRIPLE :
									  TC_ARED_ISOLATE_FLOWS;
	if (!ared_given(c, TCA_ARED_DIFFSERV))
		c->diffserv = c->fwmark ? TC_ARED_DIFFSERV3 : TC_ARED_BESTEFFORT;
	if (!ared_given(c, TCA_ARED_SPLIT_GSO))
		c->split_gso = 1;
	if (!ared_given(c, TCA_ARED_OVERHEAD))
		c->overhead = 0;
	if (!ared_given(c, TCA_ARED_GENTLE))
		c->gentle = c->adapt == TC_ARED_ADAPT_AUTO || c->adapt == TC_ARED_ADAPT_FLOYD;
}

/* The rest, after ared_derive_modes(). @rate and @avpkt are as measured, or 0. */
static inline void ared_derive_for_link(struct ared_config *c, u64 rate, u32 avpkt)
{
	if (!ared_given(c, TCA_ARED_BANDWIDTH))
		c->bandwidth = rate ?: c->rate ?: ARED_GUESS_RATE;
	if (!ared_given(c, TCA_ARED_AVPKT))
		c->avpkt = avpkt ?: ARED_GUESS_AVPKT;
	ared_derive_sizes(c);
	if (!ared_given(c, TCA_ARED_WQ) || c->burst)
		c->wq = max(ared_derive_wq(c), TC_ARED_WQ_MIN);
}

#endif /* _ARED_CONFIG_H */
