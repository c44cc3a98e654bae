// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "recording.h"
#include "sample.h"
#include "text.h"
#include "util.h"

#define FEWEST_COLUMNS	18	/* that any release has recorded */

/* Returns the number of columns. */
static unsigned int print_heading(FILE *f)
{
	unsigned int count = 0;

	for (; column_name(count + 1); count++)
		fprintf(f, "%s%s", count ? "," : "", column_name(count + 1));
	fputc('\n', f);
	return count;
}

/* 0 unless the heading is the start of ours. */
static unsigned int recorded_columns(FILE *f)
{
	char heading[1024], *rest = heading;
	unsigned int count = 0;

	if (!fgets(heading, sizeof(heading), f))
		return 0;
	heading[strcspn(heading, "\n")] = '\0';
	while (rest) {
		const char *name = column_name(++count);

		if (!name || strcmp(strsep(&rest, ","), name))
			return 0;
	}
	return count < FEWEST_COLUMNS ? 0 : count;
}

struct recording open_recording(const char *path)
{
	struct recording csv = { .f = strcmp(path, "-") ? fopen(path, "ae") : stdout };
	struct stat file;
	FILE *old;

	if (!csv.f || fstat(fileno(csv.f), &file))
		die("cannot write %s: %s", path, strerror(errno));
	if (csv.f == stdout || !S_ISREG(file.st_mode) || !file.st_size) {
		csv.columns = print_heading(csv.f);
		return csv;
	}

	old = fopen(path, "re");
	csv.columns = old ? recorded_columns(old) : 0;
	if (!csv.columns)
		die("%s exists and is not a recording with these columns; name another file", path);
	/* A recording that was cut off may end within a line. */
	if (!fseek(old, -1, SEEK_END) && fgetc(old) != '\n')
		fputc('\n', csv.f);
	fclose(old);
	return csv;
}

static void print_field(FILE *f, const char *text)
{
	const char *quote = strpbrk(text, ",;\"") ? "\"" : "";

	fputs(quote, f);
	/* A spreadsheet would run it as a formula. */
	if (strspn(text, "=+-@"))
		fprintf(f, STAND_IN, *text++);
	for (; *text; text++)
		fprintf(f, *text == '"' ? "\"%c" : "%c", *text);
	fputs(quote, f);
}

void record(const struct recording *csv, const struct qdisc *q, double time)
{
	for (unsigned int column = 1; column <= csv->columns; column++) {
		print_field(csv->f, cell_of(q, time, column).value.s);
		fputc(column < csv->columns ? ',' : '\n', csv->f);
	}
}
