// SPDX-License-Identifier: GPL-2.0
/* The receiver of web, kept and rounds: it connects, asks, and times the reply. A web client
 * then closes and thinks, and a kept one only thinks; rounds.c tells the others when to ask.
 */
#include "flowgen.h"

#include <errno.h>
#include <sys/epoll.h>

static void reply_record(struct flow *f, double t)
{
	if (t >= cfg.warmup) {
		series_add(&f->group->completion_ms, 1000 * (t - f->opened));
		series_add(&measures.reply_ms, 1000 * (t - f->opened));
	}
	f->waiting = false;
}

/* The wait is over, for a reply or, in rounds, for the connection. */
static void client_done(struct flow *f, bool ok)
{
	const struct group *g = f->group;
	bool awaited = f->waiting || f->connecting;
	double t = now();

	f->failures += !ok;
	f->connecting = false;
	if (f->waiting)
		reply_record(f, t);
	if (!ok || g->type == FLOW_WEB)
		unwatch(&f->client);
	if (g->type == FLOW_ROUNDS) {
		if (awaited)
			g->one_done();
	} else if (!g->count || f->fetches < g->count) {
		timer_add(&f->timer, t + flow_draw_gap(f));
	}
}

static void client_expect(struct flow *f, double since)
{
	f->opened = since;
	f->waiting = true;
	f->unread = flow_draw_size(f);
	f->fetches++;
}

static void client_send_request(struct flow *f)
{
	struct request request = { .flow = f - f->group->flows, .bytes = f->unread };

	if (send(f->client.fd, &request, sizeof(request), 0) != sizeof(request))
		client_done(f, false);
}

void client_ask(struct flow *f, double since)
{
	client_expect(f, since);
	client_send_request(f);
}

static void client_connected(struct flow *f)
{
	rewatch(&f->client, EPOLLIN);
	if (f->group->type == FLOW_ROUNDS) {
		client_done(f, true);
		return;
	}
	f->connecting = false;
	if (f->group->type == FLOW_KEPT)
		client_expect(f, now());
	client_send_request(f);
}

static void client_ready(struct watcher *w, uint32_t events)
{
	struct flow *f = owner_of(w, struct flow, client);
	ssize_t n;

	if (f->connecting && !(events & (EPOLLERR | EPOLLHUP))) {
		client_connected(f);
		return;
	}
	n = socket_drain(w->fd);
	if (n < 0 && errno == EAGAIN)
		return;
	if (n > 0)
		f->unread -= n;
	if (n <= 0 || !f->unread)
		client_done(f, n > 0);
}

void client_open(struct timer *t)
{
	struct flow *f = owner_of(t, struct flow, timer);
	const struct group *g = f->group;

	if (g->stopped)
		return;
	if (f->client.fd >= 0) {
		client_ask(f, now());
		return;
	}
	f->client = (struct watcher){ socket_open(f->listener, g->to), client_ready };
	set_receiver_cc(f->client.fd, g);
	f->connecting = true;
	if (g->type == FLOW_WEB)
		client_expect(f, now());
	socket_connect(f->client.fd, f->listener);
	watch(&f->client, EPOLLOUT);
}

/* An unfinished reply counts with the time that it has waited. */
void client_abort(struct flow *f)
{
	if (f->waiting) {
		measures.unfinished++;
		reply_record(f, measures.ended ?: now());
	}
	socket_reset_on_close(f->client.fd);
	unwatch(&f->client);
}
