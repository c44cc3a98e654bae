// SPDX-License-Identifier: GPL-2.0
#include <unistd.h>

#include "background.h"
#include "commands.h"
#include "keeper.h"
#include "control/advice.h"
#include "notify.h"
#include "link/shaping.h"
#include "link/state.h"
#include "daemon.h"

static enum status status_of(bool done)
{
	return done ? STATUS_DONE : STATUS_FAILED;
}

/* Commands and keepers may come at the same time. */
static bool locked(bool (*work)(const struct device *dev), const struct device *dev)
{
	bool done = lock_state(true) && work(dev);

	unlock_state();
	return done;
}

static bool find_present(const struct device *dev, struct link *link)
{
	if (!link_by_name(dev->name, link))
		return false;
	return link->index || fail("there is no device %s; \"ip link\" lists them", dev->name);
}

static void name_any_rivals(const struct device *dev, const struct plan *plan)
{
	struct inspection found;
	struct link link;

	if (link_by_name(dev->name, &link) && link.index &&
	    inspect(dev, &plan->settings, &link, &found))
		warn_of_rivals(dev, found.rivals);
}

enum status do_check(const struct device *dev)
{
	struct plan plan;
	bool good = make_plan(&plan, dev, dev->config);

	if (good) {
		print_plan(&plan);
		name_any_rivals(dev, &plan);
	}
	free_plan(&plan);
	return status_of(good);
}

/* A change that fails half way may have taken a shaper down. */
static void restore(const struct device *dev, const struct link *link)
{
	struct plan plan;

	if (!link->index || known_index(dev) != link->index || !has_state(dev, STATE_CONF))
		return;
	if (make_plan(&plan, dev, state_path(dev, STATE_CONF)) && apply_plan(dev, &plan, link))
		say("%s keeps the settings that were in force", dev->name);
	free_plan(&plan);
}

static bool put_into_force(const struct device *dev, const struct plan *plan,
			   const struct link *link)
{
	if (apply_plan(dev, plan, link) &&
	    write_state(dev, STATE_CONF, plan->settings.bytes, plan->settings.size))
		return true;
	restore(dev, link);
	return false;
}

static bool change(const struct device *dev, bool (*find)(const struct device *, struct link *))
{
	bool done = false;
	struct plan plan;
	struct link link;

	if (make_plan(&plan, dev, dev->config) && find(dev, &link) && dismiss_keepers(dev)) {
		done = put_into_force(dev, &plan, &link);
		if (done)
			name_any_rivals(dev, &plan);
		/* After a failure, the settings that stay in force may need it. */
		done &= start_background(dev);
	}
	free_plan(&plan);
	return done;
}

static bool start(const struct device *dev)
{
	return change(dev, find_present);
}

enum status do_start(const struct device *dev)
{
	return status_of(locked(start, dev));
}

static bool find_even_away(const struct device *dev, struct link *link)
{
	return link_by_name(dev->name, link);
}

static bool reload(const struct device *dev)
{
	if (!has_state(dev, STATE_DIR))
		return fail("%s is not started", dev->name);
	return change(dev, find_even_away);
}

enum status do_reload(const struct device *dev)
{
	return status_of(locked(reload, dev));
}

static bool stop(const struct device *dev)
{
	if (!dismiss_keepers(dev) || !take_down(dev))
		return false;
	remove_all_state(dev);
	/* A follower that asks sees no other's lock, and so removes its own file. */
	if (!has_keeper(dev, FOLLOWER))
		remove_state(dev, FOLLOWER);
	return true;
}

enum status do_stop(const struct device *dev)
{
	return status_of(locked(stop, dev));
}

static bool start_for_follower(const struct device *dev)
{
	bool done = false;
	struct plan plan;
	struct link link;

	if (make_plan(&plan, dev, dev->config) && find_even_away(dev, &link) &&
	    dismiss_keepers(dev)) {
		done = put_into_force(dev, &plan, &link);
		if (!done)
			start_background(dev);
		else if (!link.index)
			printf("ared-setup: waiting for %s\n", dev->name);
		fflush(stdout);
	}
	free_plan(&plan);
	return done;
}

static bool start_following(const struct device *dev)
{
	bool resumes = has_state(dev, FOLLOWER) && has_state(dev, STATE_CONF);

	if (has_keeper(dev, FOLLOWER))
		return fail("another ared-setup follows %s already", dev->name);
	if (!start_for_follower(dev)) {
		/* A follower has died. A mistake made since must not keep the next away. */
		if (!resumes || !dismiss_keepers(dev))
			return false;
		say("going on with the settings of %s that are in force", dev->name);
	}
	return become_keeper(dev, FOLLOWER);
}

enum status do_follow(const struct device *dev)
{
	struct watch w;

	if (!watch_open(&w, dev))
		return STATUS_FAILED;
	if (!locked(start_following, dev))
		return is_supervised() ? STATUS_CANNOT_START : STATUS_FAILED;
	notify_ready();
	if (watch_run(&w, true) == WATCH_SIGNALLED)
		return do_stop(dev);
	say("%s stays shaped, but is no longer followed", dev->name);
	return STATUS_FAILED;
}

enum status do_measure(const struct device *dev)
{
	enum status status = STATUS_FAILED;
	struct settings s = {};
	struct mistake m;
	struct link link;

	if (!access(dev->config, F_OK) && !read_settings(&s, dev->config, dev->config, &m))
		report_mistake(dev->config, &m);
	else if (find_present(dev, &link))
		status = status_of(!measure(dev->name, link.index, &s.probe));
	free_settings(&s);
	return status;
}
