// SPDX-License-Identifier: GPL-2.0
/* What keeps each module from unloading? The holders may be in any network
 * namespace, and rmmod says only "in use".
 */
#include <fcntl.h>
#include <glob.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <sys/stat.h>

#include "checks.h"

/* These commands undo a working set-up, so nobody may take them for a repair. */
#define IF_YOU_WANT	"If you want to unload it:"

struct netns {
	const char *path;
	ino_t inode;
	const char *where;	/* to end a sentence with */
	const char *enter;	/* to start a command with */
};

static struct netns *spaces;
static size_t space_count;

static void add_namespace(const char *path, const char *where, const char *enter)
{
	struct stat file;

	if (stat(path, &file))
		return;
	for (size_t i = 0; i < space_count; i++)
		if (spaces[i].inode == file.st_ino)
			return;
	spaces = resize(spaces, (space_count + 1) * sizeof(*spaces));
	spaces[space_count++] = (struct netns){ str("%s", path), file.st_ino, where, enter };
}

/* Our own first, then those with names, then those of containers. */
static void find_namespaces(void)
{
	glob_t found = {};

	add_namespace("/proc/self/ns/net", "", "");

	glob("/run/netns/*", 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		const char *name = strrchr(found.gl_pathv[i], '/') + 1;

		add_namespace(found.gl_pathv[i], str(" in namespace %s", name),
			      str("ip netns exec %s ", quoted(name)));
	}
	globfree(&found);

	glob("/proc/[0-9]*/ns/net", GLOB_NOSORT, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		int pid = atoi(found.gl_pathv[i] + strlen("/proc/"));

		add_namespace(found.gl_pathv[i], str(" in the namespace of process %d", pid),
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

/* These return how many of the module's references they account for. */
static long report_default_qdisc(const struct module *m, const struct netns *ns)
{
	if (strcmp(read_line("/proc/sys/net/core/default_qdisc") ?: "", "ared"))
		return 0;
	report(NOTE, "in-use", str("%ssysctl -w net.core.default_qdisc=pfifo_fast", ns->enter),
	       "%s cannot be unloaded while it is the default qdisc. " IF_YOU_WANT, m->name);
	return 1;
}

static long report_qdiscs(const struct module *m, const struct netns *ns)
{
	struct qdiscs list = get_qdiscs(0);
	const char *devices = NULL, *fix = NULL;
	char place[PLACE_SIZE];
	long count = 0;
	int last = 0;

	for_each_qdisc(q, &list) {
		if (!is_ared(q))
			continue;
		count++;
		if (q->ifindex != last)
			devices = append(devices, ", ", q->dev);
		/* One that the kernel made by default has no handle, and cannot be deleted. */
		if (q->handle)
			fix = append(fix, "; ", str("%stc qdisc del dev %s %s", ns->enter,
						    quoted(q->dev), qdisc_place(q, place)));
		else if (q->ifindex != last)
			fix = append(fix, "; ", str("%stc qdisc replace dev %s root pfifo_fast",
						    ns->enter, quoted(q->dev)));
		last = q->ifindex;
	}
	if (count)
		report(NOTE, "in-use", fix, "%s cannot be unloaded while it is on %s%s. %s",
		       m->name, devices, ns->where, IF_YOU_WANT);
	return count;
}

static long report_default_algorithm(const struct module *m, const struct netns *ns)
{
	if (strcmp(read_line(CONGESTION_CONTROL) ?: "", m->algorithm))
		return 0;
	report(NOTE, "in-use", str("%ssysctl -w net.ipv4.tcp_congestion_control=reno", ns->enter),
	       "%s cannot be unloaded while it is the default congestion control%s. %s",
	       m->name, ns->where, IF_YOU_WANT);
	return 1;
}

/* Listing the sockets would make the kernel load tcp_diag, so ss is left to do it. */
static void report_rest(const struct module *m, long count)
{
	const char *fix = NULL;

	if (!m->algorithm) {
		report(NOTE, "in-use", geteuid() ? "sudo ared-check" : NULL,
		       "%s has %ld more users, in namespaces that cannot be seen from here.",
		       m->name, count);
		return;
	}
	for (size_t i = 0; i < space_count; i++)
		fix = append(fix, "; ", str("%sss -HOtanpi", spaces[i].enter));
	report(NOTE, "in-use", str("{ %s; } | grep -w %s", fix ?: "ss -HOtanpi", m->algorithm),
	       "%s cannot be unloaded while sockets use it: %ld now, listeners included. %s",
	       m->name, count, "To unload it, restart the programs that own them:");
}

static void check_module(const struct module *m)
{
	long left = read_number(str("/sys/module/%s/refcnt", m->name), 0);
	int home;

	if (left <= 0)
		return;
	if (!spaces)
		find_namespaces();

	home = open("/proc/self/ns/net", O_RDONLY | O_CLOEXEC);
	for (size_t i = 0; i < space_count; i++) {
		if (i && !enter(spaces[i].path))
			continue;
		if (m->algorithm) {
			left -= report_default_algorithm(m, &spaces[i]);
		} else {
			left -= report_default_qdisc(m, &spaces[i]);
			left -= report_qdiscs(m, &spaces[i]);
		}
	}
	if (home >= 0) {
		setns(home, CLONE_NEWNET);
		close(home);
	}
	if (left > 0)
		report_rest(m, left);
}

void check_holders(void)
{
	for_each_module(m)
		check_module(m);
}
