// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>
#include <sys/file.h>

#include "owner.h"
#include "service.h"

/* An ared-setup that meets our lock waits for its turn. */
enum owner find_owner(const struct link *line)
{
	enum owner owner = OWNER_GONE;
	char path[PATH_MAX];
	int folder;

	snprintf(path, sizeof(path), "%s/%s", service_run_dir(), line->name);
	folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (folder < 0)
		return OWNER_UNKNOWN;
	if (flock(folder, LOCK_SH | LOCK_NB))
		owner = errno == EWOULDBLOCK ? OWNER_RUNS : OWNER_UNKNOWN;
	close(folder);
	return owner;
}
