/* SPDX-License-Identifier: GPL-2.0 */
#ifndef NLFUZZ_H
#define NLFUZZ_H

#include <ared/fixed.h>
#include <linux/pkt_sched_ared.h>

#define OPTIONS_MAX	1024

/* The contents of TCA_OPTIONS. */
struct options {
	u8 data[OPTIONS_MAX];
	int len;
	bool absent, not_nested;
	bool malformed;		/* in a way that must be refused */
	u64 value[__TCA_ARED_MAX];
	u64 present;
	u32 queued;		/* packets, at the time of a dump */
};

/* invent.c */
void invent(struct options *o);
bool in_range(int type, u64 value);

#endif
