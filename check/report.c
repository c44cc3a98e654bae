// SPDX-License-Identifier: GPL-2.0
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "json.h"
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

struct subject {
	const char *line, *direction, *name;
};

static struct finding {
	enum severity severity;
	const char *id, *fix;
	const char *format;
	struct subject about;
	char *message;
	bool printed;
} *findings;
static size_t count;
static struct subject current;

void report_about(const struct link *link, const char *name)
{
	current = (struct subject){};
	if (link)
		current = (struct subject){
			as_text(link->line->name), direction_of(link), name ? as_text(name) : NULL,
		};
}

void report(enum severity severity, const char *id, const char *fix, const char *format, ...)
{
	struct finding finding = {
		.severity = severity, .id = id, .fix = fix ? as_text(fix) : NULL,
		.about = current, .format = format,
	};
	va_list args;

	va_start(args, format);
	if (vasprintf(&finding.message, format, args) < 0)
		die("out of memory");
	va_end(args);
	finding.message = as_text(finding.message);
	findings = resize(findings, (count + 1) * sizeof(*findings));
	findings[count++] = finding;
}

static void print_as_json(enum severity worst)
{
	struct json_object *all = json_object_new_object(), *array;

	add_number(all, "format", JSON_FORMAT);
	add_string(all, "version", ARED_VERSION);
	add_string(all, "status", severity_names[worst]);
	array = add_array(all, "findings");
	for (const struct finding *f = findings; f < findings + count; f++) {
		struct json_object *entry = add_element(array);

		add_string(entry, "id", f->id);
		add_string(entry, "severity", severity_names[f->severity]);
		add_string(entry, "message", f->message);
		add_string(entry, "fix", f->fix);
		add_string(entry, "line", f->about.line);
		add_string(entry, "direction", f->about.direction);
	}
	print_json(all);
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
	return a->about.name && b->about.name && a->severity == b->severity &&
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
			names = append(names, ", ", findings[i].about.name);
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
		print_as_json(worst);
	else
		print_text();
	return worst == ERROR ? EXIT_ERROR : worst == WARNING ? EXIT_WARNING : EXIT_FINE;
}
