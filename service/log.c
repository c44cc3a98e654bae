// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <syslog.h>

#include "log.h"

static bool to_syslog;
static int listener = -1;

char *printable(char *text)
{
	for (char *c = text; *c; c++)
		if (iscntrl((unsigned char)*c))
			*c = '?';
	return text;
}

PRINTF(1, 0) static void write_line(const char *format, va_list args)
{
	char line[2048];

	vsnprintf(line, sizeof(line), format, args);
	/* It may quote a file, or a name that another program has chosen. */
	printable(line);
	if (listener >= 0)
		dprintf(listener, "ared-setup: %s\n", line);
	else if (to_syslog)
		syslog(LOG_WARNING, "%s", line);
	else
		fprintf(stderr, "ared-setup: %s\n", line);
}

void say(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	write_line(format, args);
	va_end(args);
}

bool fail(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	write_line(format, args);
	va_end(args);
	return false;
}

void say_to(int fd)
{
	listener = fd;
}

void use_syslog(void)
{
	openlog("ared-setup", LOG_PID, LOG_DAEMON);
	to_syslog = true;
}
