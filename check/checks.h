/* SPDX-License-Identifier: GPL-2.0 */
/* The checks, one file each. They read, report, and change nothing. */
#ifndef CHECK_CHECKS_H
#define CHECK_CHECKS_H

#include "report.h"

/* Each string is NULL where it does not apply. */
struct module {
	const char *name;
	const char *algorithm;		/* NULL for the qdisc */

	bool loaded;
	const char *loaded_version, *loaded_checksum;

	const char *file;		/* where modprobe would find it */
	const char *version, *checksum, *signer;
};

/* The qdisc first; ends with a NULL name. check_modules() fills it in. */
extern struct module modules[];

#define for_each_module(m)	for (struct module *(m) = modules; (m)->name; (m)++)

#define CONGESTION_CONTROL	"/proc/sys/net/ipv4/tcp_congestion_control"

void check_modules(void);
void check_signatures(void);
void check_plugin(void);
void check_ecn(void);
void check_crowds(void);
void check_queues(int ifindex);
void check_holders(void);

/* modules.c: once, however often it is called. */
void report_old_module(void);

/* dkms.c */
const char *dkms_version(void);
const char *dkms_build_error(const char *release, const char **log);
const char *build_command(const char *release);
const char *signing_command(void);
const char *reinstall_command(void);

#endif
