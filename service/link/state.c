// SPDX-License-Identifier: GPL-2.0
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <sys/file.h>
#include <sys/stat.h>

#include "log.h"
#include "service.h"
#include "state.h"

#define STATE_DRAFT	"draft"
/* What a part may add to the folder's path. */
#define TAIL_MAX	16

const char *state_path(const char *name, const char *part)
{
	static char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s/%s", service_run_dir(), name, part);
	return path;
}

bool has_state(const char *name, const char *part)
{
	return !access(state_path(name, part), F_OK);
}

/* With its parents. Whoever could open it could hold the lock, or give commands. */
static bool make_folder(const char *name)
{
	char path[PATH_MAX - TAIL_MAX];

	if (snprintf(path, sizeof(path), "%s", state_path(name, STATE_DIR)) >= (int)sizeof(path)) {
		errno = ENAMETOOLONG;
		return false;
	}
	for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
		*slash = '\0';
		if (access(path, F_OK) && mkdir(path, 0700) && errno != EEXIST)
			return false;
	}
	return true;
}

int open_state(const char *name)
{
	int folder = -1;

	/* Its last owner may remove it between the two calls. */
	for (int tries = 0; folder < 0 && tries < 3 && make_folder(name); tries++)
		folder = open(state_path(name, STATE_DIR), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (folder < 0)
		say("cannot open %s: %s", state_path(name, STATE_DIR), strerror(errno));
	return folder;
}

bool lock_state(int folder)
{
	struct stat info;

	return !flock(folder, LOCK_EX | LOCK_NB) && !fstat(folder, &info) && info.st_nlink;
}

/* By way of a draft, so that a kill leaves no part of a file. An outdated one would mislead. */
void write_state(const char *name, const char *part, const void *bytes, size_t size)
{
	char draft[PATH_MAX];
	bool written;
	FILE *file;

	strcpy(draft, state_path(name, STATE_DRAFT));
	file = fopen(draft, "we");
	if (file) {
		written = fwrite(bytes, 1, size, file) == size;
		if (!fclose(file) && written && !rename(draft, state_path(name, part)))
			return;
	}
	say("cannot write %s, and will do without: %s", state_path(name, part), strerror(errno));
	unlink(draft);
	remove_state(name, part);
}

void remove_state(const char *name, const char *part)
{
	remove(state_path(name, part));
}

void remove_all_state(const char *name)
{
	DIR *folder = opendir(state_path(name, STATE_DIR));
	const struct dirent *entry;

	if (!folder)
		return;
	while ((entry = readdir(folder)))
		unlinkat(dirfd(folder), entry->d_name, 0);
	closedir(folder);
	remove_state(name, STATE_DIR);
}

int known_index(const char *name)
{
	FILE *file = fopen(state_path(name, STATE_INDEX), "re");
	char line[16];
	int index;

	if (!file)
		return 0;
	index = fgets(line, sizeof(line), file) ? atoi(line) : 0;
	fclose(file);
	return index;
}

void write_index(const char *name, int index)
{
	char line[16];

	if (index)
		write_state(name, STATE_INDEX, line, snprintf(line, sizeof(line), "%d\n", index));
	else
		remove_state(name, STATE_INDEX);
}
