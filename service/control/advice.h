/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SERVICE_MEASURE_H
#define SERVICE_MEASURE_H

#include <sys/socket.h>

/* Watches a loaded line, and prints the fixed rates to use. Returns the exit status. */
int measure(const char *name, int device, const struct sockaddr_storage *probe);

#endif
