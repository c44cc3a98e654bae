/* SPDX-License-Identifier: GPL-2.0 */
/* Does the service still run? It sleeps on an idle line, and its lease then holds until a packet
 * leaves, so the kernel cannot tell. But it has the lock on its folder for as long as it lives.
 */
#ifndef CHECK_OWNER_H
#define CHECK_OWNER_H

#include "links.h"

/* Unknown to a user who may not open the folder, or who looks in another place. */
enum owner { OWNER_UNKNOWN, OWNER_RUNS, OWNER_GONE };

enum owner find_owner(const struct link *line);

#endif
