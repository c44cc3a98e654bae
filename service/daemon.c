// SPDX-License-Identifier: GPL-2.0
#include <poll.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#include <sys/signalfd.h>

#include "keeper.h"
#include "link/shaping.h"
#include "link/state.h"
#include "daemon.h"

/* Nothing announces a tcx program, and the monitor is deaf to a change of our qdisc's options. */
#define LOOK_MS		2000
/* Events come in bursts, and a script that is at work gets to finish. */
#define SETTLE_MS	50

/* So many repairs are made at once. Then there may be a fight, and each waits twice as long as
 * the last, from a second to 17 minutes, until the set-up has been left in peace for CALM_MS.
 */
#define PROMPT_REPAIRS	5
#define DOUBLINGS_MAX	10
#define CALM_MS		(60 * MSEC_PER_SEC)

#define NO_FAILURE	(-1)

static s64 now_ms(void)
{
	struct timespec t;

	clock_gettime(CLOCK_MONOTONIC, &t);
	return (s64)t.tv_sec * MSEC_PER_SEC + t.tv_nsec / NSEC_PER_MSEC;
}

static void look_within(struct watch *w, s64 ms)
{
	w->look_at = min(w->look_at, now_ms() + ms);
}

static void stop_steering(struct watch *w)
{
	autorate_stop(w->autorate);
	w->autorate = NULL;
	set_steering(false);
}

static void start_steering(struct watch *w, int index, int ifb)
{
	const struct rate *rates = w->settings.rates;
	const struct autorate_settings settings = {
		.device = index,
		.shaper = { rates[UPLOAD].kind == RATE_OFF ? 0 : index, ifb },
		.range = { rates[UPLOAD].range, rates[DOWNLOAD].range },
		.probe = w->settings.probe,
	};

	if (w->autorate || !has_auto(&w->settings))
		return;
	w->autorate = autorate_start(&settings);
	memset(w->bytes, 0, sizeof(w->bytes));
	w->counted_at = now_ms();
	if (!w->autorate && !w->told_unsteered)
		say("cannot follow the line of %s, and will keep trying: %s", w->dev->name,
		    strerror(errno));
	if (w->autorate && w->told_unsteered)
		say("following the line of %s again", w->dev->name);
	w->told_unsteered = !w->autorate;
	set_steering(w->autorate);
}

static bool apply_in_force(const struct watch *w, struct plan *plan, const struct link *link)
{
	if (!make_plan(plan, w->dev, state_path(w->dev, STATE_CONF)))
		return false;
	for (enum dir way = UPLOAD; way < WAYS; way++)
		if (w->fast[way] && plan->spread[way] == SPREAD_ONCE_FAST)
			plan->spread[way] = SPREAD_ALWAYS;
	return apply_plan(w->dev, plan, link);
}

static void set_up(struct watch *w, const struct link *link)
{
	struct plan plan = {};
	bool done;

	stop_steering(w);
	done = link->index ? apply_in_force(w, &plan, link) : take_down(w->dev);
	free_plan(&plan);
	if (done && link->index)
		say("%s is set up", w->dev->name);
	w->failed_index = done ? NO_FAILURE : link->index;
	w->told_damage = false;
	look_within(w, done ? 0 : SETTLE_MS);
}

static void repair(struct watch *w, const struct link *link, const char *damage)
{
	s64 wait = 0;

	if (w->repairs >= PROMPT_REPAIRS)
		wait = w->repaired_at - now_ms() +
		       (MSEC_PER_SEC << min(w->repairs - PROMPT_REPAIRS, (u32)DOUBLINGS_MAX));
	if (!w->told_damage && wait > 0)
		say("%s; after %u tries, the next is in %lld s, or at a reload", damage, w->repairs,
		    (long long)((wait + MSEC_PER_SEC - 1) / MSEC_PER_SEC));
	else if (!w->told_damage)
		say("%s", damage);
	w->told_damage = true;
	if (wait > 0) {
		look_within(w, wait);
		return;
	}
	set_up(w, link);
	w->repairs++;
	w->repaired_at = now_ms();
}

static void tell_rivals(struct watch *w, const char *rivals)
{
	if (!strcmp(rivals, w->rivals))
		return;
	if (*rivals)
		warn_of_rivals(w->dev, rivals);
	else if (w->settings.rates[DOWNLOAD].kind != RATE_OFF)
		say("on %s, nothing comes before the download's shaper any more", w->dev->name);
	strcpy(w->rivals, rivals);
}

/* Whether more than SPREAD_RATE has just passed, for the first time in that direction. */
static bool has_become_fast(struct watch *w)
{
	s64 ms = now_ms() - w->counted_at;
	bool news = false;

	if (!w->autorate || ms < (s64)MSEC_PER_SEC)
		return false;
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		u64 bytes = autorate_bytes(w->autorate, way);

		if (!w->fast[way] && w->settings.rates[way].kind == RATE_AUTO &&
		    (bytes - w->bytes[way]) / ms > SPREAD_RATE / MSEC_PER_SEC) {
			w->fast[way] = true;
			news = true;
		}
		w->bytes[way] = bytes;
	}
	w->counted_at += ms;
	return news;
}

