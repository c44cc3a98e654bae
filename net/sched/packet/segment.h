/* SPDX-License-Identifier: GPL-2.0 */
/* What a TCP header says. The tests compile this too. */
#ifndef _ARED_PACKET_SEGMENT_H
#define _ARED_PACKET_SEGMENT_H

#include "ack.h"

#define ARED_TCP_HEADER		20
#define ARED_TCP_OPTIONS_MAX	40

#define ARED_FIN		0x001
#define ARED_SYN		0x002
#define ARED_RST		0x004
#define ARED_PSH		0x008
#define ARED_ACK		0x010
/* ECE, CWR, and AE of Accurate ECN. */
#define ARED_ECN_FLAGS		0x1c0

#define ARED_NO_SCALE		0xff

enum ared_option_kind {
	ARED_OPTION_END		= 0,
	ARED_OPTION_NOP		= 1,
	ARED_OPTION_MSS		= 2,
	ARED_OPTION_SCALE	= 3,
	ARED_OPTION_SACK	= 5,
	ARED_OPTION_TIMESTAMP	= 8,
	ARED_OPTION_MD5		= 19,
	ARED_OPTION_AO		= 29,
	ARED_OPTION_MPTCP	= 30,
};

struct ared_segment {
	u32 seq, ack;
	u32 payload;	/* bytes */
	u32 longest;	/* of those, in one packet on the wire */
	u16 flags, window;
	u8 options_len;
};

struct ared_options {
	struct ared_ack ack;	/* its number is left to the caller */
	u32 kinds;		/* a bit for each; the last for any higher, and for a bad length */
	u16 mss;		/* or 0 */
	u8 scale;		/* or ARED_NO_SCALE */
};

#define ARED_OPTION(kind)	(1U << ARED_OPTION_##kind)
#define ARED_OPTION_OTHER	31

static inline u32 ared_read_be(const u8 *bytes, int len)
{
	u32 value = 0;

	while (len--)
		value = value << 8 | *bytes++;
	return value;
}

static inline void ared_read_sacks(const u8 *block, int len, struct ared_ack *ack)
{
	for (; len >= 8 && ack->block_count < ARED_SACK_BLOCKS; block += 8, len -= 8)
		ack->blocks[ack->block_count++] = (struct ared_sack){
			ared_read_be(block, 4), ared_read_be(block + 4, 4)
		};
}

static inline void ared_parse_options(const u8 *option, int left, struct ared_options *o)
{
	int len;

	*o = (struct ared_options){ .scale = ARED_NO_SCALE };
	for (; left > 0 && *option != ARED_OPTION_END; option += len, left -= len) {
		len = 1;
		if (*option == ARED_OPTION_NOP)
			continue;
		len = left < 2 ? 0 : option[1];
		if (len < 2 || len > left) {
			o->kinds |= ARED_OPTION(OTHER);
			return;
		}
		o->kinds |= 1U << min_t(u8, *option, ARED_OPTION_OTHER);
		if (*option == ARED_OPTION_MSS && len == 4)
			o->mss = ared_read_be(option + 2, 2);
		else if (*option == ARED_OPTION_SCALE && len == 3)
			o->scale = min_t(u8, option[2], 14);
		else if (*option == ARED_OPTION_SACK)
			ared_read_sacks(option + 2, len - 2, &o->ack);
	}
}

/* It acknowledges, and does nothing else. */
static inline bool ared_segment_is_bare(const struct ared_segment *s)
{
	return (s->flags & ~ARED_ECN_FLAGS) == ARED_ACK && !s->payload;
}

#endif /* _ARED_PACKET_SEGMENT_H */
