/* SPDX-License-Identifier: GPL-2.0 */
/* When a TCP segment says all that an earlier ACK of its connection does. */
#ifndef _ARED_ACK_H
#define _ARED_ACK_H

#include <ared/fixed.h>

/* As many as TCP's options have room for. */
#define ARED_SACK_BLOCKS	4

struct ared_sack {
	u32 start, end;
};

struct ared_ack {
	u32 number;
	u32 block_count;
	struct ared_sack blocks[ARED_SACK_BLOCKS];
};

static inline bool ared_seq_before(u32 a, u32 b)
{
	return (s32)(a - b) < 0;
}

/* Whether @b lies below a's number, or within one of its blocks from @first on. */
static inline bool ared_ack_holds(const struct ared_ack *a, u32 first, const struct ared_sack *b)
{
	u32 i;

	for (i = first; i < a->block_count; i++)
		if (!ared_seq_before(b->start, a->blocks[i].start) &&
		    !ared_seq_before(a->blocks[i].end, b->end))
			return true;
	return !ared_seq_before(a->number, b->end);
}

static inline bool ared_ack_holds_all(const struct ared_ack *a, const struct ared_ack *of)
{
	u32 i;

	for (i = 0; i < of->block_count; i++)
		if (!ared_ack_holds(a, 0, &of->blocks[i]))
			return false;
	return !ared_seq_before(a->number, of->number);
}

/* The later one must say more, or the count of duplicates would be the news. And a report
 * of a needless retransmission (RFC 2883) is made only once.
 */
static inline bool ared_ack_supersedes(const struct ared_ack *later, const struct ared_ack *old)
{
	if (old->block_count && ared_ack_holds(old, 1, &old->blocks[0]))
		return false;
	return ared_ack_holds_all(later, old) && !ared_ack_holds_all(old, later);
}

#endif /* _ARED_ACK_H */
