/* SPDX-License-Identifier: GPL-2.0 */
/* A device's name, or a line of a log, may hold any bytes. These make them safe to print. */
#ifndef CHECK_TEXT_H
#define CHECK_TEXT_H

#include <net/if.h>

#include "util.h"

/* A byte that is not part of a printable UTF-8 character becomes a colon and two hexadecimal
 * digits. No device's name holds a colon, so two devices never become one.
 */
#define STAND_IN	":%02x"
#define STAND_IN_LEN	3

struct name {
	char s[STAND_IN_LEN * IF_NAMESIZE];
};

char *as_text(const char *bytes);
struct name name_as_text(const char name[IF_NAMESIZE]);

/* As one word for the shell, which gives back the very bytes. */
const char *quoted(const char *word);

/* With its unit, and no exponent. */
const char *rate_text(double bytes_per_second);

/* Says it as text, and exits. */
PRINTF(1, 2) _Noreturn void die(const char *format, ...);

#endif
