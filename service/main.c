// SPDX-License-Identifier: GPL-2.0
/* ared-setup: shapes a device as /etc/ared/DEV.conf says. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "background.h"
#include "commands.h"
#include "log.h"

static const struct command {
	const char *name;
	enum status (*run)(const struct device *dev);
} commands[] = {
	{ "check", do_check },
	{ "start", do_start },
	{ "reload", do_reload },
	{ "stop", do_stop },
	{ "follow", do_follow },
	{ "measure", do_measure },
	{}
};

static void usage(FILE *out)
{
	fprintf(out, "Usage: ared-setup COMMAND DEV\n"
		"\n"
		"  check   looks for mistakes in %s/DEV.conf, and says what start would do\n"
		"  start   puts the file into force\n"
		"  reload  the same, for a device that is started, even if it is away\n"
		"  stop    removes all that start has set up\n"
		"  follow  starts, does so again whenever DEV comes back, and stops when ended\n"
		"  measure watches the loaded line of DEV, and prints the fixed rates to use\n"
		"\n"
		"For the status of DEV, run ared-check DEV.\n",
		config_dir());
}

int main(int argc, char **argv)
{
	const struct command *command = commands;
	static struct device dev;
	enum status status;

	if (argc > 1 && (!strcmp(argv[1], "-h") || !strcmp(argv[1], "--help"))) {
		usage(stdout);
		return STATUS_DONE;
	}
	while (argc == 3 && command->name && strcmp(command->name, argv[1]))
		command++;
	if (argc != 3 || !command->name) {
		usage(stderr);
		return STATUS_USAGE;
	}
	if (!name_device(&dev, argv[2]))
		return STATUS_FAILED;
	if (geteuid()) {
		say("this needs root");
		return STATUS_FAILED;
	}

	tidy_inheritance();
	status = command->run(&dev);
	if (fflush(stdout)) {
		say("cannot write: %s", strerror(errno));
		return STATUS_FAILED;
	}
	return status;
}
