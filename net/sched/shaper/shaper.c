// SPDX-License-Identifier: GPL-2.0
/* How long a packet holds the wire, and the timer that waits for that. */
#include "../packet/headers.h"
#include "shaper.h"

/* A late timer is made up for, but a stalled device is not: that would be a burst. */
#define ARED_CATCH_UP_NS	(2 * NSEC_PER_MSEC)

/* On the way in, a packet's time grows by at most this part, so 2/3 of the rate is left. */
#define ARED_EXTRA_PART		2
/* Arrivals may be this far ahead of the rate. Beyond that, a packet's time grows by the
 * rest over ARED_BRAKE_NS. That must be long beside a round trip, or the rate would swing.
 */
#define ARED_SLACK_NS		(20 * NSEC_PER_MSEC)
#define ARED_SLACK_PACKETS	4
#define ARED_BRAKE_NS		(200 * NSEC_PER_MSEC)

#define ARED_ATM_CELL		53
#define ARED_ATM_PAYLOAD	48
/* PTM adds a byte to every so many. */
#define ARED_PTM_PAYLOAD	64

static u32 ared_framed(const struct ared_shaper_params *p, int len)
{
	len = max_t(int, len, max(p->mpu, 1U));
	if (p->framing == TC_ARED_FRAMING_ATM)
		return DIV_ROUND_UP(len, ARED_ATM_PAYLOAD) * ARED_ATM_CELL;
	if (p->framing == TC_ARED_FRAMING_PTM)
		return len + DIV_ROUND_UP(len, ARED_PTM_PAYLOAD);
	return len;
}

/* A GSO packet counts as so many segments of their mean length. */
u32 ared_wire_bytes(const struct ared_shaper_params *p, const struct sk_buff *skb)
{
	int extra = p->overhead - (p->from_network ? ared_network(skb).offset : 0);
	u32 len = qdisc_pkt_len(skb), segs = ared_qdisc_segs(skb);

	return ared_framed(p, len / segs + extra) * segs + len % segs;
}

/* With no packet waiting, the next one to come finds the wire free, and no credit. */
void ared_shaper_reset(struct ared_shaper *s)
{
	qdisc_watchdog_cancel(&s->watchdog);
	s->wakes = 0;
	s->free_at = 0;
	s->debt = 0;
	s->arrived_by = 0;
	s->arrived_ns = 0;
	s->awaited = false;
}

static void ared_shaper_sleep(struct ared_shaper *s, u64 until)
{
	s->wakes = until;
	qdisc_watchdog_schedule_ns(&s->watchdog, until);
}

/* With no @wire it keeps to the rate alone. */
void ared_shaper_share(struct ared_shaper *s, struct ared_wire *wire)
{
	if (wire == s->share.wire)
		return;
	s->share = (struct ared_share){ .wire = wire, .writes = s->share.writes };
	s->arrived_ns = 0;
}

/* What holds the wire does so no longer than it could at the new rate. */
void ared_shaper_configure(struct ared_shaper *s, const struct ared_shaper_params *p, bool waiting)
{
	const struct tc_ratespec plain = { .linklayer = TC_LINKLAYER_ETHERNET };
	u64 now = ared_shaper_clock(s), was = s->rate.rate_bytes_ps, held;

	s->params = *p;
	s->framed = p->overhead || p->from_network || p->mpu || p->framing;
	if (p->rate == was)
		return;
	psched_ratecfg_precompute(&s->rate, &plain, p->rate);
	held = p->rate ? max_t(u64, psched_l2t_ns(&s->rate, s->last_bytes), ARED_BURST_NS) : 0;
	s->fraction = 0;
	s->free_at = min(s->free_at, now + held);
	if (s->share.wire)
		ared_share_retime(&s->share, 2 * max(held, psched_l2t_ns(&s->rate, p->mtu)), now);
	if (s->share.wire && p->rate > was)
		ared_share_hasten(&s->share, was, p->rate, now);
	if (waiting)
		ared_shaper_sleep(s, max(s->free_at, now));
}

static bool ared_shaper_has_turn(struct ared_shaper *s)
{
	u64 next;

	if (!ared_share_between_turns(&s->share))
		return true;
	next = ared_share_next(&s->share);
	if (next > s->now) {
		s->free_at = max(s->free_at, next);
		return false;
	}
	/* A parent that has peeked must get its packet, whatever other queues do meanwhile. */
	s->share.due = min_t(s64, s->share.due, s->now);
	return true;
}

