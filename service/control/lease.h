/* SPDX-License-Identifier: GPL-2.0 */
/* Reads the counters of a shaper that the service has set up, and leases it a rate. */
#ifndef SERVICE_LEASE_H
#define SERVICE_LEASE_H

#include <ared/fixed.h>

#include "netlink/netlink.h"

struct counters {
	u64 bytes;		/* that have crossed the line */
	u64 drops;
	u64 rate;		/* that holds without a lease */
	bool waiting;
};

struct lease {
	u64 rate, usual;	/* bytes a second: now, and once the lease has run out */
	u32 queue;		/* microseconds */
	u32 basis, flows;
};

/* These return false, with errno set, if they cannot. */

/* Of all queues together. ENOENT if the service's shaper is not there, and EPROTO if the module
 * is too old.
 */
bool read_shaper(struct mnl_socket *kernel, int device, struct counters *counters);
/* For a direction without a shaper: the device's own count of bytes. */
bool read_device(struct mnl_socket *kernel, int device, bool sent, struct counters *counters);
bool send_lease(struct mnl_socket *kernel, int device, const struct lease *lease);

#endif
