/* SPDX-License-Identifier: GPL-2.0 */
/* Pings to a host that the admin has named. The sampler times them, as it does TCP. */
#ifndef SERVICE_PROBE_H
#define SERVICE_PROBE_H

#include <sys/socket.h>
#include <ared/fixed.h>

struct probe {
	int fd;			/* -1 without an address */
	struct sockaddr_storage address;
	u16 id, number;
};

/* False, with errno set, if it cannot. */
bool probe_open(struct probe *p, int device, const struct sockaddr_storage *address, u16 id);
void probe_send(struct probe *p);
void probe_close(struct probe *p);

#endif
