// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "keeper.h"
#include "log.h"
#include "link/state.h"

/* The bytes of the file that are locked. */
enum byte { ALIVE, STEERING };

#define NOBODY		(-1)
#define PAUSE_US	5000
#define PAUSES_MAX	2000

/* Closing any descriptor of the file would end the locks, so a keeper opens it only once. */
static int own_file = -1;

static struct flock lock_of(enum byte byte, int type)
{
	return (struct flock){ .l_type = type, .l_whence = SEEK_SET, .l_start = byte, .l_len = 1 };
}

/* 0 for a process that cannot be seen from this namespace. */
static pid_t holder(const struct device *dev, const char *role, enum byte byte)
{
	int fd = open(state_path(dev, role), O_RDONLY | O_CLOEXEC);
	struct flock lock = lock_of(byte, F_WRLCK);
	bool held;

	if (fd < 0)
		return NOBODY;
	held = !fcntl(fd, F_GETLK, &lock) && lock.l_type != F_UNLCK;
	close(fd);
	return held ? lock.l_pid : NOBODY;
}

bool become_keeper(const struct device *dev, const char *role)
{
	struct flock lock = lock_of(ALIVE, F_WRLCK);

	own_file = open(state_path(dev, role), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
	return (own_file >= 0 && !fcntl(own_file, F_SETLK, &lock)) ||
	       fail("cannot lock %s: %s", state_path(dev, role), strerror(errno));
}

void set_steering(bool steering)
{
	struct flock lock = lock_of(STEERING, steering ? F_WRLCK : F_UNLCK);

	fcntl(own_file, F_SETLK, &lock);
}

bool has_keeper(const struct device *dev, const char *role)
{
	return holder(dev, role, ALIVE) != NOBODY;
}

/* Sends the keeper, if there is one, a signal, and waits until it lets go of @byte. */
static bool dismiss(const struct device *dev, const char *role, int signal, enum byte byte)
{
	pid_t pid = holder(dev, role, ALIVE);

	if (pid == NOBODY)
		return true;
	if (pid <= 0 || (kill(pid, signal) && errno != ESRCH))
		return fail("the process that keeps %s is out of reach from here", dev->name);
	for (int pauses = 0; holder(dev, role, byte) != NOBODY; pauses++) {
		if (pauses == PAUSES_MAX)
			return fail("process %d, which keeps %s, does not answer", pid, dev->name);
		usleep(PAUSE_US);
	}
	return true;
}

bool dismiss_keepers(const struct device *dev)
{
	/* Since we hold the state's lock, it is in the middle of no change. */
	if (!dismiss(dev, BACKGROUND, SIGKILL, ALIVE))
		return false;
	remove_state(dev, BACKGROUND);
	return dismiss(dev, FOLLOWER, SIGNAL_CHANGE, STEERING);
}
