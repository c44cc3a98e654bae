/* SPDX-License-Identifier: GPL-2.0 */
/* Each direction's proven rate, kept over a reconnect, a restart and a reboot. Nothing here
 * fails: without its file the line is found anew.
 */
#ifndef SERVICE_MEMORY_H
#define SERVICE_MEMORY_H

#include "clock.h"
#include "way.h"

/* To begin with, set the name and zero the rest. Rates are bytes a second, or 0 for unknown. */
struct memory {
	const char *name;	/* of the device */
	u64 rates[WAYS];
	u64 stored[WAYS];	/* in the file */
	s64 first_at[WAYS];	/* when its first change is to be stored */
	s64 stored_at;		/* or tried */
	bool loaded, told_unwritable;
};

/* The rate to start from, within @range. For an unknown line that is the upper bound. */
u64 memory_recall(struct memory *m, enum dir way, const struct auto_range *range);
/* @rate is the proven one, as the law has it within @range. */
void memory_note(struct memory *m, enum dir way, const struct auto_range *range, u64 rate);

/* Writes the file if that is worth the wear of flash. Returns when it will be, or NEVER. */
s64 memory_tend(struct memory *m);
/* Writes it if anything has changed. */
void memory_flush(struct memory *m);

#endif
