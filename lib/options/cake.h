/* SPDX-License-Identifier: GPL-2.0 */
/* What lines that were written for cake need, beyond the parameters in parameters.c. */
#ifndef ARED_CAKE_H
#define ARED_CAKE_H

#include "parameters.h"

/* A round trip by name. */
struct cake_path {
	const char *name;
	__u64 rtt;		/* microseconds */
};

#define CAKE_KEEP	(-1)

/* A kind of link by name. */
struct cake_link {
	const char *name;
	int overhead;
	int framing, mpu;	/* or CAKE_KEEP */
	bool starts_over;	/* else its overhead adds to that of earlier words */
};

/* Both end with a NULL name. */
extern const struct cake_path cake_paths[];
extern const struct cake_link cake_links[];

/* Applies a word that stands for other settings. False if it is no such word. */
bool cake_shorthand(struct options *o, const char *word);
void cake_set_rtt(struct options *o, __u64 rtt);

/* Whether the line has a word that ared took over from cake. */
bool is_cake_line(int argc, char **argv);

/* Whether the line's bandwidth is plainly meant to shape, as cake's does. */
bool cake_bandwidth_meant(int argc, char **argv, const struct options *o, bool is_child);

#endif
