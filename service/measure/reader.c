// SPDX-License-Identifier: GPL-2.0
#include <signal.h>
#include <unistd.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/wait.h>

#include "confine.h"
#include "tcp_delay.h"
#include "reader.h"

/* A sample that is so little ahead of the clock belongs to the next task. */
#define AHEAD_US	(20 * USEC_PER_MSEC)
/* A reader that takes this long to answer is taken for dead. */
#define PATIENCE_S	2

struct reader_state {
	struct reader_setup setup;
	struct ring ring;
	struct gauge gauge;
};

static enum dir way_of(const struct sample *s)
{
	return s->capture.outgoing ? UPLOAD : DOWNLOAD;
}

/* The counters are read once for a task. Within it, the bytes that were sampled are placed
 * where they were seen, and the others are spread evenly. Returns the number of samples.
 */
static u32 read_samples(struct reader_state *r, const struct reader_task *t)
{
	u64 sampled[WAYS] = {}, before[WAYS] = {};
	struct sample s;
	struct packet p;
	u32 count;

	for (count = 0; ring_peek(&r->ring, count, &s); count++) {
		if (s.time > t->realtime && s.time < t->realtime + (s64)AHEAD_US)
			break;
		if (is_in_vlans(&s.capture, r->setup.vlans))
			sampled[way_of(&s)] += s.capture.len;
	}
	for (u32 i = 0; i < count && ring_peek(&r->ring, i, &s); i++) {
		s64 time = s.time - t->realtime + t->now;
		enum dir way = way_of(&s);
		u64 added = t->ways[way].added, passed;

		if (!is_in_vlans(&s.capture, r->setup.vlans))
			continue;
		before[way] += s.capture.len;
		/* The wall clock has been set, or the packet carries a time of its own. */
		if (time > t->now || time < t->since - (s64)USEC_PER_MSEC)
			continue;
		if (!parse_packet(&s.capture, r->setup.key, &p) ||
		    (p.ping && p.ping_id != r->setup.ping_id)) {
			gauge_see_other(&r->gauge, way, s.capture.len);
			continue;
		}
		passed = rise(sampled[way], added) * rise(t->since, time) / (t->now - t->since + 1);
		passed = t->ways[way].bytes + min(passed + before[way], added);
		gauge_see(&r->gauge, &p, way, time, passed);
	}
	return count;
}

static void do_task(struct reader_state *r, const struct reader_task *t,
		    struct reader_result *result)
{
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		if (t->ways[way].rebase)
			gauge_rebase(&r->gauge, way, t->ways[way].rebase);
		r->gauge.ways[way].is_suspect = t->ways[way].is_suspect;
	}
	*result = (struct reader_result){};
	ring_release(&r->ring, read_samples(r, t), &result->taken);
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		result->readings[way] = gauge_read(&r->gauge, way, t->now);
		result->flows[way] = gauge_flows(&r->gauge, way, t->now);
	}
}

/* The child. Its first message is 0, or why it cannot work. It ends when its parent does. */
static void serve(int socket, int packets, const struct reader_setup *setup)
{
	static struct reader_state r;
	struct reader_result result;
	struct reader_task task;
	int error;

	r.setup = *setup;
	r.ring.memory = mmap(NULL, RING_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, packets, 0);
	error = r.ring.memory != MAP_FAILED && confine(socket) ? 0 : errno;
	if (write(socket, &error, sizeof(error)) < 0 || error)
		return;
	while (read(socket, &task, sizeof(task)) == sizeof(task)) {
		do_task(&r, &task, &result);
		if (write(socket, &result, sizeof(result)) < 0)
			return;
	}
}

static bool receive(const struct reader *r, void *message, size_t size)
{
	ssize_t got;

	/* A socket with a timeout does not resume by itself when this process is continued. */
	do {
		got = read(r->socket, message, size);
	} while (got < 0 && errno == EINTR);
	if (got != (ssize_t)size)
		errno = got < 0 && errno == EAGAIN ? ETIMEDOUT : ESRCH;
	return got == (ssize_t)size;
}

bool reader_start(struct reader *r, int packets, const struct reader_setup *setup)
{
	const struct timeval patience = { .tv_sec = PATIENCE_S };
	int ends[2], error;
	pid_t child;

	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends))
		return false;
	child = fork();
	if (!child) {
		serve(ends[1], packets, setup);
		_exit(0);
	}
	close(ends[1]);
	if (child < 0) {
		close(ends[0]);
		return false;
	}
	*r = (struct reader){ child, ends[0] };
	if (setsockopt(r->socket, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience)) ||
	    !receive(r, &error, sizeof(error)))
		return false;
	errno = error;
	return !error;
}

bool reader_ask(const struct reader *r, const struct reader_task *task,
		struct reader_result *result)
{
	if (send(r->socket, task, sizeof(*task), MSG_DONTWAIT | MSG_NOSIGNAL) >= 0)
		return receive(r, result, sizeof(*result));
	errno = ESRCH;
	return false;
}

void reader_stop(struct reader *r)
{
	if (!r->pid)
		return;
	close(r->socket);
	if (!kill(r->pid, SIGKILL))
		waitpid(r->pid, NULL, 0);
	r->pid = 0;
}
