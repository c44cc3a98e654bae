// SPDX-License-Identifier: GPL-2.0
/* Moving between network namespaces, and reading their counters. */
#include "flowgen.h"

#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct netns home;
static const struct netns *current = &home;

struct netns *netns_get(const char *name)
{
	char path[PATH_MAX];
	struct netns *ns;

	if (!home.fd)
		home.fd = open("/proc/self/ns/net", O_RDONLY | O_CLOEXEC);
	if (home.fd < 0)
		err(1, "/proc/self/ns/net");
	if (!name)
		return &home;
	for (ns = home.next; ns; ns = ns->next)
		if (!strcmp(ns->name, name))
			return ns;

	snprintf(path, sizeof(path), "/run/netns/%s", name);
	ns = zalloc(1, sizeof(*ns));
	ns->name = name;
	ns->fd = open(path, O_RDONLY | O_CLOEXEC);
	if (ns->fd < 0)
		err(2, "namespace %s", name);
	ns->next = home.next;
	home.next = ns;
	return ns;
}

void netns_enter(const struct netns *ns)
{
	if (ns != current && setns(ns->fd, CLONE_NEWNET))
		err(1, "setns");
	current = ns;
}

/* Keeps one connection's RTT and ssthresh from shaping the next. The namespace
 * that we were started in may be the machine's own, so it is left alone.
 */
void netns_forget_metrics(const struct netns *ns)
{
	static const char path[] = "/proc/sys/net/ipv4/tcp_no_metrics_save";
	int fd;

	if (!ns->name)
		return;
	netns_enter(ns);
	fd = open(path, O_WRONLY | O_CLOEXEC);
	if (fd < 0 || write(fd, "1", 1) != 1)
		err(1, "%s", path);
	close(fd);
}

/* The file has pairs of lines: names, then their values. */
static uint64_t read_ext_counter(const char *key)
{
	FILE *file = fopen("/proc/self/net/netstat", "re");
	char names[8192], values[8192];

	while (file && fgets(names, sizeof(names), file) && fgets(values, sizeof(values), file)) {
		char *n = names, *v = values;

		while (n && v) {
			const char *value = strsep(&v, "\n ");

			if (!strcmp(strsep(&n, "\n "), key)) {
				fclose(file);
				return strtoull(value, NULL, 10);
			}
		}
	}
	errx(1, "no %s in /proc/net/netstat", key);
}

/* The file is absent without IPv6. */
static uint64_t read_ip6_counter(const char *key)
{
	FILE *file = fopen("/proc/self/net/snmp6", "re");
	uint64_t value = 0;
	char line[128];

	if (!file)
		return 0;
	while (fgets(line, sizeof(line), file))
		if (!strncmp(line, key, strlen(key)))
			value = strtoull(line + strlen(key), NULL, 10);
	fclose(file);
	return value;
}

uint64_t netns_timeouts(const struct netns *ns)
{
	netns_enter(ns);
	return read_ext_counter("TCPTimeouts");
}

uint64_t netns_ce_packets(const struct netns *ns)
{
	netns_enter(ns);
	return read_ext_counter("InCEPkts") + read_ip6_counter("Ip6InCEPkts");
}
