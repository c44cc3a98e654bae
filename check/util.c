// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <sys/wait.h>

#include "util.h"

static _Noreturn void out_of_memory(void)
{
	fputs("ared-check: out of memory\n", stderr);
	exit(EXIT_UNKNOWN);
}

char *str(const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	if (vasprintf(&text, format, args) < 0)
		out_of_memory();
	va_end(args);
	return text;
}

void *resize(void *memory, size_t size)
{
	memory = realloc(memory, size);
	if (!memory)
		out_of_memory();
	return memory;
}

char *append(const char *list, const char *separator, const char *item)
{
	return list ? str("%s%s%s", list, separator, item) : str("%s", item);
}

double seconds(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec + now.tv_nsec / 1e9;
}

bool exists(const char *path)
{
	return !access(path, F_OK);
}

static char *read_all(int fd, size_t *size)
{
	size_t len = 0, room = 0;
	char *text = NULL;
	ssize_t got;

	do {
		if (len == room) {
			room = 2 * room + 256;
			text = resize(text, room + 1);
		}
		got = read(fd, text + len, room - len);
		if (got > 0)
			len += got;
	} while (got > 0);
	close(fd);
	if (got < 0) {
		free(text);
		return NULL;
	}
	text[len] = '\0';
	if (size)
		*size = len;
	return text;
}

char *read_file(const char *path, size_t *size)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);

	return fd < 0 ? NULL : read_all(fd, size);
}

char *read_line(const char *path)
{
	char *text = read_file(path, NULL);

	if (text)
		text[strcspn(text, "\n")] = '\0';
	return text;
}

long read_number(const char *path, long fallback)
{
	const char *text = read_line(path);

	return text && *text ? strtol(text, NULL, 10) : fallback;
}

char *line_after(const char *text, const char *prefix)
{
	while (strncmp(text, prefix, strlen(prefix))) {
		text = strchr(text, '\n');
		if (!text++)
			return NULL;
	}
	text += strlen(prefix);
	text += strspn(text, " \t");
	return str("%.*s", (int)strcspn(text, "\n"), text);
}

char *find_program(const char *name)
{
	char *dirs = str("%s:/usr/sbin:/sbin", getenv("PATH") ?: "/usr/bin:/bin");

	for (char *dir = strtok(dirs, ":"); dir; dir = strtok(NULL, ":")) {
		char *path = str("%s/%s", dir, name);

		if (!access(path, X_OK))
			return path;
	}
	return NULL;
}

char *output_of(const char *const argv[])
{
	int ends[2];
	char *text;
	pid_t pid;

	pid = pipe2(ends, O_CLOEXEC) ? -1 : fork();
	if (pid < 0)
		err(EXIT_UNKNOWN, "cannot run %s", argv[0]);
	if (!pid) {
		dup2(ends[1], STDOUT_FILENO);
		dup2(ends[1], STDERR_FILENO);
		execv(argv[0], (char **)argv);
		perror(argv[0]);
		_exit(127);
	}
	close(ends[1]);
	text = read_all(ends[0], NULL);
	waitpid(pid, NULL, 0);
	return text ?: str("%s", "");
}

void dump(int type, size_t header_size, answer_fn each, void *arg)
{
	const struct request request = { NETLINK_ROUTE, type, NULL, header_size, header_size };

	if (!try_dump(&request, each, arg))
		err(EXIT_UNKNOWN, "cannot ask the kernel");
}

char *install_command(const char *debian, const char *fedora, const char *arch)
{
	if (find_program("apt-get"))
		return str("apt-get install %s", debian);
	if (find_program("dnf"))
		return str("dnf install %s", fedora);
	if (find_program("pacman"))
		return str("pacman -S %s", arch);
	return str("# install what Debian calls %s", debian);
}
