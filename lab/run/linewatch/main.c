// SPDX-License-Identifier: GPL-2.0
/* linewatch: pings across a line, and samples the modem's and the gateway's qdiscs. */
#include "linewatch.h"

#include <fcntl.h>
#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Seconds. Each slot begins with a sample, and has a ping at a random moment. */
#define SLOT	0.05

static const char usage[] =
"Usage: linewatch --time S --ping NS,NS,ADDRESS [OPTION]...\n"
"Prints one line of JSON: every ping, and 20 samples a second of each qdisc.\n"
"\n"
"  --ping FROM,TO,ADDRESS  two namespaces, and the second's address\n"
"  --qdisc NAME,NS,DEV     that device's root qdisc; may be repeated\n"
"  --size BYTES            of a ping's payload (56)\n"
"  --rest S,S              no pings between these times; may be repeated\n"
"  --start FILE            write to it as the clock starts\n"
"  --seed N                for the pings' moments\n";

static double seconds;
static size_t ping_bytes = 56;
static struct series rest_from, rest_to;
static const char *start_file;
static uint64_t seed;

static char *field(char **list)
{
	if (!*list)
		errx(2, "a value is missing (see --help)");
	return strsep(list, ",");
}

static void with_fields(char *list, void (*take)(const char *, const char *, const char *))
{
	const char *first = field(&list), *second = field(&list);

	take(first, second, field(&list));
}

static void read_options(int argc, char **argv)
{
	static const struct option options[] = {
		{ "time", required_argument, NULL, 't' },
		{ "ping", required_argument, NULL, 'p' },
		{ "qdisc", required_argument, NULL, 'q' },
		{ "size", required_argument, NULL, 'b' },
		{ "rest", required_argument, NULL, 'r' },
		{ "start", required_argument, NULL, 'f' },
		{ "seed", required_argument, NULL, 's' },
		{ }
	};
	bool pings = false;
	int option;

	while ((option = getopt_long(argc, argv, "", options, NULL)) != -1 && option != '?') {
		switch (option) {
		case 't':
			seconds = atof(optarg);
			break;
		case 'p':
			with_fields(optarg, ping_prepare);
			pings = true;
			break;
		case 'q':
			with_fields(optarg, qdisc_add);
			break;
		case 'b':
			ping_bytes = atoi(optarg);
			break;
		case 'r':
			series_add(&rest_from, atof(field(&optarg)));
			series_add(&rest_to, atof(field(&optarg)));
			break;
		case 'f':
			start_file = optarg;
			break;
		case 's':
			seed = atoll(optarg);
			break;
		}
	}
	if (option != -1 || optind < argc || !pings || !(seconds > 0) ||
	    ping_bytes < sizeof(uint32_t) || ping_bytes > MAX_PING_BYTES) {
		fputs(usage, stderr);
		exit(2);
	}
}

static void ping_due(struct timer *t)
{
	ping_send(ping_bytes);
}

static bool rests_at(double when)
{
	for (size_t i = 0; i < rest_from.len; i++)
		if (when >= rest_from.v[i] && when < rest_to.v[i])
			return true;
	return false;
}

static void slot_begins(struct timer *t)
{
	static struct timer ping = { ping_due };
	static long slot;
	double when = (slot + uniform(&seed)) * SLOT;

	qdiscs_sample();
	if (slot >= lround(seconds / SLOT)) {
		loop_stop();
		return;
	}
	if (!rests_at(when))
		timer_add(&ping, when);
	timer_add(t, ++slot * SLOT);
}

int main(int argc, char **argv)
{
	struct timer first = { slot_begins };

	loop_init();
	read_options(argc, argv);
	if (start_file && write(open(start_file, O_WRONLY), "\n", 1) != 1)
		err(1, "%s", start_file);
	loop_start();
	timer_add(&first, 0);
	loop_run();

	open_json(NULL, '{');
	ping_report();
	qdiscs_report();
	puts("}");
	if (fflush(stdout))
		err(1, "standard output");
	return 0;
}
