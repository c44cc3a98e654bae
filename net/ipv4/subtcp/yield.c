// SPDX-License-Identifier: GPL-2.0
/* How a connection yields. yield.h has the outline. */
#include "step.h"
#include "yield.h"

/* A window is small below so many packets, not counting those in queues. */
#define SUBTCP_SMALL		8
/* A mark stands for a delay of so many targets. */
#define SUBTCP_MARK_TARGETS	4
/* On a path this short a crowd starts in one instant, and even pairs overflow its queue. */
#define SUBTCP_NEAR_US		(5 * USEC_PER_MSEC)
/* A small window holds over a rest of this long, and two gaps. */
#define SUBTCP_REST_US		(3 * USEC_PER_SEC)

static u64 subtcp_window_for_gap(const struct subtcp_yield *y, u32 gap_us)
{
	return subtcp_scale(SUBTCP_ONE, subtcp_nominal_rtt(&y->delay), gap_us ?: 1);
}

void subtcp_yield_init(struct subtcp_yield *y, u64 window, u32 rtt_us)
{
	*y = (struct subtcp_yield){ .window = window };
	subtcp_delay_init(&y->delay, rtt_us);
}

/* Some receivers sit on a lone packet, so only an admin who knows them lets it go @alone. */
void subtcp_yield_open(struct subtcp_yield *y, bool alone)
{
	y->opening = alone && y->delay.base_us && y->delay.base_us < SUBTCP_NEAR_US ? 1 : 2;
}

/* Behind a fair queue, the second packet of two waits for the flow's next turn. Behind
 * any other, it waits for the link. Either way its delay is the gap to be had.
 */
void subtcp_yield_opened(struct subtcp_yield *y, u32 gap_us, u32 *ssthresh)
{
	/* A signal has cut the usual window, though it was only the pair's. */
	bool signalled = *ssthresh < SUBTCP_SMALL;

	if (y->delay.base_us)
		y->window = min(y->window, subtcp_window_for_gap(y, gap_us));
	if (signalled)
		y->window = min(y->window, SUBTCP_ONE);
	y->small = y->window < subtcp_window_of(SUBTCP_SMALL);
	if (signalled || gap_us > subtcp_jitter(&y->delay) / 2)
		*ssthresh = 1;
}

/* From a window of @packets, joins a crowd whose mean gap is @gap_us. Returns how long to
 * hold back, so that a queue of @rtt_us empties and the true base shows.
 */
u32 subtcp_yield_join(struct subtcp_yield *y, u32 packets, u32 rtt_us, u32 gap_us, u32 random)
{
	y->window = subtcp_window_of(packets);
	y->opening = 0;
	y->calm = 0;
	/* With no sample yet, no window stands for a gap. */
	if (!y->delay.base_us)
		return 0;
	y->window = min(y->window, subtcp_window_for_gap(y, gap_us));
	y->small = true;
	return rtt_us + ((u64)subtcp_yield_gap(y) * random >> 32);
}

/* In halves of a packet. A pair before a pause is one piece of news, not two. */
static u32 subtcp_weight(const struct subtcp_yield *y, const struct subtcp_ack *a)
{
	return min(a->packets, 2U * SUBTCP_SMALL) << !(y->window < SUBTCP_ONE && a->paired);
}

static void subtcp_give_way(struct subtcp_yield *y, struct subtcp_ack *a, u32 delay_us,
			    u32 target_us)
{
	u64 least = a->floor_us ? min(y->window, subtcp_window_for_gap(y, a->floor_us)) : 0;

	y->window = max(least, subtcp_retreat(y->window, subtcp_nominal_rtt(&y->delay), delay_us,
					      target_us, subtcp_weight(y, a)));
	y->calm = 0;
	y->yielded = true;
	y->curve.peak = 0;
	a->ssthresh = min(a->ssthresh, subtcp_packets(y->window));
}

/* A turn is one round trip, or one packet if that takes longer. */
static void subtcp_count_calm(struct subtcp_yield *y, const struct subtcp_ack *a, bool calm)
{
	u32 turn = clamp(16 * min(a->packets, 16U) / subtcp_packets(y->window), 1U, 16U);

	y->calm = calm ? min_t(u32, y->calm + turn, U8_MAX) : 0;
}

