// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <iconv.h>
#include <string.h>
#include <sys/types.h>

#include "text.h"

/* What comes along when a line is pasted from a page, and what stands in for it. */
static const struct {
	const char *mark;
	char plain;
} marks[] = {
	{ "\xef\xbb\xbf", 0 }, { "\xe2\x80\x8b", 0 }, { "\x1a", 0 },
	{ "\t", ' ' }, { "\xc2\xa0", ' ' }, { "\xe2\x80\xaf", ' ' }, { "\xe2\x80\x89", ' ' },
	{ "\xe3\x80\x80", ' ' },
	{ "'", '"' }, { "\xe2\x80\x98", '"' }, { "\xe2\x80\x99", '"' }, { "\xe2\x80\x9c", '"' },
	{ "\xe2\x80\x9d", '"' },
	{ "\xe2\x88\x92", '-' },
	{}
};

/* What editors on Windows call Unicode. Returns the size of the UTF-8, or -1. */
static ssize_t decode_utf16(const char *bytes, size_t size, char *text)
{
	iconv_t decoder = iconv_open("UTF-8", "UTF-16");
	size_t room = DECODED_SIZE(size) - 1, result;
	char *end = text;

	if (decoder == (iconv_t)-1)
		return -1;
	result = iconv(decoder, (char **)&bytes, &size, &end, &room);
	iconv_close(decoder);
	return result == (size_t)-1 ? -1 : end - text;
}

bool decode_text(const char *bytes, size_t size, char *text)
{
	ssize_t len = size;

	if (size >= 2 && (!memcmp(bytes, "\xff\xfe", 2) || !memcmp(bytes, "\xfe\xff", 2))) {
		len = decode_utf16(bytes, size, text);
		bytes = text;
	}
	for (ssize_t i = 0; i < len; i++)
		if (bytes[i])
			*text++ = bytes[i];
	*text = '\0';
	return len >= 0;
}

static void make_plain(char *line)
{
	char *out = line;

	while (*line) {
		size_t i = 0;

		while (marks[i].mark && !skip(&line, marks[i].mark))
			i++;
		if (!marks[i].mark)
			*out++ = *line++;
		else if (marks[i].plain)
			*out++ = marks[i].plain;
	}
	*out = '\0';
}

char *next_line(char **text)
{
	char *line = *text, *end = line + strcspn(line, "\r\n");

	if (!*line)
		return NULL;
	*text = end;
	skip(text, "\r");
	skip(text, "\n");
	*end = '\0';
	make_plain(line);
	line[strcspn(line, "#")] = '\0';
	line = trim(line);
	/* As in an INI file. Further on in a line, it could as well start another setting. */
	if (*line == ';')
		*line = '\0';
	return line;
}

char *trim(char *text)
{
	size_t len = strlen(text);

	while (len && text[len - 1] == ' ')
		text[--len] = '\0';
	return text + strspn(text, " ");
}

bool skip(char **text, const char *prefix)
{
	size_t len = strlen(prefix);

	if (strncmp(*text, prefix, len))
		return false;
	*text += len;
	return true;
}

bool ends_with(const char *text, const char *suffix)
{
	size_t len = strlen(text), tail = strlen(suffix);

	return len >= tail && !strcmp(text + len - tail, suffix);
}

void to_lower(char *text)
{
	for (; *text; text++)
		*text = tolower((unsigned char)*text);
}

bool has_word(const char *text, const char *word)
{
	size_t len = strlen(word);

	for (const char *c = text; (c = strstr(c, word)); c++)
		if ((c == text || c[-1] == ' ') && (!c[len] || c[len] == ' '))
			return true;
	return false;
}
