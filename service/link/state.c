// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <sys/file.h>
#include <sys/stat.h>

#include "log.h"
#include "state.h"

#define STATE_DRAFT	"/draft"
/* What a device's name and a part may add to the folder's. */
#define TAIL_MAX	64

static int lock = -1;

static const char *run_dir(void)
{
	const char *dir = getenv("ARED_RUN_DIR");

	return dir && *dir ? dir : "/run/ared";
}

/* With its parents. Whoever could open it could hold the lock. */
static int open_run_dir(void)
{
	char path[PATH_MAX - TAIL_MAX];

	if (snprintf(path, sizeof(path), "%s/", run_dir()) >= (int)sizeof(path)) {
		errno = ENAMETOOLONG;
		return -1;
	}
	for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
		*slash = '\0';
		if (access(path, F_OK) && mkdir(path, 0700) && errno != EEXIST)
			return -1;
	}
	return open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

bool lock_state(bool wait)
{
	lock = open_run_dir();
	if (lock >= 0 && !flock(lock, wait ? LOCK_EX : LOCK_EX | LOCK_NB))
		return true;
	if (wait)
		say("cannot lock %s: %s", run_dir(), strerror(errno));
	unlock_state();
	return false;
}

void unlock_state(void)
{
	if (lock >= 0)
		close(lock);
	lock = -1;
}

const char *state_path(const struct device *dev, const char *part)
{
	static char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s%s", run_dir(), dev->name, part);
	return path;
}

bool has_state(const struct device *dev, const char *part)
{
	return !access(state_path(dev, part), F_OK);
}

/* By way of a draft, so that a full disk leaves the old file whole. */
bool write_state(const struct device *dev, const char *part, const void *bytes, size_t size)
{
	char draft[PATH_MAX];
	bool written;
	FILE *file;

	mkdir(state_path(dev, STATE_DIR), 0755);
	strcpy(draft, state_path(dev, STATE_DRAFT));
	file = fopen(draft, "we");
	if (file) {
		written = fwrite(bytes, 1, size, file) == size;
		if (!fclose(file) && written && !rename(draft, state_path(dev, part)))
			return true;
	}
	say("cannot write %s: %s", state_path(dev, part), strerror(errno));
	unlink(draft);
	return false;
}

void remove_state(const struct device *dev, const char *part)
{
	remove(state_path(dev, part));
}

void remove_all_state(const struct device *dev)
{
	remove_state(dev, STATE_CONF);
	remove_state(dev, STATE_INDEX);
	remove_state(dev, STATE_HOOK);
	remove_state(dev, STATE_DRAFT);
	remove_state(dev, STATE_DIR);
}

int known_index(const struct device *dev)
{
	FILE *file = fopen(state_path(dev, STATE_INDEX), "re");
	char line[16];
	int index;

	if (!file)
		return 0;
	index = fgets(line, sizeof(line), file) ? atoi(line) : 0;
	fclose(file);
	return index;
}

bool write_index(const struct device *dev, int index)
{
	char line[16];

	return write_state(dev, STATE_INDEX, line, snprintf(line, sizeof(line), "%d\n", index));
}
