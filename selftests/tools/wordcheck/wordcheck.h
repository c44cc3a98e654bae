/* SPDX-License-Identifier: GPL-2.0 */
#ifndef WORDCHECK_H
#define WORDCHECK_H

#include <linux/pkt_sched.h>

#include "../../../lib/options/options.h"

/* What a word needs, or takes away. A word cannot hold beside one that takes what it needs. */
enum {
	FLOWS		= 1 << 0,
	FENG		= 1 << 1,
	FREE_MAX	= 1 << 2,
	ECN		= 1 << 3,
	OWN_QUEUE	= 1 << 4,
};

#define DERIVED		(~0ULL)
/* The two that are no option, but graft a child and delete it. */
#define CHILD		TCA_ARED_UNSPEC

struct word {
	const char *text;
	int attr;		/* a later word about the same replaces this one */
	__u64 value;
	int needs, takes;
	int shown_as;		/* the attribute that holds the value, if it is another */
	const char *name;	/* in a refusal, if it is not the first word of the text */
};

extern const struct word words[];
extern const int word_count;

struct shown {
	struct options options;
	__u32 class_count;
};

/* kernel.c. Those that return a bool leave the kernel's message in said. */
extern char said[256];

void kernel_open(void);
void kernel_renew(int ifindex);
bool kernel_change(int ifindex, const struct options *o);
bool kernel_graft(int ifindex, bool child);
struct shown kernel_show(int ifindex);

#endif