static void subtcp_follow(struct subtcp_yield *y, struct subtcp_ack *a)
{
	struct subtcp_delay *d = &y->delay;
	u32 delay_us = a->delay ? d->last_us - d->base_us : 0, target_us = 0;
	u64 packets = subtcp_packets(y->window);

	y->small = packets * (d->base_us + min(delay_us, SUBTCP_JITTER_US)) <
		   (u64)SUBTCP_SMALL * (d->base_us + delay_us);
	/* Pairs queue as packets of twice the size would, at twice the gap. */
	if (y->small || delay_us > subtcp_jitter(d))
		target_us = subtcp_target(d, subtcp_yield_gap(y) << a->paired);
	if (target_us && delay_us > target_us)
		return subtcp_give_way(y, a, delay_us, target_us);
	if (y->small) {
		subtcp_count_calm(y, a, delay_us < target_us / 4);
		y->curve.peak = 0;
	}

	if (!a->may_grow)
		return;
	if (subtcp_in_slow_start(y->window, a->ssthresh))
		y->window = subtcp_slow_start(y->window, a->ssthresh, a->packets);
	else if (y->small)
		y->window = subtcp_advance(y->window, subtcp_nominal_rtt(d), delay_us, target_us,
					   subtcp_weight(y, a), y->calm / 16);
	else
		y->window += subtcp_curve_step(&y->curve, y->window, a->packets, d->last_us);
}

void subtcp_yield_ack(struct subtcp_yield *y, struct subtcp_ack *a)
{
	struct subtcp_delay *d = &y->delay;
	u32 base_us = d->base_us, nominal_us = subtcp_nominal_rtt(d);

	if (a->rtt_us)
		subtcp_sample(d, a->rtt_us);
	/* A small window keeps its rate when the base falls. */
	if (unlikely(d->base_us < base_us) && y->small)
		y->window = subtcp_scale(y->window, subtcp_nominal_rtt(d), nominal_us);

	if (unlikely(y->opening)) {
		y->opening -= a->last ? y->opening : min_t(u32, y->opening, a->packets);
		a->opening_us = y->opening ? 0 : d->last_us - d->base_us + 1;
		return;
	}
	if (unlikely(a->second != y->second) && a->delay && !a->marked)
		a->hold_us = subtcp_drain_us(d, a->second);
	y->second = a->second;
	subtcp_follow(y, a);
	/* Bad luck would leave some of a crowd far behind for many gaps. */
	if (a->mean_us && y->window < 2 * SUBTCP_ONE)
		y->window = clamp(subtcp_window_for_gap(y, a->mean_us + a->mean_us / 3), y->window,
				  2 * SUBTCP_ONE);
}

/* Also for each further timeout. Halving a long gap would scatter a crowd, which takes many
 * gaps to gather again.
 */
void subtcp_yield_loss(struct subtcp_yield *y)
{
	u64 from = y->window;

	y->calm = 0;
	y->window = subtcp_scale(from, SUBTCP_BETA, 256);
	if (subtcp_packets(from) >= SUBTCP_SMALL)
		subtcp_curve_restart(&y->curve, from, y->window);
}

/* Under Accurate ECN the receiver cannot be told to be @prompt, so packets go in pairs. A pair is
 * marked twice as often as a packet, so its mark weighs half, or marks would outweigh growth.
 * That holds between one packet and two as well, or a flow on a short path could not climb through.
 */
void subtcp_yield_mark(struct subtcp_yield *y, bool prompt)
{
	u32 halves = !prompt && subtcp_yield_burst(y, prompt) == 2 ? 1 : 2;
	u32 target_us = subtcp_target(&y->delay, subtcp_yield_gap(y));

	if (subtcp_packets(y->window) >= SUBTCP_SMALL)
		return subtcp_yield_loss(y);
	y->calm = 0;
	y->yielded = true;
	y->window = subtcp_retreat(y->window, subtcp_nominal_rtt(&y->delay),
				   SUBTCP_MARK_TARGETS * target_us, target_us, halves);
}

/* Whether a small window, with data again after @idle_us with none, is to start over. */
bool subtcp_yield_forgets(const struct subtcp_yield *y, u32 idle_us)
{
	return y->small && idle_us > SUBTCP_REST_US + 2 * subtcp_yield_gap(y);
}

/* The packets that leave together before a pause; 0 if the window needs none. A receiver
 * may sit on a lone packet, unless it can be told to be @prompt. Linux's does not after a
 * silence of one timeout, which it reckons as three times the handshake's round trip.
 */
u32 subtcp_yield_burst(const struct subtcp_yield *y, bool prompt)
{
	u32 silence_us = max_t(u32, 3 * (y->delay.first_us + SUBTCP_JITTER_US), SUBTCP_LONE_US);

	if (y->window >= 2 * SUBTCP_ONE || y->opening)
		return 0;
	return y->window <= SUBTCP_ONE && (prompt || subtcp_yield_gap(y) > silence_us) ? 1 : 2;
}

/* How long a burst waits for its ACK, where that is longer than the stack would: to resend
 * within a gap would be to send faster than the window allows. Else 0.
 */
u32 subtcp_yield_timeout_us(const struct subtcp_yield *y)
{
	u32 gap_us = subtcp_yield_gap(y);

	if (y->window >= SUBTCP_ONE || gap_us <= SUBTCP_LONE_US)
		return 0;
	return y->delay.mean_us + 2 * gap_us - gap_us / 4;
}
