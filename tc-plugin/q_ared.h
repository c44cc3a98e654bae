/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ARED_Q_ARED_H
#define ARED_Q_ARED_H

#include "options.h"
#include "output.h"

struct rtattr;

/* parse.c: 0, or -1 after saying on stderr what is wrong. */
int ared_parse(int argc, char **argv, const char *dev, bool is_child, struct settings *s);

/* print.c, stats.c and hosts.c: as text to f, or as JSON if tc was asked for it. */
void ared_print_settings(FILE *f, const struct settings *s);
void ared_print_stats(FILE *f, const void *xstats, size_t len);
void ared_print_host(FILE *f, struct rtattr *nest);

#endif
