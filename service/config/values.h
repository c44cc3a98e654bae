/* SPDX-License-Identifier: GPL-2.0 */
/* Reads the value of one setting. Whatever could be meant in two ways is refused. */
#ifndef SERVICE_VALUES_H
#define SERVICE_VALUES_H

#include "log.h"
#include "measure/probe_format.h"
#include "way.h"

struct mistake {
	unsigned int line;	/* 0 for the file as a whole */
	char text[512];
};

struct rate {
	enum { RATE_OFF, RATE_UNLIMITED, RATE_FIXED, RATE_AUTO } kind;
	struct auto_range range;	/* a fixed rate is both its ends; else they are 0 */
};

/* All of these return false, and only fill in @m, for a mistake. */
PRINTF(2, 3) bool refuse(struct mistake *m, const char *format, ...);
bool read_rate(const char *name, const char *text, struct rate *rate, struct mistake *m);
bool read_share(const char *text, bool *by_flow, struct mistake *m);
bool read_probe(const char *text, struct probe_setting *probe, struct mistake *m);

#endif
