/* SPDX-License-Identifier: GPL-2.0 */
#ifndef FLOWGEN_H
#define FLOWGEN_H

#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <err.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/socket.h>

#define MAX_GROUPS	320
#define MAX_HOSTS	64	/* of one group */
#define MAX_QUEUES	8
#define MAX_COMMANDS	256
#define NAME_LEN	16

#define owner_of(ptr, type, member) ((type *)((char *)(ptr) - offsetof(type, member)))

/* loop.c: the event loop. Times are seconds since loop_start(). */

struct watcher {
	int fd;
	void (*ready)(struct watcher *w, uint32_t events);
};

struct timer {
	void (*fire)(struct timer *t);
};

void loop_init(void);
void loop_start(void);
void loop_run(void);
void loop_stop(void);
double now(void);
void watch(struct watcher *w, uint32_t events);
void rewatch(struct watcher *w, uint32_t events);
void unwatch(struct watcher *w);
void timer_add(struct timer *t, double when);

/* util.c */

struct series {
	double *v;
	size_t len, room;
};

void *zalloc(size_t n, size_t size);
double uniform(uint64_t *state);
void series_add(struct series *s, double value);
double series_mean(const struct series *s);
double series_quantile(const struct series *s, double q);

/* netns.c */

struct netns {
	const char *name;	/* NULL: the one that we were started in */
	int fd;
	struct netns *next;
};

struct netns *netns_get(const char *name);
void netns_enter(const struct netns *ns);
void netns_forget_metrics(const struct netns *ns);
uint64_t netns_timeouts(const struct netns *ns);
uint64_t netns_ce_packets(const struct netns *ns);

/* flows.c: what all types of flow have in common */

enum flow_type {
	FLOW_BULK, FLOW_SHORT, FLOW_UDP, FLOW_PROBE, FLOW_WEB, FLOW_KEPT, FLOW_ROUNDS,
	FLOW_MEDIA, FLOW_PRAGUE, FLOW_QUIC
};

struct listener {
	struct watcher sock;
	struct group *group;
	const char *name;	/* the address, as it was typed */
	struct sockaddr_storage addr;
	void (*readable)(struct watcher *w, uint32_t events);
};

struct accepted {
	struct watcher sock;
	struct group *group;
};

struct flow_count {
	double bytes;		/* acknowledged; for UDP, received */
	double segs, retrans, acks;
};

/* The start of each datagram of a pair. An echo adds the receiver's counts. */
struct stamp {
	uint32_t flow, number;
	uint32_t received, marked;
	double sent_at;
};

struct pair {
	struct sockaddr_storage peer;	/* the end that connects, as the listener sees it */
	struct timer hello_timer;
	uint32_t sent, received, marked;
	uint32_t unsent;		/* of those measured, for want of a hello */
	uint32_t overtaken;		/* all before this number have arrived, or never will */
	struct series measured_at;	/* when those after the warm-up were sent */
};

struct prague {
	double alpha, rtt, heard_at;
	struct stamp last, round_began;	/* echoes */
	uint32_t landed;		/* the first number still in flight */
	uint32_t round_end, cut_end;	/* the first sent in this round, and since the last cut */
};

struct quic {
	double rtt, least_rtt, heard_at;
	double peak, cut_at;	/* the window before the last cut, and when that was */
	struct stamp last;	/* echo */
	uint32_t cut_end;	/* the first sent since the last cut */
	int timeouts;		/* in a row */
};

struct flow {
	struct watcher sock;	/* the sender's; fd is -1 between connections */
	struct timer timer;
	struct group *group;
	struct netns *from;
	struct listener *listener;
	uint64_t random;
	double start, opened;
	size_t unsent;
	bool connected, ecn;
	int failures;
	char cc[NAME_LEN];	/* as the socket last reported it */
	double cwnd, pacing_bps, rtt_ms;
	struct flow_count closed;	/* over finished connections */
	struct flow_count total;	/* as of flow_update() */
	struct flow_count base;		/* at the end of the warm-up */
	double last_bytes;
	struct series goodput_series, cwnd_series;

	/* The end that asks, in web, kept and rounds. */
	struct watcher client;
	size_t unread;
	int fetches;
	bool connecting, waiting;

	/* In media, prague and quic. */
	struct pair pair;
	struct prague prague;
	struct quic quic;
	size_t frames;
};

struct group {
	const char *name, *cc, *addrs[MAX_HOSTS];
	enum flow_type type;
	struct netns *from[MAX_HOSTS], *to;
	int nfrom, naddrs;
	int n, mss, count, dscp;
	bool ect, fresh, hello;
	double start, spread, stop;
	double size, shape, largest, gap, rate;

	struct listener *listeners;	/* one for each address */
	struct timer stop_timer;
	bool stopped;
	struct flow *flows;
	struct series completion_ms, delay_ms;
	struct series goodput_series, cwnd_series, pacing_series, rtt_series;

