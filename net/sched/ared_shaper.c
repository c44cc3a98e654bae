// SPDX-License-Identifier: GPL-2.0
/* How long a packet holds the wire, and the timer that waits for that. */
#include "ared_shaper.h"

/* A late timer is made up for, but a stalled device is not: that would be a burst. */
#define ARED_CATCH_UP_NS	(2 * NSEC_PER_MSEC)

/* A packet pays for drops with this part of its length, so a flood leaves 2/3 of the rate. */
#define ARED_REPAID_PART	2

#define ARED_ATM_CELL		53
#define ARED_ATM_PAYLOAD	48
/* PTM adds a byte to every so many. */
#define ARED_PTM_PAYLOAD	64

static u32 ared_framed(const struct ared_config *c, int len)
{
	len = max_t(int, len, max(c->mpu, 1U));
	if (c->framing == TC_ARED_FRAMING_ATM)
		return DIV_ROUND_UP(len, ARED_ATM_PAYLOAD) * ARED_ATM_CELL;
	if (c->framing == TC_ARED_FRAMING_PTM)
		return len + DIV_ROUND_UP(len, ARED_PTM_PAYLOAD);
	return len;
}

/* A GSO packet counts as so many segments of their mean length. */
u32 ared_wire_bytes(const struct ared_config *c, const struct sk_buff *skb)
{
	u32 len = qdisc_pkt_len(skb), segs = ared_qdisc_segs(skb);
	int extra = 0;

	if (ared_given(c, TCA_ARED_OVERHEAD))
		extra = c->overhead - (c->raw ? 0 : skb_network_offset(skb));
	return ared_framed(c, len / segs + extra) * segs + len % segs;
}

/* With no packet waiting, the next one to come finds the wire free, and no credit. */
void ared_shaper_reset(struct ared_shaper *s)
{
	qdisc_watchdog_cancel(&s->watchdog);
	s->free_at = 0;
	s->debt = 0;
	s->awaited = false;
}

/* The packet that holds the wire does so no longer than it would at the new rate. */
void ared_shaper_configure(struct ared_shaper *s, u64 rate, bool waiting)
{
	const struct tc_ratespec plain = { .linklayer = TC_LINKLAYER_ETHERNET };
	u64 now = ktime_get_ns();

	if (rate == s->rate.rate_bytes_ps)
		return;
	psched_ratecfg_precompute(&s->rate, &plain, rate);
	s->fraction = 0;
	s->free_at = min(s->free_at, now + (rate ? psched_l2t_ns(&s->rate, s->last_bytes) : 0));
	if (waiting)
		qdisc_watchdog_schedule_ns(&s->watchdog, max(s->free_at, now));
}

/* Whether the packet that waits may leave. If not, we will be asked again in time. */
bool ared_shaper_open(struct ared_shaper *s, u64 now)
{
	if (now >= s->free_at)
		return true;
	s->awaited = true;
	qdisc_watchdog_schedule_ns(&s->watchdog, s->free_at);
	return false;
}

/* For a packet that has crossed the link on its way in, and is dropped. */
void ared_shaper_charge(struct ared_shaper *s, const struct ared_config *c,
			const struct sk_buff *skb)
{
	s->debt = min_t(u64, (u64)s->debt + ared_wire_bytes(c, skb), c->limit);
}

void ared_shaper_send(struct ared_shaper *s, const struct ared_config *c,
		      const struct sk_buff *skb, bool more, u64 now)
{
	u64 start = now, time;
	u32 repaid;

	if (s->awaited)
		start -= min_t(u64, now - min(s->free_at, now), ARED_CATCH_UP_NS);
	s->awaited = more;
	s->last_bytes = ared_wire_bytes(c, skb);
	repaid = min(s->debt, s->last_bytes / ARED_REPAID_PART);
	s->debt -= repaid;
	s->last_bytes += repaid;
	/* At 100 Gbit/s a small packet takes 5 ns, so the fractions add up. */
	time = (u64)s->last_bytes * s->rate.mult + s->fraction;
	s->fraction = time & (BIT_ULL(s->rate.shift) - 1);
	s->free_at = start + (time >> s->rate.shift);
}
