// SPDX-License-Identifier: GPL-2.0
/* ared-check: says why ared is not working, and how to mend it. */
#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <net/if.h>

#include "checks.h"
#include "metrics.h"
#include "watch.h"

#define INTERVAL_MIN	0.001
#define INTERVAL_MAX	86400.0

enum task { CHECK, WATCH, METRICS };

static const char usage[] =
	"Usage: ared-check [--json] [DEV]\n"
	"       ared-check --watch [--interval SECONDS] [--count N] [--csv FILE] [--json] [DEV]\n"
	"       ared-check --metrics [DEV]\n"
	"\n"
	"Checks ared's installation and its qdiscs, on both directions of DEV or on every\n"
	"device, and gives the command that mends each fault. It changes nothing.\n"
	"\n"
	"  -j, --json              print JSON\n"
	"  -w, --watch             show queue, waits, marks, drops and hosts until stopped\n"
	"  -i, --interval SECONDS  between samples; 1 by default\n"
	"  -c, --count N           stop after N samples\n"
	"      --csv FILE          record the samples too; - is standard output\n"
	"      --metrics           print the qdiscs and subtcp in Prometheus's text format\n"
	"  -V, --version\n"
	"  -h, --help\n"
	"\n"
	"Exit status: 0 all is well, 1 warnings, 2 errors, 3 could not check.\n";

static const struct option options[] = {
	{ "json", no_argument, NULL, 'j' },
	{ "watch", no_argument, NULL, 'w' },
	{ "interval", required_argument, NULL, 'i' },
	{ "count", required_argument, NULL, 'c' },
	{ "csv", required_argument, NULL, 'C' },
	{ "metrics", no_argument, NULL, 'M' },
	{ "version", no_argument, NULL, 'V' },
	{ "help", no_argument, NULL, 'h' },
	{}
};

static double parse_interval(const char *text)
{
	char *end;
	double value = strtod(text, &end);

	if (*end || !(value >= INTERVAL_MIN && value <= INTERVAL_MAX))
		die("--interval takes seconds from %g to %g, not \"%s\"",
		    INTERVAL_MIN, INTERVAL_MAX, text);
	return value;
}

static long parse_count(const char *text)
{
	char *end;
	long value = strtol(text, &end, 10);

	if (*end || value < 1 || value == LONG_MAX)
		die("--count takes a whole number from 1 up, not \"%s\"", text);
	return value;
}

static enum task parse_arguments(int argc, char **argv, struct watch *how)
{
	bool watching = false, metrics = false;
	int option;

	while ((option = getopt_long(argc, argv, "jwi:c:Vh", options, NULL)) != -1) {
		switch (option) {
		case 'j':
			how->json = true;
			break;
		case 'w':
			watching = true;
			break;
		case 'i':
			how->interval = parse_interval(optarg);
			break;
		case 'c':
			how->count = parse_count(optarg);
			break;
		case 'C':
			how->csv = optarg;
			break;
		case 'M':
			metrics = true;
			break;
		case 'V':
			puts("ared-check " ARED_VERSION);
			exit(EXIT_FINE);
		case 'h':
			fputs(usage, stdout);
			exit(EXIT_FINE);
		default:
			die("see --help");
		}
	}

	if (metrics && (watching || how->json))
		die("--metrics goes with neither --watch nor --json");
	if (!watching && (how->interval || how->count || how->csv))
		die("--interval, --count and --csv go with --watch");
	if (how->json && how->csv && !strcmp(how->csv, "-"))
		die("--json and --csv - would both write to standard output");
	if (argc - optind > 1)
		die("name one device or none, not \"%s\" and \"%s\"",
		    argv[optind], argv[optind + 1]);
	how->interval = how->interval ?: 1;
	how->dev = argv[optind];
	return watching ? WATCH : metrics ? METRICS : CHECK;
}

static enum exit_code check(int ifindex, bool json)
{
	check_modules();
	check_signatures();
	check_plugin();
	check_ecn();
	check_crowds();
	check_queues(ifindex);
	check_holders();
	return print_report(json);
}

int main(int argc, char **argv)
{
	struct watch how = {};
	enum exit_code code = EXIT_FINE;
	enum task task;

	/* What counts as text must not depend on who asks. */
	setlocale(LC_CTYPE, "C.UTF-8");
	task = parse_arguments(argc, argv, &how);
	if (how.dev) {
		how.ifindex = if_nametoindex(how.dev);
		if (!how.ifindex)
			die("there is no device \"%s\"; \"ip link\" lists them", how.dev);
	}

	if (task == WATCH)
		watch(&how);
	else if (task == METRICS)
		print_metrics(how.ifindex);
	else
		code = check(how.ifindex, how.json);
	if (fflush(stdout) || ferror(stdout))
		die("cannot write: %s", strerror(errno));
	return code;
}
