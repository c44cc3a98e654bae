// SPDX-License-Identifier: GPL-2.0
#include <ared/decimal.h>

#include "unit.h"

static u64 parsed(const char *text, u32 one)
{
	u64 value = 0;

	CHECK_EQ(ared_parse_decimal(text, one, &value), 0);
	return value;
}

TEST(reads_decimals_as_papers_print_them)
{
	CHECK_EQ(parsed("0.875", 1000000), 875000);
	CHECK_EQ(parsed(".2", 1000000), 200000);
	CHECK_EQ(parsed("3.", 1000000), 3000000);
	CHECK_EQ(parsed("1.5\n", 1000000), 1500000);
	CHECK_EQ(parsed("007", 1), 7);
}

TEST(rounds_digits_that_are_too_fine)
{
	CHECK_EQ(parsed("0.12349999", 1000), 123);
	CHECK_EQ(parsed("0.1235", 1000), 124);
	CHECK_EQ(parsed("0.99959", 1000), 1000);
}

TEST(refuses_what_is_not_a_decimal)
{
	static const char *const bad[] = {
		"", ".", "\n", "0,02", "-1", "+1", "1e3", "0x1", " 1", "1 ", "1.2.3", "1\n2", "1%",
	};
	u64 value = 42;

	for (size_t i = 0; i < sizeof(bad) / sizeof(*bad); i++)
		CHECK_EQ(ared_parse_decimal(bad[i], 1000, &value), -EINVAL);
	CHECK_EQ(value, 42);
}

TEST(refuses_overflow)
{
	u64 value;

	CHECK_EQ(parsed("18446744073709551.615", 1000), U64_MAX);
	CHECK_EQ(ared_parse_decimal("18446744073709551.616", 1000, &value), -ERANGE);
	CHECK_EQ(ared_parse_decimal("18446744073709552", 1000, &value), -ERANGE);
	CHECK_EQ(ared_parse_decimal("184467440737095516160", 1, &value), -ERANGE);
}

TEST(what_is_printed_reads_back)
{
	char text[ARED_DECIMAL_LEN];

	ared_format_decimal(text, sizeof(text), 20000000, 1000000000);
	CHECK(!strcmp(text, "0.02"));
	for (int i = 0; i < 100000; i++) {
		u64 value = unit_any_size(0, U64_MAX);
		u32 one = pow(10, unit_between(0, 9));

		CHECK(ared_format_decimal(text, sizeof(text), value, one) < (int)sizeof(text));
		CHECK_EQ(parsed(text, one), value);
	}
}
