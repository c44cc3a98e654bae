/* SPDX-License-Identifier: GPL-2.0 */
/* ECN(alpha, beta): Kwon and Fahmy, "On TCP Reaction to Explicit Congestion
 * Notification", Fig. 1. Windows are in segments.
 */
#ifndef _ARED_ECNAB_LAW_H
#define _ARED_ECNAB_LAW_H

#include <ared/fixed.h>

/* alpha, beta and the slope are in millionths, so that 0.2 is exact. */
#define ECNAB_ONE		1000000U
#define ECNAB_MIN_WINDOW	2U

struct ecnab {
	/* The slope, summed over the segments acknowledged since the window last
	 * grew. The true window is cwnd + credit / (cwnd * ECNAB_ONE).
	 */
	u64 credit;
	u32 slope;	/* segments gained per round trip */
};

static inline void ecnab_reset(struct ecnab *law)
{
	law->credit = 0;
	law->slope = ECNAB_ONE;
}

/* Step 1, an ECN echo. Returns the new window and threshold. The fraction is
 * kept: rounding down would turn 0.875 into 0.75 at a window of four.
 */
static inline u32 ecnab_on_echo(struct ecnab *law, u32 cwnd, u32 alpha, u32 beta)
{
	u64 window = (u64)cwnd * ECNAB_ONE;
	u32 fraction;

	if (law->credit < window)
		window += div_u64(law->credit, cwnd);
	window = max_t(u64, mul_u64_u32_div(window, beta, ECNAB_ONE),
		       ECNAB_MIN_WINDOW * ECNAB_ONE);

	cwnd = div_u64_rem(window, ECNAB_ONE, &fraction);
	law->credit = (u64)fraction * cwnd;
	law->slope = alpha;
	return cwnd;
}

/* Step 2, a loss or a timeout. Returns the new threshold. */
static inline u32 ecnab_on_loss(struct ecnab *law, u32 cwnd)
{
	ecnab_reset(law);
	return max(cwnd / 2, ECNAB_MIN_WINDOW);
}

/* Step 3, congestion avoidance: slope / cwnd for each segment acknowledged.
 * Returns the new window. @cwnd is not 0.
 */
static inline u32 ecnab_on_ack(struct ecnab *law, u32 cwnd, u32 acked)
{
	u64 price = (u64)cwnd * ECNAB_ONE;	/* of one more segment */
	u32 gain;

	/* Credit from before the stack shrank an unused window buys one segment. */
	if (unlikely(law->credit >= price))
		law->credit = price;

	law->credit += (u64)acked * law->slope;
	if (likely(law->credit < price))
		return cwnd;

	gain = div64_u64(law->credit, price);
	law->credit -= gain * price;
	return cwnd + gain;
}

#endif /* _ARED_ECNAB_LAW_H */
