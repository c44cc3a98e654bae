// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "background.h"
#include "commands.h"
#include "control/advice.h"
#include "daemon.h"
#include "link/state.h"
#include "notify.h"
#include "summary.h"

/* While another command owns the device. */
#define TURN_US		20000

static enum status status_of(bool done)
{
	return done ? STATUS_DONE : STATUS_FAILED;
}

/* Whether or not it fails, free_plan() must follow. */
static bool read_own_plan(const struct device *dev, struct plan *plan)
{
	struct mistake m;

	if (!read_plan(plan, dev->config, dev->config, &m))
		return report_mistake(dev->config, &m);
	for (enum dir way = UPLOAD; way < WAYS; way++)
		if (plan->ways[way].warning.is_warning)
			say("%s: %s", key_names[way], plan->ways[way].warning.text);
	return true;
}

enum status do_check(const struct device *dev)
{
	struct plan plan;
	bool good = read_own_plan(dev, &plan) && print_summary(dev, &plan) && has_module();

	free_plan(&plan);
	return status_of(good);
}

/* Gives the order to the device's daemon. If there is none, or it dies meanwhile, this process
 * becomes the owner: @d is then ready, and there is no answer.
 */
static enum answer ask_or_own(const struct device *dev, const struct order *order, struct daemon *d)
{
	for (;; usleep(TURN_US)) {
		int folder = open_state(dev->name);
		enum answer answer;

		if (folder < 0)
			return ANSWER_FAILED;
		if (lock_state(folder)) {
			daemon_init(d, dev, folder);
			return ANSWER_NONE;
		}
		answer = ask_daemon(folder, order);
		close(folder);
		if (answer == ANSWER_FAILED || (answer == ANSWER_DONE && order->verb != VERB_YIELD))
			return answer;
	}
}

/* A device that nothing has been made for is not started. */
static void leave(const struct daemon *d)
{
	if (!d->started)
		remove_all_state(d->upkeep.dev->name);
}

static bool stop(struct daemon *d)
{
	return daemon_obey(d, &(struct order){ .verb = VERB_STOP });
}

/* A first start that has shaped nothing leaves nothing. */
static bool obey_as_owner(struct daemon *d, const struct order *order)
{
	bool is_first = !upkeep_has_plan(&d->upkeep), done = daemon_obey(d, order);

	if (!done && is_first && upkeep_has_plan(&d->upkeep) && !upkeep_shapes(&d->upkeep))
		stop(d);
	return done;
}

/* The child inherits the lock and the sockets, so the device is never without an owner. */
static bool stay_in_background(struct daemon *d)
{
	pid_t child;
	bool sound;

	if (!daemon_listen(d))
		return false;
	child = fork();
	if (child)
		return child > 0 || fail("nothing follows the line: %s", strerror(errno));
	leave_caller();
	sound = daemon_run(d);
	if (has_auto(&d->upkeep.plan.settings))
		say("no longer following the line of %s; its rates stay as they are",
		    d->upkeep.dev->name);
	leave(d);
	_exit(!sound);
}

static bool give_order(const struct device *dev, const struct order *order)
{
	bool was_started = has_state(dev->name, STATE_DIR), done;
	static struct daemon d;
	enum answer answer = ask_or_own(dev, order, &d);

	if (answer != ANSWER_NONE)
		return answer == ANSWER_DONE;
	d.started = was_started;
	done = obey_as_owner(&d, order);
	/* After a failure, what stays in force may need it too. */
	if (has_auto(&d.upkeep.plan.settings))
		return stay_in_background(&d) && done;
	leave(&d);
	return done;
}

static enum status give_file(const struct device *dev, enum verb verb)
{
	struct plan plan;
	struct order order;
	bool done = read_own_plan(dev, &plan);

	order = order_of(verb, &plan.settings);
	done = done && give_order(dev, &order);
	free_plan(&plan);
	return status_of(done);
}

enum status do_start(const struct device *dev)
{
	return give_file(dev, VERB_START);
}

enum status do_reload(const struct device *dev)
{
	return give_file(dev, VERB_RELOAD);
}

enum status do_stop(const struct device *dev)
{
	return status_of(give_order(dev, &(struct order){ .verb = VERB_STOP }));
}

/* With no @plan it goes on from a follower that has died. */
static bool start_following(struct daemon *d, const struct plan *plan)
{
	const struct device *dev = d->upkeep.dev;

	d->follows = true;
	d->started = true;
	if (!daemon_listen(d))
		return false;
	/* A direction that has failed is tried again, as long as the other is worth staying for. */
	if (plan) {
		const struct order order = order_of(VERB_RELOAD, &plan->settings);

		obey_as_owner(d, &order);
	}
	if (!upkeep_shapes(&d->upkeep)) {
		d->started = upkeep_has_plan(&d->upkeep);
		return false;
	}
	if (!plan)
		say("going on with the settings of %s that are in force", dev->name);
	else if (!d->upkeep.index)
		printf("ared-setup: waiting for %s\n", dev->name);
	fflush(stdout);
	write_state(dev->name, STATE_FOLLOWER, "", 0);
	notify_ready();
	return true;
}

static bool follow(const struct device *dev, const struct plan *plan)
{
	const struct order yield = { .verb = VERB_YIELD };
	static struct daemon d;
	bool done;

	if (!has_module() || ask_or_own(dev, &yield, &d) != ANSWER_NONE)
		return false;
	done = start_following(&d, plan) &&
	       (daemon_run(&d) || fail("%s stays shaped, but is no longer followed", dev->name)) &&
	       stop(&d);
	leave(&d);
	return done;
}

enum status do_follow(const struct device *dev)
{
	enum status status = is_supervised() ? STATUS_MISTAKE : STATUS_FAILED;
	struct plan plan;

	if (read_own_plan(dev, &plan))
		status = status_of(follow(dev, &plan));
	/* A follower has died. A mistake made since must not keep the next away. */
	else if (has_state(dev->name, STATE_FOLLOWER) && has_state(dev->name, STATE_CONF))
		status = status_of(follow(dev, NULL));
	free_plan(&plan);
	return status;
}

enum status do_measure(const struct device *dev)
{
	struct link link, ifb;
	struct settings s = {};
	bool done = false;
	struct mistake m;

	if (!access(dev->config, F_OK) && !read_settings(&s, dev->config, dev->config, &m))
		report_mistake(dev->config, &m);
	else if (link_by_name(dev->name, &link) && !link.index)
		say("there is no device %s; \"ip link\" lists them", dev->name);
	else if (link.index && has_module() && ifb_of(&link, &ifb))
		done = advise(&link, &ifb, &s.probe, &s.exempt);
	free_settings(&s);
	return status_of(done);
}
