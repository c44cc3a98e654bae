/* SPDX-License-Identifier: GPL-2.0 */
/* What a queued packet keeps of its TCP connection. */
#ifndef _ARED_CONN_REF_H
#define _ARED_CONN_REF_H

#include <ared/fixed.h>

struct ared_conn_ref {
	u16 entry;	/* from 1; 0 for a packet that gets marks and drops */
	u8 generation;	/* the entry may be given to another while the packet waits */
	bool pending:1;	/* it was sent on a promise that is larger than its window */
	bool paced:1;
};

#endif /* _ARED_CONN_REF_H */
