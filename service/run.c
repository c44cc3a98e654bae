// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <sys/wait.h>

#include "run.h"

#define BLANKS		" \t\n"
/* A user's PATH, and that of pppd's scripts, may lack these. */
#define SBIN_PATH	"/usr/sbin:/sbin:/usr/bin:/bin"

/* What does not fit is read all the same, or the child would wait. */
static void read_output(int fd, char output[OUTPUT_SIZE])
{
	size_t len = 0;
	char rest[512];
	ssize_t got;

	while ((got = read(fd, output + len, OUTPUT_SIZE - 1 - len)) > 0)
		len += got;
	while (read(fd, rest, sizeof(rest)) > 0)
		;
	while (len && output[len - 1] == '\n')
		len--;
	output[len] = '\0';
}

static _Noreturn void be_child(bool (*work)(const void *arg), const void *arg, int out)
{
	sigset_t none;
	bool done;

	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	dup2(out, STDOUT_FILENO);
	dup2(out, STDERR_FILENO);
	done = work(arg);
	fflush(stdout);
	_exit(!done);
}

bool capture(bool (*work)(const void *arg), const void *arg, char output[OUTPUT_SIZE])
{
	int ends[2], status;
	pid_t child;

	if (pipe2(ends, O_CLOEXEC)) {
		snprintf(output, OUTPUT_SIZE, "cannot make a pipe: %s", strerror(errno));
		return false;
	}
	fflush(stdout);
	child = fork();
	if (!child)
		be_child(work, arg, ends[1]);
	if (child < 0)
		snprintf(output, OUTPUT_SIZE, "cannot fork: %s", strerror(errno));
	close(ends[1]);
	if (child > 0)
		read_output(ends[0], output);
	close(ends[0]);
	return child > 0 && waitpid(child, &status, 0) == child && !status;
}

/* In the child, so nothing is freed. */
static bool execute(const void *arg)
{
	const char *const *parts = arg;
	size_t room = 1, count = 0;
	char **words, *path;

	for (size_t i = 0; parts[i]; i++)
		room += strlen(parts[i]) / 2 + 1;
	words = calloc(room, sizeof(*words));
	for (size_t i = 0; words && parts[i]; i++) {
		char *copy = strdup(parts[i]);

		if (!copy)
			return false;
		for (char *word = strtok(copy, BLANKS); word; word = strtok(NULL, BLANKS))
			words[count++] = word;
	}
	if (!count || asprintf(&path, "%s:" SBIN_PATH, getenv("PATH") ?: SBIN_PATH) < 0)
		return false;
	setenv("PATH", path, 1);
	setenv("LC_ALL", "C", 1);
	execvp(words[0], words);
	printf("cannot run %s: %s\n", words[0], strerror(errno));
	return false;
}

bool run(const char *const parts[], char output[OUTPUT_SIZE])
{
	return capture(execute, parts, output);
}
