// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <sys/stat.h>

#include "exempt.h"
#include "settings.h"

#define ALL_KEYS \
	"upload, download, probe, share, exempt, options, upload_options and download_options"

const char *const key_names[KEYS] = {
	[UPLOAD]			= "upload",
	[DOWNLOAD]			= "download",
	[KEY_PROBE]			= "probe",
	[KEY_SHARE]			= "share",
	[KEY_EXEMPT]			= "exempt",
	[KEY_OPTIONS]			= "options",
	[KEY_WAY_OPTIONS + UPLOAD]	= "upload_options",
	[KEY_WAY_OPTIONS + DOWNLOAD]	= "download_options",
};

static bool is_separator(char c)
{
	return c == ' ' || c == '=' || c == ':';
}

/* A name is one word, or two as in "Upload rate". NULL if the line starts with none. */
static char *end_of_name(char *line)
{
	char *end = line, *next;

	if (!isalpha((unsigned char)*line))
		return NULL;
	while (isalpha((unsigned char)*end) || *end == '_' || *end == '-')
		end++;
	next = end + strspn(end, " ");
	if ((skip(&next, "options") || skip(&next, "Options") || skip(&next, "rate") ||
	     skip(&next, "Rate")) && is_separator(*next))
		return next;
	return is_separator(*end) ? end : NULL;
}

static void tidy_name(char *name)
{
	to_lower(name);
	for (char *c = name; *c; c++)
		if (*c == ' ' || *c == '-')
			*c = '_';
	if (ends_with(name, "_rate"))
		name[strlen(name) - strlen("_rate")] = '\0';
}

static char *tidy_value(char *value)
{
	size_t len = strlen(value);

	while (len && strchr("; ", value[len - 1]))
		value[--len] = '\0';
	if (len >= 2 && value[0] == '"' && value[len - 1] == '"') {
		value[len - 1] = '\0';
		value++;
	}
	return trim(value);
}

static bool read_value(struct settings *s, int key, const char *value, struct mistake *m)
{
	switch (key) {
	case UPLOAD:
	case DOWNLOAD:
		if (!read_rate(key_names[key], value, &s->rates[key], m))
			return false;
		if (key == DOWNLOAD && s->rates[key].kind == RATE_UNLIMITED)
			return refuse(m, "download needs a rate, or nothing would wait");
		return true;
	case KEY_PROBE:
		return read_probe(value, &s->probe, m);
	case KEY_SHARE:
		return read_share(value, &s->by_flow, m);
	case KEY_EXEMPT:
		return read_exempt(value, &s->exempt, m);
	}
	if (has_word(value, "rate") || has_word(value, "norate") || has_word(value, "unlimited"))
		return refuse(m, "the rate belongs in upload or download, not in %s",
			      key_names[key]);
	return true;
}

static bool read_line(struct settings *s, char *line, struct mistake *m)
{
	char *name = line, *end, *value;
	int key = 0;

	skip(&name, "export ");
	end = end_of_name(name);
	if (!end)
		return refuse(m, "expected NAME = VALUE, not \"%.200s\"", line);
	value = end + strspn(end, " ");
	if (*value == '=' || *value == ':')
		value++;
	value = tidy_value(value + strspn(value, " "));
	if (strchr(value, ';'))
		return refuse(m, "there is text after \";\": start a comment with #, %s",
			      "and give each setting a line of its own");
	*end = '\0';
	tidy_name(name);

	while (key < KEYS && strcmp(name, key_names[key]))
		key++;
	if (key == KEYS)
		return refuse(m, "there is no setting \"%.200s\"; there are " ALL_KEYS, name);
	if (!read_value(s, key, value, m))
		return false;
	if (s->lines[key])
		return refuse(m, "%s is already set in line %u", name, s->lines[key]);
	s->lines[key] = m->line;
	s->values[key] = value;
	return true;
}

bool parse_settings(struct settings *s, const char *bytes, size_t size, const char *shown,
		    struct mistake *m)
{
	char *rest, *line;

	*s = (struct settings){
		.text = malloc(DECODED_SIZE(size)),
		.bytes = malloc(size + 1),
		.size = size,
	};
	*m = (struct mistake){};
	if (!s->text || !s->bytes)
		return refuse(m, "out of memory");
	memcpy(s->bytes, bytes, size);
	if (!decode_text(bytes, size, s->text))
		return refuse(m, "cannot decode %s: save it as UTF-8", shown);

	for (int key = 0; key < KEYS; key++)
		s->values[key] = "";
	for (rest = s->text; (line = next_line(&rest));) {
		m->line++;
		if (*line && !read_line(s, line, m))
			return false;
	}
	return true;
}

/* Returns why it cannot, or NULL. A FIFO must not hold the program up. */
static const char *read_file(const char *path, char *bytes, size_t room, size_t *size)
{
	int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	const char *cause = NULL;
	struct stat info;
	ssize_t got = 0;

	if (fd < 0)
		return strerror(errno);
	if (!fstat(fd, &info) && !S_ISREG(info.st_mode))
		cause = S_ISDIR(info.st_mode) ? "It is a folder" : "It is not a regular file";
	while (!cause && (got = read(fd, bytes + *size, room - *size)) > 0)
		*size += got;
	if (got < 0)
		cause = strerror(errno);
	close(fd);
	return cause;
}

bool read_settings(struct settings *s, const char *path, const char *shown, struct mistake *m)
{
	static char bytes[SETTINGS_BYTES_MAX + 1];
	size_t size = 0;
	const char *cause = read_file(path, bytes, sizeof(bytes), &size);

	*s = (struct settings){};
	*m = (struct mistake){};
	if (cause)
		return refuse(m, "cannot read %s: %s. ared-setup(8) says what goes in it", shown,
			      cause);
	if (size > SETTINGS_BYTES_MAX)
		return refuse(m, "%s is too large to be settings", shown);
	return parse_settings(s, bytes, size, shown, m);
}

void free_settings(struct settings *s)
{
	free(s->text);
	free(s->bytes);
	*s = (struct settings){};
}

bool has_auto(const struct settings *s)
{
	return s->rates[UPLOAD].kind == RATE_AUTO || s->rates[DOWNLOAD].kind == RATE_AUTO;
}

bool check_settings(const struct settings *s, const char *shown, struct mistake *m)
{
	*m = (struct mistake){};
	if (s->rates[UPLOAD].kind == RATE_OFF && s->rates[DOWNLOAD].kind == RATE_OFF)
		return refuse(m, "%s sets no rate: give upload, download or both", shown);
	if (!s->probe.count || has_auto(s))
		return true;
	m->line = s->lines[KEY_PROBE];
	return refuse(m, "a host to probe is of no use unless upload or download is auto");
}

bool report_mistake(const char *shown, const struct mistake *m)
{
	return m->line ? fail("%s, line %u: %s", shown, m->line, m->text) : fail("%s", m->text);
}
