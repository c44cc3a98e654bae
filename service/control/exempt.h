/* SPDX-License-Identifier: GPL-2.0 */
/* Tells a shaper whose traffic does not cross the line. */
#ifndef SERVICE_CONTROL_EXEMPT_H
#define SERVICE_CONTROL_EXEMPT_H

#include "lease.h"
#include "prefixes.h"

#define FOUND_HOSTS_MAX	(ARED_PREFIXES_MAX - NAMED_PREFIXES_MAX)

/* Replaces all that the shaper had with the @named prefixes and @count @found hosts, even while
 * its device is down. False, with errno set, if it cannot; E2BIG for over FOUND_HOSTS_MAX.
 */
bool send_exempt(const struct module *m, const struct shaper *shaper, enum dir way,
		 const struct prefixes *named, const struct in6_addr *found, unsigned int count);

#endif
