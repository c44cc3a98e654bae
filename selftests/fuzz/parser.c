// SPDX-License-Identifier: GPL-2.0
/* Any command line. One that is accepted prints as one that means the same. */
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct rtattr *options = tc_parse((const char *)data, size), *again;
	char *text;

	if (!options)
		return 0;
	text = tc_print(options, NULL, false);
	again = tc_parse(text, strlen(text));
	assert(again && again->rta_len == options->rta_len);
	assert(!memcmp(again, options, options->rta_len));
	free(again);
	free(text);
	free(options);
	return 0;
}
