/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ARED_Q_ARED_H
#define ARED_Q_ARED_H

#include "options/options.h"
#include "options/units.h"
#include "output.h"

/* json.c */
void options_as_json(struct output *out, const struct options *o);

/* stats.c and hosts.c: as text to f, or as JSON if tc was asked for it. */
void ared_print_stats(FILE *f, const void *xstats, size_t len);
void ared_print_host(FILE *f, struct rtattr *nest);

#endif
