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

#define MAX_GROUPS	64
#define MAX_QUEUES	8
#define MAX_COMMANDS	32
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

/* flows.c: senders and receivers */

enum flow_type { FLOW_BULK, FLOW_SHORT, FLOW_UDP };

struct flow_count {
	double bytes;		/* acknowledged; for UDP, received */
	double segs, retrans, acks;
};

struct flow {
	struct watcher sock;	/* fd is -1 between connections */
	struct timer timer;
	struct group *group;
	uint64_t random;
	double start, opened;
	size_t unsent;
	bool connected, ecn, failed;
	char cc[NAME_LEN];	/* as the socket last reported it */
	double cwnd, pacing_bps, rtt_ms;
	struct flow_count closed;	/* over finished connections */
	struct flow_count total;	/* as of flow_update() */
	struct flow_count base;		/* at the end of the warm-up */
	double last_bytes;
	struct series goodput_series, cwnd_series;
};

struct group {
	const char *name, *cc, *addr;
	enum flow_type type;
	struct netns *from, *to;
	int n, mss;
	bool ect;
	double start, spread, stop;
	double size, shape, gap, rate;

	struct sockaddr_storage peer;
	struct watcher listener;
	struct timer stop_timer;
	bool stopped;
	struct flow *flows;
	struct series completion_ms;
	struct series goodput_series, cwnd_series, pacing_series, rtt_series;
};

void group_prepare(struct group *g, uint64_t seed);
void group_abort(struct group *g);
void flow_update(struct flow *f);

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

/* measure.c */

struct measures {
	double began, ended;	/* the measured span, as it really fell */
	double timeouts, marks;
	struct series queue_times, flow_times;
};

extern struct measures measures;

void measure_prepare(void);

/* report.c */

void report(void);

#endif /* FLOWGEN_H */
