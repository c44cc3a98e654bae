/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ORDEAL_H
#define ORDEAL_H

#define _GNU_SOURCE
#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <arpa/inet.h>

#include <ared/fixed.h>

/* Senders connect to FAR. The path swaps the addresses, and so they reach NEAR. */
#define NEAR		"192.0.2.1"
#define FAR		"192.0.2.2"
#define PORT		5001
#define NEVER		S64_MAX

enum trouble {
	LOSS, REORDER, DUPLICATE, ACK_LOSS, STRETCH, BLACKOUT, SMALL_MTU, MARK, MARK_ALL, STRIP_ECN,
	ZERO_WINDOW, IDLE, WRAP, SWITCH, TWO_WAY, TROUBLES
};

/* In microseconds since the start. */
extern s64 now;

/* Whether that trouble was asked for, and this is the time for it. */
bool in_trouble(enum trouble trouble);
/* The same, for @percent of the calls; counts those as inflicted. */
bool inflict(enum trouble trouble, int percent);

/* path.c */
int path_open(void);
void path_take(void);
s64 path_deliver(void);
void path_resize(bool small);

#endif
