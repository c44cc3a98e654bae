// SPDX-License-Identifier: GPL-2.0
/* All that Debian's libmnl needs of glibc and does not find in musl. */
#include <stdarg.h>
#include <stdio.h>

int __fprintf_chk(FILE *file, int level, const char *format, ...)
{
	va_list args;
	int written;

	va_start(args, format);
	written = vfprintf(file, format, args);
	va_end(args);
	return written;
}
