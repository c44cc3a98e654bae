/* SPDX-License-Identifier: GPL-2.0 */
/* Messages go to standard error, or from the background to syslog. */
#ifndef SERVICE_LOG_H
#define SERVICE_LOG_H

#include <stdbool.h>

#define PRINTF(string, first)	__attribute__((__format__(printf, string, first)))

/* Replaces what a terminal would obey, in place. */
char *printable(char *text);

PRINTF(1, 2) void say(const char *format, ...);
/* Says it, and returns false. A function that returns false has said why, unless noted. */
PRINTF(1, 2) bool fail(const char *format, ...);
/* In place of the log, until it is called with -1. */
void say_to(int fd);
void use_syslog(void);

#endif
