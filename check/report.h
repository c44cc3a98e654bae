/* SPDX-License-Identifier: GPL-2.0 */
/* Findings, gathered and then printed as text or JSON. */
#ifndef CHECK_REPORT_H
#define CHECK_REPORT_H

#include "links.h"
#include "text.h"
#include "util.h"

enum severity { OK, NOTE, WARNING, ERROR };

/* id is for scripts, and is listed in ared-check(8). fix is a shell command, or
 * NULL where there is nothing to mend. Names go into it through quoted(), and into the
 * message as they are.
 */
PRINTF(4, 5)
void report(enum severity severity, const char *id, const char *fix, const char *format, ...);

/* The device that the next findings are about, or NULL; and the name of a qdisc on it, or NULL.
 * In the text, many like findings about qdiscs are printed as one.
 */
void report_about(const struct link *link, const char *name);

enum exit_code print_report(bool json);

#endif
