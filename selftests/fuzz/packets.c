// SPDX-License-Identifier: GPL-2.0
/* Any bytes, as packets on the line: through the parser and the gauge, to the law. Whatever
 * they say, the rate keeps its bounds.
 *
 * Each packet is its size, a byte for its way and kind, two for the length that was cut off,
 * one for the time since the last, and then its bytes.
 */
#include <math.h>
#include <linux/if_ether.h>

#include "measure/gauge.h"
#include "control/line_law.h"
#include "fuzz.h"

#define PREFIX	5
#define LEAST	1e4
#define MOST	1e10

static const u16 ethertypes[] = { ETH_P_IP, ETH_P_IPV6, ETH_P_8021Q, ETH_P_PPP_SES };

struct line {
	struct gauge gauge;
	struct line_law laws[WAYS];
	u64 bytes[WAYS];
	s64 now;
};

/* In a copy of its own, so that a read beyond it is caught. */
static void see(struct line *l, const u8 *record, u32 size)
{
	enum dir way = record[1] & 0x80 ? UPLOAD : DOWNLOAD;
	u8 *copy = memcpy(malloc(size), record + PREFIX, size);
	const struct capture c = {
		.bytes = copy,
		.size = size,
		.len = size + (record[2] << 8 | record[3]),
		.ethertype = ethertypes[record[1] % 4],
		.tag = record[2] & 0x0f,
		.outgoing = way == UPLOAD,
	};
	struct packet p;

	l->now += record[4] * record[4] * record[4];
	l->bytes[way] += c.len;
	assert(is_in_vlans(&c, (u16[]){ 7, 0 }) || !is_in_vlans(&c, (u16[]){ 7, 9 }));
	if (parse_packet(&c, &(struct packet_keys){ 1, 0 }, &p)) {
		assert(p.payload <= c.len);
		gauge_see(&l->gauge, &p, way, l->now, l->bytes[way]);
	}
	free(copy);
}

static void step(struct line *l, bool waiting)
{
	const struct gauge_load load = line_load(l->laws);
	struct reading readings[WAYS];
	struct near_list near;
	u8 ttl;

	gauge_read(&l->gauge, &load, l->now, readings);
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		const struct line_news news = {
			.now = (double)l->now / USEC_PER_SEC, .bytes = l->bytes[way],
			.waiting = 5 * waiting, .weight = 1, .reading = readings[way],
		};
		struct line_law *law = &l->laws[way];

		gauge_rebase(&l->gauge, way, line_law_step(law, &news) * USEC_PER_SEC);
		assert(law->rate >= LEAST && law->rate <= MOST);
		assert(line_law_usual(law) >= LEAST && line_law_usual(law) <= MOST);
		assert(law->queue >= 0 && isfinite(law->queue));
	}
	ttl = hops_next(&l->gauge.hops, l->now).ttl;
	assert(ttl <= HOPS || ttl == PROBE_TTL);
	near_list(&l->gauge.near, &near);
	assert(near.count <= NEAR_HOSTS);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct line l;

	l = (struct line){ .now = USEC_PER_SEC };
	gauge_init(&l.gauge, &(struct probe_setting){});
	for (enum dir way = UPLOAD; way < WAYS; way++)
		line_law_init(&l.laws[way], way, LEAST, MOST, size % 2 ? 1e6 : 0);
	while (size > PREFIX) {
		u32 taken = min_t(size_t, data[0] % (PACKET_HEADERS + 1), size - PREFIX);

		see(&l, data, taken);
		if (!(data[1] & 0x40))
			step(&l, data[1] & 0x20);
		data += PREFIX + taken;
		size -= PREFIX + taken;
	}
	return 0;
}
