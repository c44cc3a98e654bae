// SPDX-License-Identifier: GPL-2.0
#include <signal.h>
#include <unistd.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <linux/if_ether.h>

#include "confine.h"
#include "reader.h"

/* A sample that is so little ahead of the clock belongs to the next task. */
#define AHEAD_US	(20 * USEC_PER_MSEC)
/* A reader that takes this long to answer is taken for dead. */
#define PATIENCE_S	2

struct seen {
	struct packet packet;
	enum dir way;
	s64 time;		/* by monotonic_us() */
	u32 bytes;		/* that have crossed the line */
};

struct reader_state {
	struct reader_setup setup;
	struct ring ring;
	struct gauge gauge;
	struct seen seen[RING_FRAMES];
	u32 count;
};

/* False for one that is not the line's. */
static bool parse_sample(const struct reader_state *r, const struct sample *s, struct packet *p)
{
	return is_in_vlans(&s->capture, r->setup.vlans) &&
	       parse_packet(&s->capture, &r->setup.keys, p) && !is_within(r->setup.exempt, &p->far);
}

/* Takes those that are due into r->seen. Returns how many frames that was. */
static u32 take_samples(struct reader_state *r, const struct reader_task *t)
{
	struct sample s;
	u32 frames;

	r->count = 0;
	for (frames = 0; ring_peek(&r->ring, frames, &s); frames++) {
		struct seen *seen = &r->seen[r->count];

		if (s.time > t->realtime && s.time < t->realtime + AHEAD_US)
			break;
		if (!parse_sample(r, &s, &seen->packet))
			continue;
		seen->time = s.time - t->realtime + t->now;
		seen->way = s.capture.outgoing ? UPLOAD : DOWNLOAD;
		seen->bytes = near_has(&r->gauge.near, &seen->packet.far) ? 0 :
			      s.capture.len + ETH_HLEN;
		r->count++;
	}
	return frames;
}

/* The counters are read once for a task. Within it, the bytes that were sampled are placed
 * where they were seen, and the others are spread evenly.
 */
static void see_samples(struct reader_state *r, const struct reader_task *t, u64 added[WAYS])
{
	u64 sampled[WAYS] = {}, before[WAYS] = {};

	for (const struct seen *s = r->seen; s < r->seen + r->count; s++) {
		const struct reader_way *w = &t->ways[s->way];
		bool is_traffic = s->packet.kind == PACKET_TCP || s->packet.kind == PACKET_OPAQUE;

		sampled[s->way] += s->bytes;
		if (!w->counted)
			added[s->way] += s->bytes *
					 (is_traffic ? w->weights[s->bytes > SMALL_PACKET] : 1);
	}
	for (const struct seen *s = r->seen; s < r->seen + r->count; s++) {
		enum dir way = s->way;
		u64 passed;

		before[way] += s->bytes;
		/* The wall clock has been set, or the packet carries a time of its own. */
		if (s->time > t->now || s->time < t->since - USEC_PER_MSEC)
			continue;
		passed = rise(sampled[way], added[way]) * rise(t->since, s->time) /
			 (t->now - t->since + 1);
		passed = t->ways[way].bytes + min(passed + before[way], added[way]);
		gauge_see(&r->gauge, &s->packet, way, s->time, passed);
	}
}

static void do_task(struct reader_state *r, const struct reader_task *t,
		    struct reader_result *result)
{
	struct gauge *g = &r->gauge;

	*result = (struct reader_result){};
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		if (t->ways[way].rebase)
			gauge_rebase(g, way, t->ways[way].rebase);
		result->added[way] = t->ways[way].added;
	}
	ring_release(&r->ring, take_samples(r, t), &result->taken);
	see_samples(r, t, result->added);
	memset(r->seen, 0, r->count * sizeof(*r->seen));

	gauge_read(g, &t->load, t->now, result->readings);
	for (enum dir way = UPLOAD; way < WAYS; way++)
		result->flows[way] = tcp_flows(&g->tcp, way, t->now);
	for (u32 i = 0; i < min_t(u32, t->probes, READER_PROBES); i++)
		result->probes[i] = hops_next(&g->hops, t->now);
	result->answered = hops_answer(&g->hops);
	near_list(&g->near, &result->near);
}

/* The child. Its first message is 0, or why it cannot work. It ends when its parent does. */
static void serve(int socket, int packets, const struct reader_setup *setup)
{
	static struct reader_state r;
	struct reader_result result;
	struct reader_task task;
	int error;

	r.setup = *setup;
	gauge_init(&r.gauge, &setup->probe);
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
