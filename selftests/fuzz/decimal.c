// SPDX-License-Identifier: GPL-2.0
/* Any text, as a module parameter. A number that is accepted is the one that
 * strtold() reads, and survives being printed and parsed again.
 */
#include <ared/decimal.h>

#include "fuzz.h"

static void check(const char *text, u32 one)
{
	long double exact = strtold(text, NULL) * one, slack = 0.5L + exact / 1e18L;
	char printed[ARED_DECIMAL_LEN];
	u64 value = 7, again;
	int error = ared_parse_decimal(text, one, &value);

	if (error) {
		assert(value == 7);
		assert(error == -EINVAL || (error == -ERANGE && exact + slack >= U64_MAX));
		return;
	}
	assert(value >= exact - slack && value <= exact + slack);
	assert(ared_format_decimal(printed, sizeof(printed), value, one) < ARED_DECIMAL_LEN);
	assert(!ared_parse_decimal(printed, one, &again) && again == value);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = strndup((const char *)data, size);

	check(text, 1);
	check(text, 1000000);
	check(text, 1000000000);
	free(text);
	return 0;
}
