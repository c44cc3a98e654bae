// SPDX-License-Identifier: GPL-2.0
#include "delivery.h"

/* A rate is measured over this time, so many packets, so many times the jitter, and this part of
 * the queue: the longer that is, the longer an error in the rate adds up.
 */
#define STRETCH_TIME	0.04
#define STRETCH_PACKETS	3
#define STRETCH_JITTERS	8
#define STRETCH_QUEUE	0.25
/* A queue is taken to have lasted through a gap in the points of up to this. */
#define STRETCH_GAP	0.15

const struct delivery_point *delivery_at(const struct delivery *d, u32 age)
{
	return &d->points[(d->newest - age) % DELIVERY_POINTS];
}

bool delivery_add(struct delivery *d, const struct delivery_point *p)
{
	const struct delivery_point *last = delivery_at(d, 0);

	if (d->count && (p->passed <= last->passed || p->time <= last->time))
		return false;
	if (d->count)
		jitter_add(&d->jitter, p->queue - last->queue);
	d->points[++d->newest % DELIVERY_POINTS] = *p;
	d->count = min_t(u32, d->count + 1, DELIVERY_POINTS);
	return true;
}

/* Whether the point of that @age is so near the last that no queue can have come and gone. */
static bool is_unbroken(const struct delivery *d, u32 age)
{
	const struct delivery_point *p = delivery_at(d, age);

	return p->time - delivery_at(d, age + 1)->time < p->queue + STRETCH_GAP;
}

double delivery_idled(const struct delivery *d, double capacity, double calm)
{
	const struct delivery_point *last = delivery_at(d, 0), *prior = delivery_at(d, 1);

	if (d->count < 2 || prior->queue <= calm || !is_unbroken(d, 0))
		return 0;
	return last->time - prior->time - (last->passed - prior->passed) / capacity;
}

struct stretch delivery_stretch(const struct delivery *d, u32 age, double time)
{
	const struct delivery_point *end = delivery_at(d, age);
	double least = end->queue;

	time = max(time, max(STRETCH_TIME, STRETCH_JITTERS * d->jitter.mean));
	time = max(time, STRETCH_QUEUE * end->queue);
	while (++age < d->count) {
		const struct delivery_point *p = delivery_at(d, age);
		double bytes = end->passed - p->passed;

		least = is_unbroken(d, age - 1) ? min(least, p->queue) : 0;
		if (bytes >= STRETCH_PACKETS * LINE_PACKET && end->time - p->time >= time)
			return (struct stretch){ bytes / (end->time - p->time), end->time - p->time,
						 end->queue - p->queue, least, age };
	}
	return (struct stretch){ .since = age };
}

double delivery_slope(const struct delivery *d)
{
	struct stretch last = delivery_stretch(d, 0, 0), prior = delivery_stretch(d, last.since, 0);

	return last.time ? (last.rise + prior.rise) / (last.time + prior.time) : 0;
}

/* A queue also seems to shrink when a flow with a false least delay takes over the samples. That
 * happens at once, so more than was sent counts only as far as it lasts for two stretches.
 */
double delivery_sure_upload(const struct delivery *d)
{
	struct stretch s = delivery_stretch(d, 0, 0);
	double sent = s.rise < 0 ? s.rate * s.time / (s.time - s.rise) : s.rate;

	return min(s.rate, max(sent, delivery_stretch(d, s.since, 0).rate));
}