	/* In rounds: a worker has connected, replied or failed. */
	void (*one_done)(void);
	/* In a pair whose sender wants echoes. A hello is an echo of nothing. */
	void (*echoed)(struct flow *f, const struct stamp *echo);
};

static inline bool is_pair(const struct group *g)
{
	return g->type == FLOW_MEDIA || g->type == FLOW_PRAGUE || g->type == FLOW_QUIC;
}

static inline bool is_udp(const struct group *g)
{
	return g->type == FLOW_UDP || g->type == FLOW_PROBE || is_pair(g);
}

/* Whether the sender is a server, to which the receiver connects. */
static inline bool is_served(const struct group *g)
{
	return g->type == FLOW_WEB || g->type == FLOW_KEPT || g->type == FLOW_ROUNDS;
}

static inline bool sender_listens(const struct group *g)
{
	return is_served(g) || g->hello;
}

void flow_update(struct flow *f);
void flow_close(struct flow *f);
size_t flow_draw_size(struct flow *f);
double flow_draw_gap(struct flow *f);

/* groups.c */

void group_prepare(struct group *g, uint64_t seed);
void group_abort(struct group *g);

/* sockets.c */

void payload_prepare(void);
void set_int(int fd, int level, int name, int value);
void set_cc(int fd, const char *cc);
void set_receiver_cc(int fd, const struct group *g);
void set_traffic_class(int fd, const struct group *g);
void set_sender_options(int fd, const struct group *g);
int socket_open(const struct listener *l, const struct netns *ns);
void socket_connect(int fd, const struct listener *l);
void socket_reset_on_close(int fd);
ssize_t socket_fill(int fd, size_t bytes);
ssize_t socket_drain(int fd);
void listener_bind(struct listener *l, const struct netns *ns);
void listener_accept(struct listener *l, void (*readable)(struct watcher *w, uint32_t events));

/* transfers.c, udp.c and probe.c */

void sink_listen(struct listener *l);
void transfer_open(struct timer *t);
void udp_listen(struct listener *l);
void udp_send(struct timer *t);
void udp_send_datagram(struct flow *f, unsigned int label);
void probe_listen(struct listener *l);
void probe_send(struct timer *t);
size_t probes_settled(void);

/* pair.c, media.c, prague.c and quic.c */

void pair_listen(struct listener *l);
void pair_open(struct flow *f);
void pair_send(struct flow *f, size_t size);
size_t pairs_settled(const struct group *g);
void media_send(struct timer *t);
void prague_listen(struct listener *l);
void prague_send(struct timer *t);
void quic_listen(struct listener *l);
void quic_tick(struct timer *t);

/* server.c, client.c and rounds.c */

struct request {
	uint64_t flow, bytes;
};

void server_listen(struct listener *l);
void client_open(struct timer *t);
void client_ask(struct flow *f, double since);
void client_abort(struct flow *f);
void rounds_prepare(struct group *g);
void rounds_finish(void);

/* queue.c: a qdisc's statistics, over netlink */

struct queue_count {
	double bytes, packets, drops, backlog;
	double avg, max_p;	/* ared only */
};

struct queue {
	struct netns *ns;
	const char *dev;
	uint32_t handle;
	double rate;		/* bit/s */

	int fd, ifindex;
	char kind[NAME_LEN];
	struct queue_count total, first, base;	/* now, at the start, after the warm-up */
	struct series delay_ms;	/* after the warm-up */
	struct series backlog, bytes, packets, drops, avg, max_p;
};

void queue_prepare(struct queue *q);
void queue_update(struct queue *q);

/* options.c */

struct command {
	struct timer timer;
	double when;
	const char *line;
	int pid;
};

struct config {
	double time, warmup, interval;
	int samples;
	uint64_t seed;
	bool per_flow;
	int ngroups, nqueues, ncommands, nflows;
	struct group groups[MAX_GROUPS];
	struct queue queues[MAX_QUEUES];
	struct command commands[MAX_COMMANDS];
};

extern struct config cfg;

void parse_options(int argc, char **argv);
int count_flows(enum flow_type type);

/* measure.c */

struct measures {
	double began, ended;	/* the measured span, as it really fell */
	double timeouts, marks;
	int unfinished;		/* replies */
	struct series ping_ms, reply_ms, round_ms;
	struct series queue_times, flow_times;
};

extern struct measures measures;

void measure_prepare(void);
void measure_end_now(void);

/* json.c: a NULL key is for a member of an array */

void open_json(const char *key, char bracket);
void close_json(char bracket);
void put(const char *key, double value);
void put_string(const char *key, const char *value);
void put_series(const char *key, const struct series *s, double precision);

/* report.c */

void report(void);

#endif /* FLOWGEN_H */
