/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LINEWATCH_H
#define LINEWATCH_H

/* For its event loop, namespaces, series and JSON. */
#include "../flowgen/flowgen.h"

/* ping.c */

#define MAX_PING_BYTES	1200

void ping_prepare(const char *from, const char *to, const char *address);
void ping_send(size_t bytes);
void ping_report(void);

/* qdiscs.c */

void qdisc_add(const char *name, const char *ns, const char *dev);
void qdiscs_sample(void);
void qdiscs_report(void);

#endif /* LINEWATCH_H */
