// SPDX-License-Identifier: GPL-2.0
#include "spell.h"

/* A delay is no queue once the line has had nothing to send for this time and two packets'. */
#define SPELL_IDLED	0.06

void spell_begin(struct spell *s, const struct delivery *d, double before, double capacity)
{
	*s = (struct spell){
		.before = before,
		.first = capacity,
		.fitted = capacity,
		.idled_from = delivery_at(d, 1)->queue,
	};
}

static void count_anew(struct spell *s, const struct delivery *d)
{
	s->idled_from = delivery_at(d, 0)->queue;
	s->moved = 0;
}

void spell_count_point(struct spell *s, const struct delivery *d, double calm)
{
	double idled = delivery_idled(d, s->fitted, calm);

	/* A point that is too early makes the next seem late, so the two must cancel. */
	s->idled = max(s->idled + idled, min(idled, 0.0));
	if (s->idled <= 0)
		count_anew(s, d);
}

void spell_count_flow(struct spell *s, double flow, double step)
{
	s->unused += step * max(1 - flow / s->fitted, 0.0);
}

/* Under a delay that is no queue, the line delivers what is sent. Each cut would then pass for a
 * fall of the capacity, and bring another. A real fall moves the queue by about as much.
 */
bool spell_bears_out(const struct spell *s, const struct delivery *d, double rate, double dropped)
{
	return __builtin_fabs(delivery_slope(d)) + dropped >= (1 - rate / s->fitted) / 3;
}

void spell_fit(struct spell *s, const struct delivery *d, double capacity)
{
	s->fitted = capacity;
	s->idled = 0;
	count_anew(s, d);
}

/* A queue cannot stand while the line is idle, nor outlast the time that would drain it. */
bool spell_is_false(struct spell *s, double queue, double lag)
{
	s->peak = max(s->peak, queue);
	s->moved = max(s->moved, __builtin_fabs(queue - s->idled_from));
	return (s->unused > s->peak + lag && 2 * queue > s->peak) ||
	       s->idled > SPELL_IDLED + 2 * LINE_PACKET / s->fitted + s->moved;
}
