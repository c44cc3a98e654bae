/* SPDX-License-Identifier: GPL-2.0 */
/* --csv: samples in a file. */
#ifndef CHECK_RECORDING_H
#define CHECK_RECORDING_H

#include "qdiscs.h"

struct recording {
	FILE *f;
	unsigned int columns;
};

/* An earlier recording is added to, in its own columns; any other file is left as it is. */
struct recording open_recording(const char *path);
void record(const struct recording *csv, const struct qdisc *q, double time);

#endif
