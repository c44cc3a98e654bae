/* SPDX-License-Identifier: GPL-2.0 */
/* A scripted TCP peer: the kernel sends, and this program plays the path and the
 * receiver on a tun device, in a network namespace of its own.
 *
 *	script.c	the command line
 *	host.c		the namespace, the device and the sending socket
 *	packet.c	packets to and from bytes
 *	receiver.c	what a stock receiver would acknowledge
 *	main.c		the path, the clock and the trace
 */
#ifndef _PEER_H
#define _PEER_H

#include <ared/fixed.h>
#include <err.h>

#define MSS		1000	/* bytes of payload in a segment */
#define PEER_PORT	5001
#define MAX_SACKS	3
#define MAX_ITEMS	256	/* rules or actions in a script */
#define NEVER		S64_MAX

/* Times are in nanoseconds since the handshake ended. */

enum fate { FATE_DROP, FATE_MARK, FATE_LATE, FATE_TWICE, FATE_NOACK, FATES };

struct rule {
	enum fate fate;
	bool by_time;
	s64 first, last, step;	/* segments, or times */
	int attempt;		/* which transmission of a segment; 0 for all */
};

struct action {
	s64 when;
	enum { ACT_CC, ACT_WRITE, ACT_RUN, ACT_RTT, ACT_RATE } what;
	const char *text;
	s64 value;
};

struct script {
	const char *cc, *syn_sent_cc;
	s64 sack, ecn, timestamps, ipv6, gso, fastopen, ack_every, rwnd, max_pacing;
	s64 rtt, lateness, rate, queue, segments, time;
	struct rule rules[MAX_ITEMS];
	struct action actions[MAX_ITEMS];	/* in the order of time */
	int nr_rules, nr_actions;
};

extern struct script script;

void script_parse(char **args);
unsigned int script_fates(s64 segment, int attempt, s64 now);

/* Bytes of the stream, counted from 0. */
struct range {
	s64 start, end;
};

/* A segment in either direction. */
struct packet {
	struct range data;
	s64 ack;
	u32 tsval, tsecr;
	bool syn, ece, cwr, ect, ce, has_ts;
	int nr_sacks;
	struct range sacks[MAX_SACKS];
};

bool packet_read(int tun, struct packet *p);
void packet_write(int tun, const struct packet *p);

bool receiver_take(const struct packet *p, s64 now);
void receiver_ack(struct packet *ack, s64 now);
s64 receiver_deadline(void);

struct host {
	int tun, sock;
	s64 written;	/* segments */
};

extern struct host host;
extern const u8 host_v4[4], peer_v4[4], host_v6[16], peer_v6[16];

const u8 *stream_at(s64 offset);
void host_isolate(void);
void host_sysctl(const char *setting);
void host_open_device(void);
void host_connect(void);
void host_set_cc(const char *name);
void host_write_up_to(s64 segments);
void host_run(const char *command);

#define HOST_COLUMNS "state cwnd ssthresh flight pacing srtt backoff reordering base_rtt"
void host_print_state(void);

#endif /* _PEER_H */
