/* SPDX-License-Identifier: GPL-2.0 */
/* Runs other programs, with no shell between. */
#ifndef SERVICE_RUN_H
#define SERVICE_RUN_H

#include <stdbool.h>

#define OUTPUT_SIZE	4096

/* A command line ends with NULL. Each of its parts is split at blanks. */
#define WORDS(...)	((const char *const[]){ __VA_ARGS__, NULL })

/* Calls work() in a child, and keeps the start of what that prints. These two say nothing,
 * and return whether it succeeded.
 */
bool capture(bool (*work)(const void *arg), const void *arg, char output[OUTPUT_SIZE]);
bool run(const char *const parts[], char output[OUTPUT_SIZE]);

#endif
