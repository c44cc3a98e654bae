// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <syslog.h>

#include "log.h"

static bool to_syslog;

PRINTF(1, 0) static void write_line(const char *format, va_list args)
{
	char line[2048];

	vsnprintf(line, sizeof(line), format, args);
	/* It may quote a file, or a name that another program has chosen. */
	for (char *c = line; *c; c++)
		if (iscntrl((unsigned char)*c))
			*c = '?';
	if (to_syslog)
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

void use_syslog(void)
{
	openlog("ared-setup", LOG_PID, LOG_DAEMON);
	to_syslog = true;
}
