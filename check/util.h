/* SPDX-License-Identifier: GPL-2.0 */
/* Strings, files and commands. The strings returned here live until exit: the
 * checks run once, and --watch uses none of them in its loop.
 */
#ifndef CHECK_UTIL_H
#define CHECK_UTIL_H

#include <stdbool.h>
#include <stddef.h>
#include <time.h>

#include "netlink/netlink.h"

#define PRINTF(string, first)	__attribute__((__format__(printf, string, first)))
#define COUNT(array)		(sizeof(array) / sizeof((array)[0]))

/* As monitoring systems expect them. */
enum exit_code { EXIT_FINE, EXIT_WARNING, EXIT_ERROR, EXIT_UNKNOWN };

PRINTF(1, 2) char *str(const char *format, ...);
void *resize(void *memory, size_t size);

/* "a" and "b" give "a<separator>b"; list may be NULL. */
char *append(const char *list, const char *separator, const char *item);

double seconds(clockid_t clock);
bool exists(const char *path);

/* The whole file, or its first line; NULL if it cannot be read. */
char *read_file(const char *path, size_t *size);
char *read_line(const char *path);
long read_number(const char *path, long fallback);

/* The rest of the first line of text that starts with prefix, or NULL. */
char *line_after(const char *text, const char *prefix);

/* Searches PATH, and then the sbin folders that a user's PATH may lack. */
char *find_program(const char *name);

/* What the program wrote to stdout and stderr. */
char *output_of(const char *const argv[]);

/* try_dump() for rtnetlink, which has no reason to refuse. */
void dump(int type, size_t header_size, answer_fn each, void *arg);

/* The command that installs a package on this distribution. */
char *install_command(const char *debian, const char *fedora, const char *arch);

#endif
