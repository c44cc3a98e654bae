// SPDX-License-Identifier: GPL-2.0
/* flowgen: both ends of up to thousands of flows in one process, which also
 * watches the queue between them. options.c has the usage.
 */
#include "flowgen.h"

#include <signal.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* Fixed, so that a seed draws the same traffic in every release. */
#define SEED_STRIDE	64

/* A command's output goes to stderr, as stdout is for the report. */
static void command_start(struct timer *t)
{
	struct command *c = owner_of(t, struct command, timer);
	const char * const argv[] = { "sh", "-c", c->line, NULL };
	posix_spawn_file_actions_t actions;

	netns_enter(netns_get(NULL));
	if (posix_spawn_file_actions_init(&actions) ||
	    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO) ||
	    posix_spawn(&c->pid, "/bin/sh", &actions, NULL, (char * const *)argv, environ))
		errx(1, "cannot start: %s", c->line);
	posix_spawn_file_actions_destroy(&actions);
}

static void command_wait(const struct command *c)
{
	int status;

	if (c->pid && (waitpid(c->pid, &status, 0) < 0 || status))
		errx(1, "failed: %s", c->line);
}

static void allow_sockets(void)
{
	/* Both ends, and receivers that have yet to see their sender go. */
	rlim_t need = 4 * cfg.nflows + 1024;
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit) || limit.rlim_cur >= need)
		return;
	limit.rlim_cur = need;
	if (limit.rlim_max < need)
		limit.rlim_max = need;
	if (setrlimit(RLIMIT_NOFILE, &limit))
		err(1, "cannot open enough sockets for %d flows", cfg.nflows);
}

int main(int argc, char **argv)
{
	parse_options(argc, argv);
	signal(SIGPIPE, SIG_IGN);
	allow_sockets();
	loop_init();
	payload_prepare();

	for (int i = 0; i < cfg.nqueues; i++)
		queue_prepare(&cfg.queues[i]);
	for (int i = 0; i < cfg.ngroups; i++)
		group_prepare(&cfg.groups[i], cfg.seed * SEED_STRIDE + i);
	for (struct command *c = cfg.commands; c < cfg.commands + cfg.ncommands; c++) {
		c->timer.fire = command_start;
		timer_add(&c->timer, c->when);
	}
	measure_prepare();

	/* Virtual time leaps while a page is fetched from the host: fetch them all now. */
	if (!mlockall(MCL_CURRENT))
		munlockall();
	loop_start();
	loop_run();

	rounds_finish();
	for (int i = 0; i < cfg.ngroups; i++)
		group_abort(&cfg.groups[i]);
	for (int i = 0; i < cfg.ncommands; i++)
		command_wait(&cfg.commands[i]);
	report();
	return 0;
}
