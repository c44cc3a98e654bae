// SPDX-License-Identifier: GPL-2.0
/* Acknowledges as RFCs 5681, 2018, 2883, 3168 and 7323 ask. */
#include <string.h>

#include "peer.h"

#define DELAYED_ACK	(40 * NSEC_PER_MSEC)
#define MAX_BLOCKS	4096

static struct range blocks[MAX_BLOCKS];	/* out of order, the latest first */
static int nr_blocks;
static struct range duplicate;
static s64 next, acked;
static s64 deadline = NEVER;
static int unacked_segments;
static u32 recent_ts;
static bool has_ts, echoing;

static void remove_block(int i)
{
	memmove(blocks + i, blocks + i + 1, (--nr_blocks - i) * sizeof(*blocks));
}

static void store(struct range data)
{
	for (int i = nr_blocks - 1; i >= 0; i--) {
		if (blocks[i].end < data.start || blocks[i].start > data.end)
			continue;
		if (blocks[i].start <= data.start && blocks[i].end >= data.end)
			duplicate = data;
		data.start = min(data.start, blocks[i].start);
		data.end = max(data.end, blocks[i].end);
		remove_block(i);
	}

	if (data.start <= next) {
		next = data.end;
		return;
	}
	if (nr_blocks == MAX_BLOCKS)
		errx(1, "more than %d holes", MAX_BLOCKS);
	memmove(blocks + 1, blocks, nr_blocks++ * sizeof(*blocks));
	blocks[0] = data;
}

/* Returns whether to acknowledge at once. */
bool receiver_take(const struct packet *p, s64 now)
{
	bool unusual = p->data.start != next || nr_blocks || p->cwr || (p->ce && !echoing);

	has_ts = p->has_ts;
	if (p->data.start <= acked && (!next || (s32)(p->tsval - recent_ts) > 0))
		recent_ts = p->tsval;
	echoing = p->ce || (echoing && !p->cwr);

	if (p->data.end <= next)
		duplicate = p->data;
	else
		store(p->data);

	deadline = min(deadline, now + DELAYED_ACK);
	return unusual || ++unacked_segments >= script.ack_every;
}

s64 receiver_deadline(void)
{
	return deadline;
}

void receiver_ack(struct packet *ack, s64 now)
{
	*ack = (struct packet) {
		.ack = next, .ece = echoing,
		.has_ts = has_ts, .tsval = 1 + now / NSEC_PER_MSEC, .tsecr = recent_ts,
	};
	if (script.sack && duplicate.end)
		ack->sacks[ack->nr_sacks++] = duplicate;
	for (int i = 0; script.sack && i < nr_blocks && ack->nr_sacks < MAX_SACKS; i++)
		ack->sacks[ack->nr_sacks++] = blocks[i];

	duplicate.end = 0;
	acked = next;
	unacked_segments = 0;
	deadline = NEVER;
}
