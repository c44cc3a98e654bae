// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>
#include <wctype.h>

#include "text.h"

/* These count as printable, but turn the rest of a line round. */
#define BIDI_CONTROLS	L"\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"

/* Of the printable character at text, or 0. main() has chosen UTF-8. */
static size_t printable_length(const char *text)
{
	size_t left = strnlen(text, 4), len;
	mbstate_t state = {};
	wchar_t c;

	len = mbrtowc(&c, text, left, &state);
	return len <= left && iswprint(c) && !wcschr(BIDI_CONTROLS, c) ? len : 0;
}

static char *put_text(char *text, const char *bytes)
{
	char *end = text;

	while (*bytes) {
		size_t len = printable_length(bytes);

		if (len)
			end = mempcpy(end, bytes, len);
		else
			end += sprintf(end, STAND_IN, (unsigned char)*bytes);
		bytes += len ?: 1;
	}
	*end = '\0';
	return text;
}

char *as_text(const char *bytes)
{
	return put_text(resize(NULL, STAND_IN_LEN * strlen(bytes) + 1), bytes);
}

struct name name_as_text(const char name[IF_NAMESIZE])
{
	struct name text;

	put_text(text.s, name);
	return text;
}

static bool is_plain(char c)
{
	return isalnum((unsigned char)c) || (c && strchr("_-+./:@", c));
}

static const char *by_printf(const char *word)
{
	const char *format = "";

	/* A leading dash would be an option. */
	for (; *word; word++)
		format = str(is_plain(*word) && *word != '-' ? "%s%c" : "%s\\%03o", format,
			     (unsigned char)*word);
	return str("\"$(printf '%s')\"", format);
}

const char *quoted(const char *word)
{
	const char *text = "", *end = word;

	while (is_plain(*end))
		end++;
	if (*word && !*end)
		return word;
	if (strcmp(as_text(word), word))
		return by_printf(word);
	for (; *word; word++)
		text = *word == '\'' ? str("%s'\\''", text) : str("%s%c", text, *word);
	return str("'%s'", text);
}

const char *rate_text(double bytes_per_second)
{
	double rate = bytes_per_second * 8 / 1000;
	const char *prefix = "kMGT";

	for (; rate >= 1000 && prefix[1]; prefix++)
		rate /= 1000;
	return str("%.4g %cbit/s", rate, *prefix);
}

void die(const char *format, ...)
{
	char message[1024];
	va_list args;

	va_start(args, format);
	vsnprintf(message, sizeof(message), format, args);
	va_end(args);
	fprintf(stderr, "ared-check: %s\n", as_text(message));
	exit(EXIT_UNKNOWN);
}
