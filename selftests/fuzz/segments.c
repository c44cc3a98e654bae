// SPDX-License-Identifier: GPL-2.0
/* Any TCP segments, from either end, through the option parser and the tracking of a connection.
 * Each is eight bytes and then its options; the numbers are taken from where the connection is.
 */
#include "fuzz.h"

#include "../../net/sched/conn/track.h"

#define RECORD	8

static void receive(struct ared_track *t, const struct ared_segment *s, u32 bytes)
{
	u32 edge;
	u16 field;

	if (!ared_track_accepts(t, s))
		return;
	if (!ared_track_is_open(t))
		ared_track_open(t);
	edge = t->edge;
	field = ared_track_window(t, s, bytes);
	assert(field <= s->window && t->scale <= ARED_SCALE_MOST);
	assert(field == s->window ||
	       !ared_seq_before(s->ack + ared_track_bytes(t, s, field), edge));
	if (ared_track_is_closed(t))
		assert(field == s->window || ared_track_bytes(t, s, field) >= bytes);
	ared_track_show(t, s, field);
	assert(!ared_seq_before(t->edge, edge));
}

static void take(struct ared_track *t, const uint8_t *record, const struct ared_options *o)
{
	bool from_sender = record[0] & 0x80;
	u32 offset = (u32)(s8)record[2] << record[3] % 25;
	struct ared_segment s = {
		.flags		= record[1] & 0x1f,
		.seq		= t->sent + offset,
		.ack		= (record[1] & ARED_SYN ? t->isn + 1 : t->acked) + offset,
		.payload	= record[4] * record[4],
		.longest	= record[4] * record[4],
		.window		= record[5] * 257,
	};

	if ((s.flags & (ARED_SYN | ARED_ACK)) == ARED_SYN)
		ared_track_syn(t, &s, o, from_sender);
	else if (s.flags & ARED_SYN)
		ared_track_syn_ack(t, &s, o, from_sender);
	else if (from_sender)
		ared_track_send(t, &s);
	if (!from_sender)
		receive(t, &s, (u32)record[6] << record[7] % 25);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct ared_track track = {};

	while (size >= RECORD) {
		size_t len = min_t(size_t, (*data & 0x3f) % (ARED_TCP_OPTIONS_MAX + 1),
				   size - RECORD);
		/* Of just that size, so that a read past them is caught. */
		uint8_t *bytes = memcpy(malloc(len), data + RECORD, len);
		struct ared_options options;

		ared_parse_options(bytes, len, &options);
		assert(options.ack.block_count <= ARED_SACK_BLOCKS);
		take(&track, data, &options);
		free(bytes);
		data += RECORD + len;
		size -= RECORD + len;
	}
	return 0;
}
