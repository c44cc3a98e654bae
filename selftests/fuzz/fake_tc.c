// SPDX-License-Identifier: GPL-2.0
/* Stands in for the tc binary. Every word and attribute is allocated at its exact
 * size, so that ASan sees a read past its end.
 */
#include <stdarg.h>

#include "fuzz.h"

#define WORDS_MAX	128

int show_details, oneline;
static FILE *json_file;

struct json_writer *get_json_writer(void)
{
	return (struct json_writer *)json_file;
}

void jsonw_name(struct json_writer *json, const char *name)
{
	fprintf(json_file, "\n%s:", name);
}

void jsonw_printf(struct json_writer *json, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vfprintf(json_file, format, args);
	va_end(args);
}

void jsonw_start_object(struct json_writer *json) {}
void jsonw_end_object(struct json_writer *json) {}
void jsonw_start_array(struct json_writer *json) {}
void jsonw_end_array(struct json_writer *json) {}

struct rtattr *tc_parse(const char *line, size_t len)
{
	struct nlmsghdr request[64] = { { .nlmsg_len = NLMSG_HDRLEN } };
	struct rtattr *options = NLMSG_DATA(request), *copy = NULL;
	const char *end = line + len, *space;
	char *argv[WORDS_MAX];
	int argc = 0;

	for (; line < end && argc < WORDS_MAX; line = space + 1) {
		space = memchr(line, ' ', end - line) ?: end;
		argv[argc++] = strndup(line, space - line);
	}
	if (!ared_qdisc_util.parse_qopt(&ared_qdisc_util, argc, argv, request, "dev"))
		copy = memcpy(malloc(options->rta_len), options, options->rta_len);
	while (argc--)
		free(argv[argc]);
	return copy;
}

char *tc_print(struct rtattr *options, struct rtattr *xstats, bool json)
{
	size_t len;
	char *text;
	FILE *f = open_memstream(&text, &len);

	json_file = json ? f : NULL;
	/* All that the text can hold must type back in. */
	show_details = 1;
	ared_qdisc_util.print_qopt(&ared_qdisc_util, f, options);
	ared_qdisc_util.print_xstats(&ared_qdisc_util, f, xstats);
	ared_qdisc_util.print_copt(&ared_qdisc_util, f, xstats);
	fclose(f);
	return text;
}
