/* SPDX-License-Identifier: GPL-2.0 */
#ifndef FUZZ_H
#define FUZZ_H

#include <assert.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "tc_api.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* fake_tc.c drives the plugin as tc would. The caller frees the results. */

/* TCA_OPTIONS for a command line, or NULL if it is refused. */
struct rtattr *tc_parse(const char *line, size_t len);
char *tc_print(struct rtattr *options, struct rtattr *xstats, bool json);

#endif
