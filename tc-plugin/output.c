// SPDX-License-Identifier: GPL-2.0
/* All that the plugin takes from the tc binary is here, and all of it is weak:
 * OpenWrt's tc exports none of it. There, tc's command line tells the form.
 */
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "output.h"

#define FROM_TC	__attribute__((__weak__, __visibility__("default")))

struct json_writer;

/* The writer is NULL unless tc is printing JSON. */
FROM_TC struct json_writer *get_json_writer(void);
FROM_TC void jsonw_name(struct json_writer *json, const char *name);
FROM_TC void jsonw_printf(struct json_writer *json, const char *format, ...);
FROM_TC void jsonw_start_object(struct json_writer *json);
FROM_TC void jsonw_end_object(struct json_writer *json);
FROM_TC void jsonw_start_array(struct json_writer *json);
FROM_TC void jsonw_end_array(struct json_writer *json);
extern FROM_TC int show_details, oneline;

/* tc takes any start of an option's name. */
static bool abbreviates(const char *word, const char *option)
{
	return strlen(word) > 1 && !strncmp(word, option, strlen(word));
}

static bool tc_was_given(const char *option)
{
	FILE *f = fopen("/proc/self/cmdline", "re");
	bool found = false;
	char *word = NULL;
	size_t size = 0;

	if (!f)
		return false;
	while (!found && getdelim(&word, &size, '\0', f) > 0)
		found = abbreviates(word, option);
	free(word);
	fclose(f);
	return found;
}

static bool has_writer(void)
{
	return get_json_writer && jsonw_name && jsonw_printf && jsonw_start_object &&
	       jsonw_end_object && jsonw_start_array && jsonw_end_array;
}

static bool is_set(const int *flag, const char *option)
{
	return flag ? *flag : tc_was_given(option);
}

struct output output_begin(FILE *f, bool has_members)
{
	return (struct output){
		.f = f,
		.json = has_writer() ? !!get_json_writer() : tc_was_given("-json"),
		.details = is_set(&show_details, "-details"),
		.newline = is_set(&oneline, "-oneline") ? "\\" : "\n",
		.has_members = has_members,
	};
}

void json_member(struct output *out, const char *name, const char *format, ...)
{
	char value[JSON_VALUE_SIZE];
	va_list args;

	va_start(args, format);
	vsnprintf(value, sizeof(value), format, args);
	va_end(args);

	/* tc's writer adds only the indentation of -pretty. */
	if (has_writer()) {
		jsonw_name(get_json_writer(), name);
		jsonw_printf(get_json_writer(), "%s", value);
	} else {
		fprintf(out->f, "%s\"%s\":%s", out->has_members ? "," : "", name, value);
	}
	out->has_members = true;
}

void json_open(struct output *out, const char *name, char bracket)
{
	if (has_writer()) {
		if (name)
			jsonw_name(get_json_writer(), name);
		(bracket == '[' ? jsonw_start_array : jsonw_start_object)(get_json_writer());
	} else if (name) {
		json_member(out, name, "%c", bracket);
	} else {
		fprintf(out->f, "%s%c", out->has_members ? "," : "", bracket);
	}
	out->has_members = false;
}

void json_close(struct output *out, char bracket)
{
	if (has_writer())
		(bracket == ']' ? jsonw_end_array : jsonw_end_object)(get_json_writer());
	else
		fputc(bracket, out->f);
	out->has_members = true;
}
