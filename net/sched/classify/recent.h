/* SPDX-License-Identifier: GPL-2.0 */
/* Recent waits and rates. Each is kept for the present period and the one before. */
#ifndef _ARED_RECENT_H
#define _ARED_RECENT_H

#include "../aqm/math.h"

/* For so many periods, waits outlast the traffic, so that one can look after a test. */
#define ARED_WAITS_KEPT		10

struct ared_waits {
	u32 period;
	u32 peak_us[2];		/* the present period first */
	u64 packets, total_us;	/* ever */
	u64 packets_then[2], total_then[2];	/* as each period began */
};

static inline void ared_waits_add(struct ared_waits *w, u32 wait_us, u32 segs, u64 now)
{
	if (unlikely(w->period != ared_period(now))) {
		bool follows = w->period + 1 == ared_period(now);

		w->period = ared_period(now);
		w->peak_us[1] = follows ? w->peak_us[0] : 0;
		w->packets_then[1] = follows ? w->packets_then[0] : w->packets;
		w->total_then[1] = follows ? w->total_then[0] : w->total_us;
		w->peak_us[0] = 0;
		w->packets_then[0] = w->packets;
		w->total_then[0] = w->total_us;
	}
	w->peak_us[0] = max(w->peak_us[0], wait_us);
	w->packets += segs;
	w->total_us += (u64)wait_us * segs;
}

static inline bool ared_waits_recent(const struct ared_waits *w, u64 now)
{
	return w->packets != w->packets_then[1] && ared_period(now) - w->period <= ARED_WAITS_KEPT;
}

static inline u32 ared_waits_mean(const struct ared_waits *w, u64 now)
{
	if (!ared_waits_recent(w, now))
		return 0;
	return div64_u64(w->total_us - w->total_then[1], w->packets - w->packets_then[1]);
}

static inline u32 ared_waits_peak(const struct ared_waits *w, u64 now)
{
	return ared_waits_recent(w, now) ? max(w->peak_us[0], w->peak_us[1]) : 0;
}

struct ared_load {
	u64 bytes;		/* ever */
	u64 bytes_then[2];
	u32 period;
};

/* The bytes since the last period began. */
static inline u64 ared_load_recent(const struct ared_load *l, u64 now)
{
	u32 age = ared_period(now) - l->period;

	return age > 1 ? 0 : l->bytes - l->bytes_then[!age];
}

static inline void ared_load_add(struct ared_load *l, u32 len, u64 now)
{
	if (unlikely(l->period != ared_period(now))) {
		l->bytes_then[1] = l->bytes - ared_load_recent(l, now);
		l->bytes_then[0] = l->bytes;
		l->period = ared_period(now);
	}
	l->bytes += len;
}

/* Bytes a second. */
static inline u64 ared_load_rate(const struct ared_load *l, u64 now)
{
	u32 period = 1U << ARED_PERIOD_SHIFT, ns = period + (now & (period - 1));

	return mul_u64_u32_div(ared_load_recent(l, now), NSEC_PER_SEC, ns);
}

#endif /* _ARED_RECENT_H */
