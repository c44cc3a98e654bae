/* SPDX-License-Identifier: GPL-2.0 */
/* Reads the value of "exempt": prefixes and addresses, between commas or spaces. */
#ifndef SERVICE_CONFIG_EXEMPT_H
#define SERVICE_CONFIG_EXEMPT_H

#include "prefixes.h"
#include "values.h"

/* As those of values.h. */
bool read_exempt(const char *text, struct prefixes *prefixes, struct mistake *m);

#endif