/* Whether a packet of @bytes may leave, by the clock. If not, the timer is set. */
bool ared_shaper_check(struct ared_shaper *s, u32 bytes)
{
	ared_shaper_clock(s);
	if (ared_shaper_has_turn(s) && (s->now >= s->free_at || ared_shaper_fits(s, bytes)))
		return true;
	s->awaited = true;
	ared_shaper_sleep(s, s->free_at);
	return false;
}

/* The bounds of arrived_by. */
static s64 ared_arrivals_least(const struct ared_shaper *s)
{
	return s->now - ARED_SLACK_NS - ARED_SLACK_PACKETS * psched_l2t_ns(&s->rate, s->params.mtu);
}

static s64 ared_arrivals_most(const struct ared_shaper *s)
{
	return s->now + ARED_BRAKE_NS / ARED_EXTRA_PART;
}

/* On the way in. Packets that keep coming faster than the rate come from a queue ahead of
 * us, which the rate alone drains only by the little that it is below the line's.
 */
void ared_shaper_arrive(struct ared_shaper *s, const struct sk_buff *skb)
{
	u32 bytes = ared_shaper_bytes(s, skb);
	s64 ns = psched_l2t_ns(&s->rate, bytes);

	s->wire_bytes += bytes;
	s->arrived_ns += ns;
	s->arrived_by = max(s->arrived_by, ared_arrivals_least(s)) + ns;
	s->arrived_by = min(s->arrived_by, ared_arrivals_most(s));
}

/* For a packet that is dropped. On the way in it has used the link; at @most so much is owed. */
void ared_shaper_charge(struct ared_shaper *s, const struct sk_buff *skb, u32 most)
{
	if (s->params.ingress)
		s->debt = min_t(u64, (u64)s->debt + ared_shaper_bytes(s, skb), most);
}

/* What a packet of @len holds the wire for beyond that: drops, and the arrivals' lead. To hold
 * multicast back would slow no sender.
 */
static u32 ared_shaper_extra(struct ared_shaper *s, const struct sk_buff *skb, u32 len, s64 now)
{
	u32 most = len / ARED_EXTRA_PART, extra = min(s->debt, most);

	if ((!extra && s->arrived_by <= now) || ared_is_multicast(skb))
		return 0;
	s->debt -= extra;
	if (s->arrived_by <= now)
		return extra;
	return min_t(u64, extra + div_u64((s->arrived_by - now) * len, ARED_BRAKE_NS), most);
}

/* The other queues learn what this one has sent, and it learns what has arrived for all. */
static noinline void ared_shaper_end_turn(struct ared_shaper *s, u32 flows, bool more)
{
	struct ared_share *share = &s->share;

	ared_share_end_turn(share, max(flows, 1U), more, s->now - ARED_CATCH_UP_NS, s->now);
	if (!s->arrived_ns)
		return;
	s->arrived_by = ared_share_advance(share, &share->wire->arrived_by, ared_arrivals_least(s),
					   s->arrived_ns, ared_arrivals_most(s));
	s->arrived_ns = 0;
}

/* So many @flows compete in this queue, and @more packets wait. */
void ared_shaper_send(struct ared_shaper *s, const struct sk_buff *skb, u32 flows, bool more)
{
	u64 late = s->awaited ? min_t(u64, s->now, ARED_CATCH_UP_NS) : 0;
	u64 start = max(s->free_at, s->now - late), time;

	s->awaited = more;
	s->last_bytes = ared_shaper_bytes(s, skb);
	if (s->params.ingress)
		s->last_bytes += ared_shaper_extra(s, skb, s->last_bytes, s->now);
	else
		s->wire_bytes += s->last_bytes;
	/* At 100 Gbit/s a small packet takes 5 ns, so the fractions add up. */
	time = (u64)s->last_bytes * s->rate.mult + s->fraction;
	s->fraction = time & (BIT_ULL(s->rate.shift) - 1);
	s->free_at = start + (time >> s->rate.shift);
	if (s->share.wire && ared_share_send(&s->share, start, s->free_at - start, more))
		ared_shaper_end_turn(s, flows, more);
}
