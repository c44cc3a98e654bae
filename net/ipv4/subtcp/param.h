/* SPDX-License-Identifier: GPL-2.0 */
/* subtcp's parameters, which ared-tcp(7) describes. */
#ifndef _ARED_SUBTCP_PARAM_H
#define _ARED_SUBTCP_PARAM_H

#include "../cc_param.h"
#include "papers.h"

enum subtcp_delay_use {
	SUBTCP_DELAY_NEVER,
	SUBTCP_DELAY_IN_CROWDS,
	SUBTCP_DELAY_ALWAYS,
};

static const char *const subtcp_increases[] = {
	[SUBTCP_FAIR]		= "fair",
	[SUBTCP_BANDWIDTH]	= "bandwidth",
	[SUBTCP_SCALED]		= "scaled",
	[SUBTCP_HALVING]	= "halving",
};

CC_PARAM_CHOICE(increase, SUBTCP_FAIR, subtcp_increases,
		"how the window grows: fair, bandwidth, scaled or halving");
CC_PARAM_DECIMAL(bandwidth_percent, CC_PARAM_ONE, CC_PARAM_ONE / 1000, 100 * CC_PARAM_ONE,
		 "growth per ACK under increase=bandwidth, in percent");
CC_PARAM_DECIMAL(scaled_increase, CC_PARAM_ONE / 4, CC_PARAM_ONE / 1000, 1000 * CC_PARAM_ONE,
		 "round trips that an ACK takes off the pause under increase=scaled");
CC_PARAM_UINT(delay, SUBTCP_DELAY_IN_CROWDS, SUBTCP_DELAY_NEVER, SUBTCP_DELAY_ALWAYS,
	      "when delay is a signal under increase=fair: 0 never, 1 in a proved crowd, 2 always");

#endif /* _ARED_SUBTCP_PARAM_H */
