/* SPDX-License-Identifier: GPL-2.0 */
/* Each file calls only those below it:
 *
 *	main.c		the transfers
 *	path.c		the network between their sockets
 *	timestamps.c	a watch on what passes
 *	trouble.c	the clock, and what goes wrong when
 */
#ifndef ORDEAL_H
#define ORDEAL_H

#define _GNU_SOURCE
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <arpa/inet.h>

#include <ared/fixed.h>

/* Senders connect to FAR. The path swaps the addresses, and so they reach NEAR. */
#define NEAR		"192.0.2.1"
#define FAR		"192.0.2.2"
#define PORT		5001
#define NEVER		S64_MAX

int path_open(void);
void path_take(void);
s64 path_deliver(void);
void path_resize(bool small);

struct tcphdr;
u32 timestamp_step_back(const struct tcphdr *tcp, int payload);

#endif
