/* SPDX-License-Identifier: GPL-2.0 */
/* What tc takes from a plugin. Distributions ship no headers for it, so it is
 * declared here; iproute2 has left it unchanged since 5.15.
 */
#ifndef ARED_TC_API_H
#define ARED_TC_API_H

#include <stdio.h>
#include <sys/socket.h>
#include <linux/rtnetlink.h>

/* tc links it into a list, so it cannot be const. */
struct qdisc_util {
	struct qdisc_util *next;
	const char *id;
	int (*parse_qopt)(const struct qdisc_util *qu, int argc, char **argv,
			  struct nlmsghdr *n, const char *dev);
	int (*print_qopt)(const struct qdisc_util *qu, FILE *f, struct rtattr *opt);
	int (*print_xstats)(const struct qdisc_util *qu, FILE *f, struct rtattr *xstats);
	void *parse_copt;
	int (*print_copt)(const struct qdisc_util *qu, FILE *f, struct rtattr *opt);
	void *has_block;
};

extern struct qdisc_util ared_qdisc_util;

#endif
