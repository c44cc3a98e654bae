// SPDX-License-Identifier: GPL-2.0
/* The event loop: epoll, and a heap of timers behind one timerfd. */
#include "flowgen.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

#define NS		1000000000LL
#define MAX_EVENTS	64

struct pending {
	int64_t ns;
	struct timer *timer;
};

static struct pending *heap;
static size_t heap_len, heap_room;
static int64_t origin, armed = -1;
static int epoll_fd, timer_fd;
static bool stopped;

static int64_t clock_ns(void)
{
	struct timespec ts;

	clock_gettime(CLOCK_MONOTONIC, &ts);
	return ts.tv_sec * NS + ts.tv_nsec;
}

double now(void)
{
	return (double)(clock_ns() - origin) / NS;
}

static void control(int op, struct watcher *w, uint32_t events)
{
	struct epoll_event ev = { .events = events, .data.ptr = w };

	if (epoll_ctl(epoll_fd, op, w->fd, &ev))
		err(1, "epoll_ctl");
}

void watch(struct watcher *w, uint32_t events)
{
	control(EPOLL_CTL_ADD, w, events);
}

void rewatch(struct watcher *w, uint32_t events)
{
	control(EPOLL_CTL_MOD, w, events);
}

/* Closing alone is not enough: a command that is starting holds the socket too. */
void unwatch(struct watcher *w)
{
	epoll_ctl(epoll_fd, EPOLL_CTL_DEL, w->fd, NULL);
	close(w->fd);
	w->fd = -1;
}

void timer_add(struct timer *t, double when)
{
	struct pending new = { when * NS, t };
	size_t i;

	if (heap_len == heap_room) {
		heap_room = 2 * heap_room + 64;
		heap = reallocarray(heap, heap_room, sizeof(*heap));
		if (!heap)
			err(1, "realloc");
	}
	for (i = heap_len++; i && heap[(i - 1) / 2].ns > new.ns; i = (i - 1) / 2)
		heap[i] = heap[(i - 1) / 2];
	heap[i] = new;
}

static struct timer *timer_pop(void)
{
	struct timer *first = heap[0].timer;
	struct pending last = heap[--heap_len];
	size_t i = 0, child;

	while ((child = 2 * i + 1) < heap_len) {
		if (child + 1 < heap_len && heap[child + 1].ns < heap[child].ns)
			child++;
		if (last.ns <= heap[child].ns)
			break;
		heap[i] = heap[child];
		i = child;
	}
	heap[i] = last;
	return first;
}

/* Setting the timerfd also clears it, so it is never read. */
static void arm(void)
{
	int64_t ns = origin + heap[0].ns;
	struct itimerspec its = { .it_value = { ns / NS, ns % NS } };

	if (ns != armed && timerfd_settime(timer_fd, TFD_TIMER_ABSTIME, &its, NULL))
		err(1, "timerfd_settime");
	armed = ns;
}

static void fire_due(void)
{
	int64_t ns = clock_ns() - origin;

	while (!stopped && heap_len && heap[0].ns <= ns) {
		struct timer *t = timer_pop();

		t->fire(t);
	}
	armed = -1;
}

void loop_init(void)
{
	struct epoll_event ev = { .events = EPOLLIN };

	epoll_fd = epoll_create1(EPOLL_CLOEXEC);
	timer_fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
	if (epoll_fd < 0 || timer_fd < 0 || epoll_ctl(epoll_fd, EPOLL_CTL_ADD, timer_fd, &ev))
		err(1, "cannot set up the event loop");
}

void loop_start(void)
{
	origin = clock_ns();
}

void loop_stop(void)
{
	stopped = true;
}

void loop_run(void)
{
	struct epoll_event events[MAX_EVENTS];

	while (!stopped && heap_len) {
		bool due = false;
		int n;

		arm();
		n = epoll_wait(epoll_fd, events, MAX_EVENTS, -1);
		if (n < 0 && errno != EINTR)
			err(1, "epoll_wait");
		for (int i = 0; i < n; i++) {
			struct watcher *w = events[i].data.ptr;

			if (w)
				w->ready(w, events[i].events);
			else
				due = true;
		}
		/* Last, as a timer may close a socket whose event is in this batch. */
		if (due)
			fire_due();
	}
}
