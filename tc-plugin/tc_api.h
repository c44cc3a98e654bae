/* SPDX-License-Identifier: GPL-2.0 */
/* All that the plugin takes from the tc binary. Distributions ship no headers
 * for it, so it is declared here, and kept to what iproute2 has left unchanged
 * since 5.15.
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
	void *unused[3];	/* class options and filter blocks */
};

extern struct qdisc_util ared_qdisc_util;

int addattr_l(struct nlmsghdr *n, int maxlen, int type, const void *data, int len);

/* A share of the device's link speed, as in "50%". Prints its own errors. */
int get_percent_rate64(__u64 *rate, const char *text, const char *dev);

/* A newline, or its stand-in under -oneline. */
extern const char *_SL_;

/* The writer is NULL unless tc is printing JSON. */
struct json_writer;
struct json_writer *get_json_writer(void);
void jsonw_name(struct json_writer *json, const char *name);
void jsonw_printf(struct json_writer *json, const char *format, ...)
	__attribute__((__format__(printf, 2, 3)));
void jsonw_start_array(struct json_writer *json);
void jsonw_end_array(struct json_writer *json);

#endif
