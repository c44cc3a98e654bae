// SPDX-License-Identifier: GPL-2.0
/* All that Debian's libmnl and json-c need of glibc and do not find in musl. */
#define _GNU_SOURCE
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <syslog.h>

int __vfprintf_chk(FILE *file, int level, const char *format, va_list args)
{
	return vfprintf(file, format, args);
}

int __fprintf_chk(FILE *file, int level, const char *format, ...)
{
	va_list args;
	int written;

	va_start(args, format);
	written = vfprintf(file, format, args);
	va_end(args);
	return written;
}

int __vsnprintf_chk(char *text, size_t size, int level, size_t room, const char *format,
		    va_list args)
{
	return vsnprintf(text, size, format, args);
}

int __snprintf_chk(char *text, size_t size, int level, size_t room, const char *format, ...)
{
	va_list args;
	int written;

	va_start(args, format);
	written = vsnprintf(text, size, format, args);
	va_end(args);
	return written;
}

int __vasprintf_chk(char **text, int level, const char *format, va_list args)
{
	return vasprintf(text, format, args);
}

void __vsyslog_chk(int priority, int level, const char *format, va_list args)
{
	vsyslog(priority, format, args);
}

char *__strcat_chk(char *text, const char *more, size_t room)
{
	return strcat(text, more);
}
