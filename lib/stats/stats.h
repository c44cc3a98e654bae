/* SPDX-License-Identifier: GPL-2.0 */
/* The qdisc's statistics as one table, from which tc, ared-check and the metrics all print.
 * It needs libc alone.
 */
#ifndef ARED_STATS_H
#define ARED_STATS_H

#include <stdbool.h>
#include <stddef.h>
#include <linux/pkt_sched_ared.h>

#include "options/units.h"

/* One reading of one qdisc. tc's plugin is given xstats alone. */
struct stats {
	struct tc_ared_xstats xstats;

	__u64 bytes, packets;		/* sent */
	__u32 backlog, qlen;		/* bytes, and packets */
	__u32 min, max, limit;		/* in force */
	__u64 rate;			/* likewise; 0 while it is not shaping */
	__u64 total_wait, mean_wait, peak_wait;	/* from stats_sum_waits() */
};

enum stat_group {
	STAT_QDISC,
	STAT_LINE,		/* of a lease */
	STAT_SHARING,
	STAT_EXEMPT,
	STAT_RWND,
	STAT_CLASS,		/* has a value for each class */
	STAT_OUTSIDE,		/* not in xstats */
};

struct stat_term {
	size_t offset, size;	/* in struct stats; a size of 0 reads as 0 */
};

struct statistic {
	enum stat_group group;
	const char *name;		/* in tc, and in a recording */
	const struct quantity *quantity;	/* NULL: it is an enum, shown as a word */
	const char *(*word)(__u64 value);
	struct stat_term terms[2];	/* it is their sum */
	bool starts_line;		/* in tc's text */
	unsigned int column;		/* in a recording, from 1; 0: none */

	const char *metric;		/* after "ared_"; NULL: none */
	const char *cause;		/* a label, where neighbours share a metric */
	const char *help;		/* on the first of those */
};

/* In tc's order. Ends with a NULL name. */
extern const struct statistic ared_statistics[];

#define for_each_statistic(stat) \
	for (const struct statistic *(stat) = ared_statistics; (stat)->name; (stat)++)

#define OLD_MODULE_TEXT \
	"The loaded sch_ared is too old: ared " ARED_VERSION " needs its own or a later one."

/* Fills in xstats from TCA_STATS_APP. False if the module is older than this table. */
bool stats_read(struct stats *s, const void *payload, size_t size);

/* Of all classes together. The mean is of the packets sent since the reading before. */
void stats_sum_waits(struct stats *s, const struct stats *before);

/* class is an index, and 0 outside STAT_CLASS. */
__u64 stat_value(const struct statistic *stat, const struct stats *s, unsigned int class);

/* Its name, or else its number from 1. */
struct text class_name(const struct stats *s, unsigned int class);
const char *basis_name(__u64 basis);
const char *probe_name(__u64 probe);

/* The kernel reads the two counts one after the other, so the exempt may be ahead. */
static inline unsigned long long less_exempt(unsigned long long sent, unsigned long long exempt)
{
	return sent > exempt ? sent - exempt : 0;
}

static inline unsigned long long shaped_bytes(const struct stats *s, const struct stats *before)
{
	return less_exempt(s->bytes - before->bytes,
			   s->xstats.exempt_bytes - before->xstats.exempt_bytes);
}

static inline unsigned long long stats_marks(const struct stats *s)
{
	return s->xstats.early_marks + s->xstats.forced_marks;
}

/* Those that are meant as signals. */
static inline unsigned long long stats_picked_drops(const struct stats *s)
{
	return s->xstats.early_drops + s->xstats.forced_drops;
}

static inline unsigned long long stats_drops(const struct stats *s)
{
	return stats_picked_drops(s) + s->xstats.overflow_drops;
}

#endif
