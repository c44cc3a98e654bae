// SPDX-License-Identifier: GPL-2.0
/* Which ACKs the filter may drop. */
#include "packet/ack.h"
#include "unit.h"

#define ACK(number, count, ...)	((struct ared_ack){ number, count, { __VA_ARGS__ } })
#define PLAIN(number)		ACK(number, 0, {})

static void shift(struct ared_ack *a, u32 by)
{
	a->number += by;
	for (u32 i = 0; i < a->block_count; i++) {
		a->blocks[i].start += by;
		a->blocks[i].end += by;
	}
}

/* The answer must be the same where the numbers wrap. */
static bool supersedes(struct ared_ack later, struct ared_ack old)
{
	bool answer = ared_ack_supersedes(&later, &old);

	shift(&later, -25);
	shift(&old, -25);
	CHECK_EQ(ared_ack_supersedes(&later, &old), answer);
	return answer;
}

TEST(a_higher_number_supersedes_but_a_duplicate_does_not)
{
	CHECK(supersedes(PLAIN(30), PLAIN(20)));
	CHECK(!supersedes(PLAIN(20), PLAIN(20)));
	CHECK(!supersedes(PLAIN(20), PLAIN(30)));
	CHECK(!supersedes(ACK(10, 1, { 20, 30 }), ACK(10, 1, { 20, 30 })));
}

TEST(every_block_must_be_told_again)
{
	CHECK(supersedes(ACK(10, 1, { 20, 40 }), ACK(10, 1, { 20, 30 })));
	CHECK(supersedes(ACK(10, 2, { 50, 60 }, { 20, 30 }), ACK(10, 1, { 20, 30 })));
	CHECK(supersedes(PLAIN(30), ACK(10, 1, { 20, 30 })));
	CHECK(!supersedes(PLAIN(15), ACK(10, 1, { 20, 30 })));
	CHECK(!supersedes(ACK(10, 1, { 50, 70 }), ACK(10, 2, { 50, 60 }, { 20, 30 })));
}

TEST(a_report_of_a_duplicate_stays)
{
	CHECK(!supersedes(PLAIN(90), ACK(30, 1, { 10, 20 })));
	CHECK(!supersedes(PLAIN(90), ACK(10, 2, { 30, 40 }, { 20, 50 })));
}
