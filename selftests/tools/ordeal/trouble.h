/* SPDX-License-Identifier: GPL-2.0 */
#ifndef TROUBLE_H
#define TROUBLE_H

#include "ordeal.h"

enum trouble {
	LOSS, REORDER, DUPLICATE, ACK_LOSS, STRETCH, BLACKOUT, SMALL_MTU, MARK, MARK_ALL, STRIP_ECN,
	ZERO_WINDOW, IDLE, WRAP, SWITCH, TWO_WAY, ACCURATE_ECN, TROUBLES
};

/* In microseconds since the start. */
extern s64 now;
void read_clock(void);

void trouble_list(FILE *to);
/* Takes names with commas between. */
void trouble_want(char *list);
void trouble_schedule(s64 start, s64 end);
/* When the trouble next starts or ends. */
s64 trouble_next_change(void);
/* Fails unless all that was asked for has struck. */
void trouble_check_inflicted(void);

/* Whether that trouble was asked for, and its time is not over. */
bool trouble_lies_ahead(enum trouble trouble);
/* Whether it was asked for, and this is the time for it. */
bool in_trouble(enum trouble trouble);
/* The same, for @percent of the calls; counts those as inflicted. */
bool inflict(enum trouble trouble, int percent);
/* For a trouble that is no matter of time or luck: whether it was asked for. */
bool inflict_always(enum trouble trouble);

#endif
