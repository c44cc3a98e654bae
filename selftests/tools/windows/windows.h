/* SPDX-License-Identifier: GPL-2.0 */
/* TCP's receive windows on the wire: watching them, forging them, and unusual connections. */
#ifndef _WINDOWS_H
#define _WINDOWS_H

#include <err.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <arpa/inet.h>
#include <netinet/ip.h>
#include <netinet/tcp.h>
#include <linux/if_ether.h>

#define FRAME_BYTES	256

/* The start of a frame of plain TCP, over IPv4 or IPv6. */
struct frame {
	uint8_t bytes[FRAME_BYTES];
	int len;		/* of those */
	int transport;		/* the offset of the TCP header */
	int payload;		/* on the wire */
	bool outgoing;
	struct tcphdr tcp;
};

/* frames.c */
int open_device(const char *name);
bool next_frame(int fd, struct frame *f);
void stop_at_signal(void);

int watch(char **args);
int forge(char **args);
int fill(char **args);
int midstream(char **args);
int transfer(char **args);

#endif
