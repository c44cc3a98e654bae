/* SPDX-License-Identifier: GPL-2.0 */
/* The network namespaces of the machine. */
#ifndef CHECK_NETNS_H
#define CHECK_NETNS_H

#include <stdbool.h>

struct netns {
	bool is_ours;
	const char *where;	/* to end a sentence with */
	const char *enter;	/* to start a command with */
};

/* Calls visit() inside each that can be entered: our own, then those with names,
 * then those of containers.
 */
void visit_namespaces(void (*visit)(const struct netns *ns, void *arg), void *arg);

#endif
