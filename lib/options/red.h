/* SPDX-License-Identifier: GPL-2.0 */
/* What scripts that were written for red need, beyond its spellings. */
#ifndef ARED_RED_H
#define ARED_RED_H

#include "parameters.h"

#define RED_EWMA_MAX	31

enum red_reading {
	RED_REFUSES,
	RED_VALUE,
	RED_DEFAULT,		/* a 0, which to red means "not given" */
};

/* Whether the line has the two options that red demands. */
bool is_red_line(int argc, char **argv);

/* What red makes of a value that ared's own rules refuse. */
enum red_reading red_read(const struct parameter *p, const char *word, const char *text,
			  __u64 *value);

/* red's weight is 2 to the power of -ewma. */
unsigned int red_ewma(__u64 wq);
__u64 red_weight(unsigned int ewma);

#endif
