// SPDX-License-Identifier: GPL-2.0
#include <errno.h>

#include "exempt.h"

bool send_exempt(const struct module *m, const struct shaper *shaper, enum dir way,
		 const struct prefixes *named, const struct in6_addr *found, unsigned int count)
{
	struct ared_prefix all[ARED_PREFIXES_MAX];
	struct nlmsghdr *message = shaper_message(m, ARED_CMD_EXEMPT, shaper);

	_Static_assert(sizeof(all) + 256 <= MESSAGE_SIZE, "the prefixes must fit a message");
	if (count > FOUND_HOSTS_MAX) {
		errno = E2BIG;
		return false;
	}
	memcpy(all, named->all, named->count * sizeof(*all));
	for (unsigned int i = 0; i < count; i++)
		all[named->count + i] = prefix_of(&found[i], ADDRESS_BITS);
	mnl_attr_put(message, ARED_A_PREFIXES, (named->count + count) * sizeof(*all), all);
	if (way == DOWNLOAD)
		mnl_attr_put(message, ARED_A_SOURCE, 0, "");
	return try_on(m->socket, message, 0, NULL, NULL);
}
