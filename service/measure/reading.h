/* SPDX-License-Identifier: GPL-2.0 */
/* What the gauge tells the law of one direction. Times are in microseconds. */
#ifndef SERVICE_READING_H
#define SERVICE_READING_H

#include <ared/fixed.h>

struct reading {
	bool timed;		/* if not, all but the last are void */
	bool by_probe;		/* it has a say */
	bool few;		/* TCP was timed to only a host or two */
	bool thin;		/* and those have little of the traffic */
	s64 queue;
	s64 rtt;
	s64 fall;		/* of every host's least delay, which so held a queue */
	s64 passed_at;		/* when the line had carried so many bytes */
	u64 passed;
	u32 resent;		/* samples of data that had been seen before */
};

#endif
