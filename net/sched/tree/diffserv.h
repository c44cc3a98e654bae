/* SPDX-License-Identifier: GPL-2.0 */
/* The classes of each DiffServ mode: their code points, and their thresholds. These
 * are what cake does, so that its users' marks keep their meaning.
 */
#ifndef _ARED_DIFFSERV_H
#define _ARED_DIFFSERV_H

#include <ared/fixed.h>
#include <linux/pkt_sched_ared.h>

#define ARED_DSCPS		64
/* The code point of network control, which stands in for ARP. */
#define ARED_DSCP_CONTROL	56

/* Sets of code points. */
#define ARED_DSCP(n)		(1ULL << (n))
#define ARED_CS(n)		ARED_DSCP(8 * (n))
#define ARED_AF(n)		(ARED_CS(n) << 2 | ARED_CS(n) << 4 | ARED_CS(n) << 6)
#define ARED_PRECEDENCE(n)	(0xffULL << 8 * (n))
#define ARED_LE			ARED_DSCP(1)
#define ARED_OLD_THROUGHPUT	ARED_DSCP(2)
#define ARED_OLD_DELAY		ARED_DSCP(4)
#define ARED_TELEPHONY		(ARED_DSCP(44) | ARED_DSCP(46))
#define ARED_CONTROL		(ARED_CS(6) | ARED_CS(7))

/* A class's weight is the link over its threshold. */
#define ARED_WEIGHT_SHIFT	8
#define ARED_WHOLE_LINK		(1 << ARED_WEIGHT_SHIFT)

struct ared_diffserv {
	u8 count;
	u8 usual;		/* the class of every other code point */
	struct {
		u64 dscps;
		u16 weight;
		u8 name;
	} classes[TC_ARED_CLASSES_MAX];
};

/* Of eight classes, each has 7/8 of the threshold of the one before. */
static const struct ared_diffserv ared_diffservs[__TC_ARED_DIFFSERV_MAX] = {
	[TC_ARED_BESTEFFORT] = { 1, 0, {
		{ 0, ARED_WHOLE_LINK, TC_ARED_CLASS_BEST_EFFORT },
	} },
	[TC_ARED_DIFFSERV3] = { 3, 1, {
		{ ARED_LE | ARED_CS(1), 16 * ARED_WHOLE_LINK, TC_ARED_CLASS_BULK },
		{ 0, ARED_WHOLE_LINK, TC_ARED_CLASS_BEST_EFFORT },
		{ ARED_OLD_DELAY | ARED_TELEPHONY | ARED_CONTROL, 4 * ARED_WHOLE_LINK,
		  TC_ARED_CLASS_VOICE },
	} },
	[TC_ARED_DIFFSERV4] = { 4, 1, {
		{ ARED_LE | ARED_CS(1), 16 * ARED_WHOLE_LINK, TC_ARED_CLASS_BULK },
		{ 0, ARED_WHOLE_LINK, TC_ARED_CLASS_BEST_EFFORT },
		{ ARED_OLD_DELAY | ARED_CS(2) | ARED_AF(2) | ARED_CS(3) | ARED_AF(3) | ARED_AF(4),
		  2 * ARED_WHOLE_LINK, TC_ARED_CLASS_VIDEO },
		{ ARED_CS(4) | ARED_CS(5) | ARED_TELEPHONY | ARED_CONTROL, 4 * ARED_WHOLE_LINK,
		  TC_ARED_CLASS_VOICE },
	} },
	[TC_ARED_DIFFSERV8] = { 8, 2, {
		{ ARED_LE, ARED_WHOLE_LINK },
		{ ARED_OLD_THROUGHPUT | ARED_CS(1) | ARED_AF(1), 293 },
		{ 0, 334 },
		{ ARED_CS(3) | ARED_AF(3) | ARED_AF(4), 382 },
		{ ARED_OLD_DELAY | ARED_AF(2), 437 },
		{ ARED_CS(2), 499 },
		{ ARED_CS(4) | ARED_CS(5) | ARED_TELEPHONY, 570 },
		{ ARED_CONTROL, 652 },
	} },
	[TC_ARED_PRECEDENCE] = { 8, 0, {
		{ 0, ARED_WHOLE_LINK },
		{ ARED_PRECEDENCE(1), 293 },
		{ ARED_PRECEDENCE(2), 334 },
		{ ARED_PRECEDENCE(3), 382 },
		{ ARED_PRECEDENCE(4), 437 },
		{ ARED_PRECEDENCE(5), 499 },
		{ ARED_PRECEDENCE(6), 570 },
		{ ARED_PRECEDENCE(7), 652 },
	} },
};

static inline const struct ared_diffserv *ared_diffserv_of(enum tc_ared_diffserv mode)
{
	return &ared_diffservs[mode];
}

static inline u8 ared_diffserv_class(const struct ared_diffserv *d, u8 dscp)
{
	u8 class;

	for (class = 0; class < d->count; class++)
		if (d->classes[class].dscps & ARED_DSCP(dscp))
			return class;
	return d->usual;
}

#endif /* _ARED_DIFFSERV_H */
