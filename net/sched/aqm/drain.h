/* SPDX-License-Identifier: GPL-2.0 */
/* Measures the rate at which a queue drains. Only the time in which a packet
 * was waiting counts, so the result is what the link or shaper gives, not what
 * the senders offer.
 */
#ifndef _ARED_DRAIN_H
#define _ARED_DRAIN_H

#include "math.h"

/* A sample spans a shaper's timer slack and a NIC's batches. */
#define ARED_SAMPLE_PACKETS	8
#define ARED_SAMPLE_NS		(10 * NSEC_PER_MSEC)
/* Each sample weighs a quarter. */
#define ARED_SAMPLE_SHIFT	2
/* The sum of segments has a fraction, as they may be few. */
#define ARED_SEGS_SHIFT		16

struct ared_tally {
	u64 bytes, segs, ns;
};

struct ared_drain {
	u64 busy_since;		/* 0 if no packet waits */
	s32 countdown;		/* packets until the clock is read; 0 if none waits */
	struct ared_tally sample;
	struct ared_tally past;	/* a decaying sum of samples */
	u64 rate;		/* bytes per second; 0 until it is known */
	u32 avpkt;
};

/* Whether ared_drain_clock() is due, as a packet leaves. The time from one
 * departure to the next belongs to the earlier packet.
 */
static inline bool ared_drain_count(struct ared_drain *d, u32 len, u32 segs, bool more)
{
	if (!more)
		return d->busy_since;
	if (--d->countdown <= 0)
		return true;
	d->sample.bytes += len;
	d->sample.segs += segs;
	return false;
}

static inline void ared_drain_fold(u64 *past, u64 *sample)
{
	*past += *sample - (*past >> ARED_SAMPLE_SHIFT);
	*sample = 0;
}

/* Returns whether there is a new rate. It is due again after @stride packets. */
static inline bool ared_drain_clock(struct ared_drain *d, u32 len, u32 segs, bool more, u32 stride,
				    u64 now)
{
	bool complete;

	if (d->busy_since)
		d->sample.ns += now - d->busy_since;
	d->busy_since = more ? now : 0;
	d->countdown = more ? stride : 0;

	complete = d->sample.ns >= ARED_SAMPLE_NS && d->sample.segs >= ARED_SAMPLE_PACKETS;
	if (complete) {
		ared_drain_fold(&d->past.bytes, &d->sample.bytes);
		d->sample.segs <<= ARED_SEGS_SHIFT;
		ared_drain_fold(&d->past.segs, &d->sample.segs);
		ared_drain_fold(&d->past.ns, &d->sample.ns);
		d->rate = div64_u64(d->past.bytes * USEC_PER_SEC,
				    div_u64(d->past.ns, NSEC_PER_USEC));
		d->rate = clamp(d->rate, TC_ARED_BANDWIDTH_MIN, TC_ARED_BANDWIDTH_MAX);
		d->avpkt = clamp_t(u64, div64_u64(d->past.bytes << ARED_SEGS_SHIFT, d->past.segs),
				   1, TC_ARED_AVPKT_MAX);
	}
	if (more) {
		d->sample.bytes += len;
		d->sample.segs += segs;
	}
	return complete;
}

/* As if its bytes had left at @new, and not at @old. */
static inline void ared_tally_retime(struct ared_tally *t, u64 old, u64 new)
{
	u64 us = min_t(u64, div_u64(t->ns, NSEC_PER_USEC), U32_MAX);

	t->ns = min_t(u64, mul_u64_u64_div_u64(us, old, new), U32_MAX) * NSEC_PER_USEC;
}

/* The shaper's rate goes from @old to @new. What it gave is scaled, and the rest stays.
 * Less than half of @old was another's limit, and holds as far as @new allows.
 */
static inline void ared_drain_reshape(struct ared_drain *d, u64 old, u64 new, u64 now)
{
	u64 was = d->rate ?: old, rate;

	if (!old || !new || (!d->rate && max(old, new) / 2 > min(old, new))) {
		*d = (struct ared_drain){};
		return;
	}
	rate = was < old / 2 ? min(was, new) : mul_u64_u64_div_u64(min(was, old), new, old);
	rate = max_t(u64, rate, TC_ARED_BANDWIDTH_MIN);
	if (d->rate)
		d->rate = rate;
	if (d->busy_since) {
		d->sample.ns += now - d->busy_since;
		d->busy_since = now;
	}
	ared_tally_retime(&d->past, was, rate);
	ared_tally_retime(&d->sample, was, rate);
}

/* The queue was emptied by other means than departures. */
static inline void ared_drain_abandon(struct ared_drain *d)
{
	d->busy_since = 0;
	d->countdown = 0;
	d->sample = (struct ared_tally){};
}

#endif /* _ARED_DRAIN_H */
