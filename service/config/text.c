// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <stdint.h>
#include <string.h>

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

static char *put_utf8(char *out, uint32_t code)
{
	static const uint8_t leads[] = { 0, 0xc0, 0xe0, 0xf0 };
	int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);

	*out++ = leads[more] | code >> 6 * more;
	while (more--)
		*out++ = 0x80 | (code >> 6 * more & 0x3f);
	return out;
}

static uint32_t unit_at(const uint8_t *bytes, size_t i)
{
	bool big_endian = bytes[0] == 0xfe;

	return bytes[i + !big_endian] << 8 | bytes[i + big_endian];
}

static bool decode_utf16(const uint8_t *bytes, size_t size, char *out)
{
	if (size % 2)
		return false;
	for (size_t i = 2; i < size; i += 2) {
		uint32_t code = unit_at(bytes, i);

		if ((code & 0xf800) == 0xd800) {
			i += 2;
			if (code >= 0xdc00 || i == size || (unit_at(bytes, i) & 0xfc00) != 0xdc00)
				return false;
			code = 0x10000 + ((code & 0x3ff) << 10 | (unit_at(bytes, i) & 0x3ff));
		}
		if (code)
			out = put_utf8(out, code);
	}
	*out = '\0';
	return true;
}

bool decode_text(const char *bytes, size_t size, char *text)
{
	/* What editors on Windows call Unicode is UTF-16. */
	if (size >= 2 && (!memcmp(bytes, "\xff\xfe", 2) || !memcmp(bytes, "\xfe\xff", 2)))
		return decode_utf16((const uint8_t *)bytes, size, text);
	for (size_t i = 0; i < size; i++)
		if (bytes[i])
			*text++ = bytes[i];
	*text = '\0';
	return true;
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

/* A semicolon that clings to a word ends a statement, and starts no comment. */
static void drop_comment(char *line)
{
	char *c = line;

	while (*c && *c != '#' && !(*c == ';' && (c == line || c[-1] == ' ')))
		c++;
	*c = '\0';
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
	drop_comment(line);
	return trim(line);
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
