// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <glob.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <sys/stat.h>

#include "netns.h"
#include "text.h"
#include "util.h"

#define OUR_NAMESPACE	"/proc/self/ns/net"

static struct space {
	struct netns ns;
	const char *path;
	ino_t inode;
} *spaces;
static size_t count;

static bool is_known(ino_t inode)
{
	for (size_t i = 0; i < count; i++)
		if (spaces[i].inode == inode)
			return true;
	return false;
}

static void add_namespace(const char *path, ino_t ours, const char *where, const char *enter)
{
	struct stat file;

	if (stat(path, &file) || file.st_ino == ours || is_known(file.st_ino))
		return;
	spaces = resize(spaces, (count + 1) * sizeof(*spaces));
	spaces[count++] = (struct space){ { false, where, enter }, str("%s", path), file.st_ino };
}

static void find_others(void)
{
	glob_t found = {};
	struct stat ours;

	if (stat(OUR_NAMESPACE, &ours))
		return;

	glob("/run/netns/*", 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		const char *name = strrchr(found.gl_pathv[i], '/') + 1;

		add_namespace(found.gl_pathv[i], ours.st_ino, str(" in namespace %s", name),
			      str("ip netns exec %s ", quoted(name)));
	}
	globfree(&found);

	glob("/proc/[0-9]*/ns/net", GLOB_NOSORT, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		int pid = atoi(found.gl_pathv[i] + strlen("/proc/"));

		add_namespace(found.gl_pathv[i], ours.st_ino,
			      str(" in the namespace of process %d", pid),
			      str("nsenter -t %d -n ", pid));
	}
	globfree(&found);
}

static bool enter(const char *path)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	bool entered = fd >= 0 && !setns(fd, CLONE_NEWNET);

	if (fd >= 0)
		close(fd);
	return entered;
}

void visit_namespaces(void (*visit)(const struct netns *ns, void *arg), void *arg)
{
	static const struct netns ours = { true, "", "" };
	static bool searched;
	int home = open(OUR_NAMESPACE, O_RDONLY | O_CLOEXEC);

	visit(&ours, arg);
	if (home < 0)
		return;
	if (!searched)
		find_others();
	searched = true;

	/* Whoever may not come back does not leave. */
	for (size_t i = 0; i < count && !setns(home, CLONE_NEWNET); i++)
		if (enter(spaces[i].path))
			visit(&spaces[i].ns, arg);
	setns(home, CLONE_NEWNET);
	close(home);
}
