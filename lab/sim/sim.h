/* SPDX-License-Identifier: GPL-2.0 */
/* A packet simulation of one link, built from the modules' own laws. Times are in
 * nanoseconds. settings.c has the usage.
 */
#ifndef SIM_H
#define SIM_H

#include <err.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tree/sched.h"

/* So that no time of ours is 0, which the laws take for none. */
#define START		(100 * NSEC_PER_SEC)
#define SMALL_PACKET	74
#define HEADERS		66

struct settings {
	double rate, rtt, rtt2, jitter, limit, packet;
	double flows, cubic, fifo, ecn, delay, hosts, clients;
	double time, warmup, spread, seed;
	double web, rounds, size, rest;
	double leave, reroute, trace;
};

extern struct settings set;
extern u64 now;

struct packet {
	struct ared_packet queued;
	struct connection *connection;
	u64 sent;
	u32 number;		/* of its transmission; 0 in a handshake */
	u32 len;
	u64 delivered;		/* of its connection, when it was sent */
	u32 count;		/* in an ACK: the packets that it covers */
	bool ect, ce, prompt;
};

/* settings.c */
void read_settings(char **words);

/* events.c */
void at(u64 when, void (*run)(void *), void *argument);
void run_until(u64 end);
void *zalloc(size_t size);
double uniform(void);

/* link.c */
struct link_counts {
	double bytes, packets, drops, marks;
	double backlog_time;	/* bytes x ns */
};

void link_init(u32 count, void (*receiver)(struct packet *p));
void link_forget(u32 number);
void link_send(struct packet *p, u32 number);
struct link_counts link_counts(void);

/* groups.c */
struct subtcp_group;
struct subtcp_member;
struct subtcp_report;

struct subtcp_group *address_group(u32 flow);
u32 count_burst(u32 flow, int change);
void tell_groups(u32 flow, const struct subtcp_member *m, const struct subtcp_report *r,
		 const struct subtcp_group **groups);

/* tcp.c */
struct connection *tcp_connect(u32 flow, bool cubic, u64 rtt, void (*done)(u32 flow));
void tcp_write(struct connection *c, u64 packets);
void tcp_stop(struct connection *c);
void tcp_receive(struct packet *p);
u64 tcp_delivered(const struct connection *c);
void tcp_show(const struct connection *c);

#endif /* SIM_H */
