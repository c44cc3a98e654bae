// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>
#include <sys/signalfd.h>

#include "daemon.h"

/* Events come in bursts, and a script that is at work gets to finish. */
#define SETTLE_US	MSEC(50)
#define STEER_RETRY_US	MSEC(2000)

static void look_by(struct daemon *d, s64 time)
{
	d->look_at = min(d->look_at, time);
}

/* Before any change, since a late lease would undo it. */
static void stop_steering(struct daemon *d)
{
	autorate_stop(d->autorate);
	d->autorate = NULL;
	memory_flush(&d->upkeep.memory);
}

static void fail_steering(struct daemon *d)
{
	if (!d->told_unsteered)
		say("cannot follow the line of %s, and will keep trying: %s", d->upkeep.dev->name,
		    strerror(errno));
	d->told_unsteered = true;
	stop_steering(d);
	look_by(d, monotonic_us() + STEER_RETRY_US);
}

/* Each direction that has its shaper is steered, whatever has become of the other. */
static void steer(struct daemon *d, const struct inspection *found)
{
	const struct settings *s = &d->upkeep.plan.settings;
	struct autorate_settings wanted = { .probe = s->probe, .exempt = s->exempt };
	bool needed = false;

	wanted.site = site_of(&found->link, &found->ifb);
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		const struct qdiscs *q = &found->shapers[way];

		if (!q->ours || *found->damage[way])
			continue;
		wanted.site.shapers[way].device = way == UPLOAD ? found->link.index :
								  found->ifb.index;
		wanted.site.shapers[way].handle = q->handle;
		wanted.range[way] = s->rates[way].range;
		wanted.rate[way] = q->rate;
		needed |= wanted.range[way].on;
	}
	if (d->autorate && !memcmp(&wanted.site, &d->steered, sizeof(wanted.site))) {
		autorate_resume(d->autorate);
		return;
	}
	stop_steering(d);
	if (!needed)
		return;
	d->steered = wanted.site;
	d->autorate = autorate_start(&wanted);
	if (!d->autorate) {
		fail_steering(d);
	} else if (d->told_unsteered) {
		say("following the line of %s again", d->upkeep.dev->name);
		d->told_unsteered = false;
	}
}

static void look(struct daemon *d)
{
	struct inspection found;

	d->look_at = upkeep_look(&d->upkeep, &found);
	d->events.indices[0] = d->upkeep.index;
	d->events.indices[1] = found.ifb.index;
	d->events.indices[2] = found.ifb.port;
	steer(d, &found);
}

static bool put_into_force(struct daemon *d, struct plan *plan, bool may_be_away)
{
	const char *name = d->upkeep.dev->name;
	struct link link;

	if (!has_module() || !link_by_name(name, &link))
		return false;
	if (!link.index && !may_be_away)
		return fail("there is no device %s; \"ip link\" lists them", name);
	stop_steering(d);
	look_by(d, 0);
	d->started = true;
	return upkeep_change(&d->upkeep, plan, &link);
}

static bool change(struct daemon *d, const struct order *order)
{
	const struct device *dev = d->upkeep.dev;
	struct mistake m;
	struct plan plan;
	bool done;

	if (order->verb == VERB_RELOAD && !d->started)
		return fail("%s is not started", dev->name);
	if (parse_settings(&plan.settings, order->bytes, order->size, dev->config, &m) &&
	    make_plan(&plan, dev->config, &m))
		done = put_into_force(d, &plan, order->verb == VERB_RELOAD);
	else
		done = report_mistake(dev->config, &m);
	free_plan(&plan);
	return done;
}

bool daemon_obey(struct daemon *d, const struct order *order)
{
	switch (order->verb) {
	case VERB_START:
	case VERB_RELOAD:
		return change(d, order);
	case VERB_STOP:
		stop_steering(d);
		look_by(d, 0);
		d->started = !upkeep_stop(&d->upkeep);
		return !d->started;
	case VERB_YIELD:
		d->leaves = !d->follows;
		return d->leaves ||
		       fail("another ared-setup follows %s already", d->upkeep.dev->name);
	}
	return fail("the daemon of %s is older than this command", d->upkeep.dev->name);
}

