// SPDX-License-Identifier: GPL-2.0
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "report.h"

#define JSON_FORMAT	1
#define INDENT		9
#define WIDTH		80
/* Up to so many like findings are all printed. */
#define FEW		4
/* Of more, so many are named besides the first. */
#define NAMED_FINE	2
#define NAMED_FAULTY	10

static const char *const severity_names[] = { "ok", "note", "warning", "error" };

static struct finding {
	enum severity severity;
	const char *id, *fix;
	const char *subject, *format;
	char *message;
	bool printed;
} *findings;
static size_t count;
static const char *current_subject;

void report_about(const char *subject)
{
	current_subject = subject;
}

void report(enum severity severity, const char *id, const char *fix, const char *format, ...)
{
	struct finding finding = {
		.severity = severity, .id = id, .fix = fix,
		.subject = current_subject, .format = format,
	};
	va_list args;

	va_start(args, format);
	if (vasprintf(&finding.message, format, args) < 0)
		die("out of memory");
	va_end(args);
	findings = resize(findings, (count + 1) * sizeof(*findings));
	findings[count++] = finding;
}

void print_json_string(const char *text)
{
	int len;

	putchar('"');
	for (const unsigned char *s = (const void *)text; *s; s += len ?: 1) {
		len = utf8_length((const char *)s);
		if (!len || *s < ' ')
			printf("\\u%04x", *s);
		else if (*s == '"' || *s == '\\')
			printf("\\%c", *s);
		else
			fwrite(s, 1, len, stdout);
	}
	putchar('"');
}

static void print_json(enum severity worst)
{
	printf("{\"format\":%d,\"version\":\"%s\",\"status\":\"%s\",\"findings\":[",
	       JSON_FORMAT, ARED_VERSION, severity_names[worst]);
	for (size_t i = 0; i < count; i++) {
		printf("%s\n{\"id\":\"%s\",\"severity\":\"%s\",\"message\":", i ? "," : "",
		       findings[i].id, severity_names[findings[i].severity]);
		print_json_string(findings[i].message);
		fputs(",\"fix\":", stdout);
		if (findings[i].fix)
			print_json_string(findings[i].fix);
		else
			fputs("null", stdout);
		putchar('}');
	}
	puts("\n]}");
}

static void print_wrapped(const char *text)
{
	int column = INDENT;

	while (*text) {
		int len = strcspn(text, " ");

		if (column > INDENT && column + 1 + len > WIDTH) {
			printf("\n%*s", INDENT, "");
			column = INDENT;
		}
		column += printf("%s%.*s", column > INDENT ? " " : "", len, text);
		text += len + strspn(text + len, " ");
	}
	putchar('\n');
}

/* One id may have several causes, each with its own wording. */
static bool are_alike(const struct finding *a, const struct finding *b)
{
	return a->subject && b->subject && a->severity == b->severity &&
	       !strcmp(a->format, b->format);
}

/* Sums up the later findings that are like this one, if there are many. */
static void print_likes(const struct finding *first)
{
	size_t likes = 0, named = 0, most = first->severity > NOTE ? NAMED_FAULTY : NAMED_FINE;
	const char *names = NULL;

	for (const struct finding *f = first + 1; f < findings + count; f++)
		likes += are_alike(first, f);
	if (likes < FEW)
		return;

	for (size_t i = first + 1 - findings; i < count; i++) {
		if (!are_alike(first, &findings[i]))
			continue;
		findings[i].printed = true;
		if (named++ < most)
			names = append(names, ", ", findings[i].subject);
	}
	printf("%*s", INDENT, "");
	print_wrapped(str("Likewise %zu more: %s%s. --json has each in full.", likes, names,
			  likes > most ? " and so on" : ""));
}

static void print_text(void)
{
	for (size_t i = 0; i < count; i++) {
		if (findings[i].printed)
			continue;
		printf("%-*s", INDENT, severity_names[findings[i].severity]);
		print_wrapped(findings[i].message);
		if (findings[i].fix)
			printf("%*s  %s\n", INDENT, "", findings[i].fix);
		print_likes(&findings[i]);
	}
}

enum exit_code print_report(bool json)
{
	enum severity worst = OK;

	for (size_t i = 0; i < count; i++)
		if (findings[i].severity > NOTE && findings[i].severity > worst)
			worst = findings[i].severity;
	if (json)
		print_json(worst);
	else
		print_text();
	return worst == ERROR ? EXIT_ERROR : worst == WARNING ? EXIT_WARNING : EXIT_FINE;
}