static void look_over(struct watch *w, const struct link *link)
{
	struct inspection found;
	struct link still;

	if (!inspect(w->dev, &w->settings, link, &found))
		return;
	/* A device that goes takes its qdiscs along, and nobody is to blame. */
	if (*found.damage && (!link_by_index(link->index, &still) || !still.index))
		return;
	w->monitor.ifb = found.ifb;
	tell_rivals(w, found.rivals);
	/* Better unshaped than dropped, for as long as the repair has to wait. */
	if (found.cut_off)
		delete_redirect(link);
	if (*found.damage) {
		repair(w, link, found.damage);
		return;
	}
	w->told_damage = false;
	if (now_ms() - w->repaired_at > CALM_MS)
		w->repairs = 0;
	if (has_become_fast(w) && can_spread(link))
		set_up(w, link);
	else
		start_steering(w, link->index, found.ifb);
}

static void refresh_settings(struct watch *w)
{
	bool was_started = w->started;

	stop_steering(w);
	free_settings(&w->settings);
	w->started = read_settings_in_force(w->dev, &w->settings);
	if (was_started && !w->started)
		say("%s has been stopped", w->dev->name);
	w->stale = false;
	w->repairs = 0;
	w->told_damage = false;
}

/* It may have come while we waited for the lock. */
static bool change_is_pending(void)
{
	sigset_t pending;

	return !sigpending(&pending) && sigismember(&pending, SIGNAL_CHANGE);
}

static void look(struct watch *w)
{
	struct link link;
	char damage[64];
	int known;

	if (w->stale || w->started != has_state(w->dev, STATE_CONF))
		refresh_settings(w);
	if (!w->started || !link_by_name(w->dev->name, &link))
		return;
	known = known_index(w->dev);
	w->monitor.index = link.index;
	if (link.index == known) {
		if (known)
			look_over(w, &link);
	} else if (link.index == w->failed_index) {
		snprintf(damage, sizeof(damage), "%s is not %s", w->dev->name,
			 link.index ? "set up" : "taken down");
		repair(w, &link, damage);
	} else {
		if (!link.index)
			say("%s has gone; waiting for it", w->dev->name);
		set_up(w, &link);
	}
}

/* Whoever holds the lock may be waiting for the steering to stop. */
static void look_if_due(struct watch *w)
{
	if (now_ms() < w->look_at)
		return;
	w->look_at = now_ms() + LOOK_MS;
	if (lock_state(!w->autorate)) {
		if (!change_is_pending())
			look(w);
		unlock_state();
	} else if (w->autorate) {
		look_within(w, SETTLE_MS);
	}
}

static enum watch_end read_signal(struct watch *w)
{
	struct signalfd_siginfo signal;

	if (read(w->signals, &signal, sizeof(signal)) != sizeof(signal)) {
		say("cannot read a signal: %s", strerror(errno));
		return WATCH_FAILED;
	}
	if (signal.ssi_signo != SIGNAL_CHANGE)
		return WATCH_SIGNALLED;
	stop_steering(w);
	w->stale = true;
	look_within(w, 0);
	return WATCH_GOES_ON;
}

static enum watch_end wait_for_news(struct watch *w)
{
	struct pollfd fds[] = {
		{ .fd = w->signals, .events = POLLIN },
		{ .fd = mnl_socket_get_fd(w->monitor.socket), .events = POLLIN },
	};
	int wait = w->autorate ? autorate_step(w->autorate) : LOOK_MS;
	bool news = false;

	if (poll(fds, 2, clamp_t(s64, w->look_at - now_ms(), 0, wait)) < 0 && errno != EINTR) {
		say("cannot wait for events: %s", strerror(errno));
		return WATCH_FAILED;
	}
	if (fds[1].revents && !monitor_read(&w->monitor, &news))
		return WATCH_FAILED;
	if (news)
		look_within(w, SETTLE_MS);
	return fds[0].revents ? read_signal(w) : WATCH_GOES_ON;
}

bool watch_open(struct watch *w, const struct device *dev)
{
	sigset_t set;

	*w = (struct watch){ .dev = dev, .stale = true, .failed_index = NO_FAILURE };
	sigemptyset(&set);
	sigaddset(&set, SIGTERM);
	sigaddset(&set, SIGINT);
	sigaddset(&set, SIGHUP);
	sigaddset(&set, SIGNAL_CHANGE);
	w->signals = signalfd(-1, &set, SFD_CLOEXEC);
	if (w->signals < 0)
		return fail("cannot listen for signals: %s", strerror(errno));
	/* That the log's reader has gone is no reason to stop. */
	sigaddset(&set, SIGPIPE);
	sigprocmask(SIG_BLOCK, &set, NULL);
	return monitor_open(&w->monitor, dev);
}

enum watch_end watch_run(struct watch *w, bool outlast)
{
	enum watch_end end;

	do {
		look_if_due(w);
		end = w->started || w->stale || outlast ? wait_for_news(w) : WATCH_STOPPED;
	} while (end == WATCH_GOES_ON);
	stop_steering(w);
	free_settings(&w->settings);
	return end;
}
