// SPDX-License-Identifier: GPL-2.0
#include <dirent.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "background.h"
#include "keeper.h"
#include "link/shaping.h"
#include "link/state.h"
#include "daemon.h"

/* Where /proc is not mounted to tell which are open. */
#define DESCRIPTORS	1024

/* A caller that reads a pipe to its end would wait for as long as we held it. */
static void close_inherited(int keep)
{
	DIR *dir = opendir("/proc/self/fd");
	int last = dir ? 0 : DESCRIPTORS;
	struct dirent *entry;

	while (dir && (entry = readdir(dir)))
		last = max(last, atoi(entry->d_name));
	if (dir)
		closedir(dir);
	for (int fd = STDERR_FILENO + 1; fd <= last; fd++)
		if (fd != keep)
			close(fd);
}

static bool leave_terminal(void)
{
	int null = open("/dev/null", O_RDWR);

	if (null < 0)
		return fail("cannot open /dev/null: %s", strerror(errno));
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		dup2(null, fd);
	close(null);
	use_syslog();
	return true;
}

/* It stays in its working folder, since the environment's paths may start there. */
static bool keep_device(const struct device *dev, int ready)
{
	enum watch_end end;
	struct watch w;

	unlock_state();
	close_inherited(ready);
	setsid();
	if (!watch_open(&w, dev) || !become_keeper(dev, BACKGROUND) || !leave_terminal() ||
	    write(ready, "", 1) != 1)
		return false;
	close(ready);

	end = watch_run(&w, false);
	if (end != WATCH_STOPPED)
		say("no longer following the line of %s; its rates stay as they are", dev->name);
	return end != WATCH_FAILED;
}

static bool is_needed(const struct device *dev)
{
	struct settings s;
	bool needed = read_settings_in_force(dev, &s) && has_auto(&s);

	free_settings(&s);
	return needed && !has_keeper(dev, FOLLOWER);
}

bool start_background(const struct device *dev)
{
	bool ready;
	int ends[2];
	pid_t child;
	char byte;

	if (!is_needed(dev))
		return true;
	if (pipe2(ends, O_CLOEXEC))
		return fail("cannot make a pipe: %s", strerror(errno));
	fflush(stdout);
	child = fork();
	if (!child)
		_exit(!keep_device(dev, ends[1]));
	if (child < 0)
		say("cannot fork: %s", strerror(errno));
	close(ends[1]);
	ready = read(ends[0], &byte, 1) == 1;
	close(ends[0]);
	return ready || fail("nothing follows the line of %s", dev->name);
}
