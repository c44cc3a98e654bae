// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "log.h"
#include "notify.h"

#define READY	"READY=1"

static const char *socket_name(void)
{
	return getenv("NOTIFY_SOCKET") ?: "";
}

bool is_supervised(void)
{
	return *socket_name();
}

void notify_ready(void)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	const char *name = socket_name();
	size_t len = strlen(name);
	int fd;

	if (!len)
		return;
	if (len > sizeof(address.sun_path)) {
		say("NOTIFY_SOCKET is too long");
		return;
	}
	memcpy(address.sun_path, name, len);
	/* An abstract name. */
	if (*name == '@')
		*address.sun_path = '\0';
	fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (fd < 0 || sendto(fd, READY, strlen(READY), 0, (struct sockaddr *)&address,
			     offsetof(struct sockaddr_un, sun_path) + len) < 0)
		say("cannot notify %s: %s", name, strerror(errno));
	if (fd >= 0)
		close(fd);
}
