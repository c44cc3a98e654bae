/* SPDX-License-Identifier: GPL-2.0 */
/* Connections that open together. Their initial windows would meet in the queue before any of them
 * had been seen to wait, so the handshakes are counted as if they were those bytes.
 */
#ifndef _ARED_BURST_H
#define _ARED_BURST_H

#include "../aqm/math.h"
#include "window.h"

/* An initial window (RFC 6928). */
#define ARED_INITIAL_BYTES	14600U
/* Handshakes that are further apart are no burst, however slow the link. */
#define ARED_BURST_SPAN_US	((u32)(100 * USEC_PER_MSEC))

/* Processors may race for it, and then miss a handshake. */
struct ared_burst {
	u32 bytes;
	u32 at_us;	/* of the last handshake */
	u32 drained;	/* what the link takes in ARED_BURST_SPAN_US */
};

static inline void ared_burst_set_rate(struct ared_burst *b, u64 rate)
{
	WRITE_ONCE(b->drained, min_t(u64, ared_bytes_in(rate, ARED_BURST_SPAN_US), U32_MAX));
}

/* Another processor may have read the clock a moment later. */
static inline u32 ared_burst_age(const struct ared_burst *b, u32 now_us)
{
	u32 us = now_us - READ_ONCE(b->at_us);

	return us > -ARED_BURST_SPAN_US ? 0 : us;
}

/* The bytes that are left so many @us after the last handshake. */
static inline u32 ared_burst_left(const struct ared_burst *b, u32 us)
{
	u32 bytes = READ_ONCE(b->bytes), drained = READ_ONCE(b->drained);

	us = min(us, ARED_BURST_SPAN_US);
	return bytes - min(bytes, ared_scale(max(bytes, drained), us, ARED_BURST_SPAN_US));
}

static inline void ared_burst_add(struct ared_burst *b, u32 now_us)
{
	u32 bytes = ared_burst_left(b, ared_burst_age(b, now_us));

	WRITE_ONCE(b->bytes, min(bytes + ARED_INITIAL_BYTES, ARED_WINDOW_MOST));
	WRITE_ONCE(b->at_us, now_us);
}

/* For a connection that began at @began_us. Where they would not fit in @limit, the first window
 * with which they fill half.
 */
static inline u32 ared_burst_window(const struct ared_burst *b, u32 limit, u32 began_us, u32 now_us)
{
	u32 age_us = ared_burst_age(b, now_us);
	u32 bytes = ared_burst_left(b, age_us - min(age_us, now_us - began_us));

	return bytes > limit ? ared_scale(ARED_INITIAL_BYTES, limit / 2, bytes) : ARED_WINDOW_OPEN;
}

#endif /* _ARED_BURST_H */