/* When it leaves, the pipe stays open: the command then ends after the daemon. */
static void take_order(struct daemon *d)
{
	struct order order;
	int pipe = read_order(d->control, &order);
	bool was_started = d->started;

	if (pipe < 0)
		return;
	say_to(pipe);
	send_answer(pipe, daemon_obey(d, &order));
	say_to(-1);
	if (was_started && !d->started)
		say("%s has been stopped", d->upkeep.dev->name);
	d->leaves |= !d->follows && !has_auto(&d->upkeep.plan.settings);
	if (!d->leaves)
		close(pipe);
}

static void reload_file(struct daemon *d)
{
	const struct device *dev = d->upkeep.dev;
	struct settings s;
	struct mistake m;

	if (!read_settings(&s, dev->config, dev->config, &m))
		report_mistake(dev->config, &m);
	else if (daemon_obey(d, &(struct order){ VERB_RELOAD, s.bytes, s.size }))
		say("%s is reloaded", dev->name);
	free_settings(&s);
	d->leaves |= !d->follows && !has_auto(&d->upkeep.plan.settings);
}

static void take_signal(struct daemon *d)
{
	struct signalfd_siginfo signal;

	if (read(d->signals, &signal, sizeof(signal)) != sizeof(signal))
		return;
	if (signal.ssi_signo == SIGHUP)
		reload_file(d);
	else
		d->leaves = true;
}

/* Returns when it is next due. */
static s64 step_steering(struct daemon *d)
{
	s64 due, store_at;

	if (!d->autorate)
		return NEVER;
	if (!autorate_step(d->autorate, &due)) {
		fail_steering(d);
		return NEVER;
	}
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		const struct auto_range *range = &d->upkeep.plan.settings.rates[way].range;
		u64 usual = autorate_usual(d->autorate, way);

		if (usual)
			memory_note(&d->upkeep.memory, way, range, usual);
		if (!d->upkeep.fast[way] && autorate_is_fast(d->autorate, way)) {
			d->upkeep.fast[way] = true;
			look_by(d, 0);
		}
	}
	store_at = memory_tend(&d->upkeep.memory);
	return min(due, store_at);
}

static bool wait_for_news(struct daemon *d, s64 due)
{
	enum { SIGNALS, CONTROL, EVENTS, TRAFFIC, SOURCES };
	struct pollfd fds[SOURCES] = {
		[SIGNALS] = { d->signals, POLLIN, 0 },
		[CONTROL] = { d->control, POLLIN, 0 },
		[EVENTS] = { mnl_socket_get_fd(d->events.socket), POLLIN, 0 },
		[TRAFFIC] = { d->autorate ? autorate_alarm(d->autorate) : -1, POLLIN, 0 },
	};
	s64 wait = max_t(s64, due - monotonic_us(), 0);
	const struct timespec timeout = {
		.tv_sec = wait / USEC_PER_SEC,
		.tv_nsec = wait % USEC_PER_SEC * NSEC_PER_USEC,
	};
	bool news = false;

	if (ppoll(fds, SOURCES, due == NEVER ? NULL : &timeout, NULL) < 0 && errno != EINTR)
		return fail("cannot wait for events: %s", strerror(errno));
	if (fds[TRAFFIC].revents)
		autorate_wake(d->autorate);
	if (fds[EVENTS].revents && !events_read(&d->events, &news))
		return false;
	if (news)
		look_by(d, monotonic_us() + SETTLE_US);
	if (fds[SIGNALS].revents)
		take_signal(d);
	else if (fds[CONTROL].revents)
		take_order(d);
	return true;
}

void daemon_init(struct daemon *d, const struct device *dev, int folder)
{
	*d = (struct daemon){ .folder = folder };
	upkeep_load(&d->upkeep, dev);
}

bool daemon_listen(struct daemon *d)
{
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, SIGTERM);
	sigaddset(&set, SIGINT);
	sigaddset(&set, SIGHUP);
	d->signals = signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK);
	if (d->signals < 0)
		return fail("cannot listen for signals: %s", strerror(errno));
	/* That the log's reader, or a command, has gone is no reason to stop. */
	sigaddset(&set, SIGPIPE);
	sigprocmask(SIG_BLOCK, &set, NULL);
	d->control = open_control(d->folder);
	return d->control >= 0 && events_open(&d->events, d->upkeep.dev);
}

bool daemon_run(struct daemon *d)
{
	bool sound = true;

	while (sound && !d->leaves) {
		s64 due;

		if (monotonic_us() >= d->look_at)
			look(d);
		due = step_steering(d);
		sound = wait_for_news(d, min(due, d->look_at));
	}
	stop_steering(d);
	return sound;
}
